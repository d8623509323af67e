"""Markets and known values, to and from their messages."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from moran.v1 import market_pb2 as pb
from moran.v1.published_pb2 import PublishedPrice
from moran_engine.auction import Side
from moran_engine.auction.dated_values import Kind
from moran_service.api.messages import fields, names
from moran_service.api.messages.rules import rule_fields
from moran_service.api.messages.suspects import suspect_fields
from moran_service.errors import InvalidError, invalid, quoted
from moran_service.store.curves import Extent
from moran_service.store.jobs import JobName
from moran_service.store.jobs import Kind as JobKind
from moran_service.store.known_values import Key
from moran_service.store.markets import Description, resource_name
from moran_service.usecases.data.market_data import PeriodKey
from moran_service.usecases.data.markets import Overview
from moran_service.usecases.data.uploads import UploadResult


def market_message(market: Overview) -> pb.Market:
    member = market.membership
    return pb.Market(
        name=resource_name(market.name),
        **rule_fields(market.description, pb.Market),
        **side_fields(market.extents),
        covariates=market.covariates,
        data_version=market.data_version,
        serving_fit=fit_name(market.name, market.serving_fit),
        create_time=fields.timestamp(market.created_at),
        group=member.group if member else "",
        period=member.label if member else "",
        published_day_count=market.published_days,
        depth_day_count=market.depth_days,
        split_day_count=market.split_days,
    )


def upload_message(stored: UploadResult) -> pb.UploadCurvesResponse:
    return pb.UploadCurvesResponse(
        market=market_message(stored.market),
        added_count=stored.added,
        replaced_count=stored.replaced,
        unchanged_count=stored.unchanged,
        replaced_dates=[day.isoformat() for day in stored.replaced_dates],
        **suspect_fields(stored.suspects),
    )


def closed_dates(rules: Description, extents: Collection[Extent]) -> list[str]:
    if not extents:
        return []
    first, last = min(one.first_date for one in extents), max(one.last_date for one in extents)
    return sorted(day.isoformat() for day in rules.calendar.closed_days if first < day < last)


def side_fields(extents: Mapping[Side, Extent]) -> dict[str, Any]:
    return {
        side.value: pb.CurveSeries(
            day_count=one.day_count, first_date=str(one.first_date), last_date=str(one.last_date)
        )
        for side, one in extents.items()
    }


def fit_name(market: str, fit_id: int | None) -> str:
    return "" if fit_id is None else str(JobName(market, JobKind.FIT, fit_id))


def known_values(
    messages: Sequence[pb.KnownValue | PublishedPrice],
) -> dict[PeriodKey, float | None]:
    values: dict[PeriodKey, float | None] = {}
    for row, message in enumerate(messages):
        field = f"values[{row}]"
        key = _key(message, field, row)
        label = message.period and names.label(message.period, f"{field}.period", row=row)
        if (label, key) in values:
            what = f"{key.kind} {quoted(key.name)}" if key.name else "price"
            problem = f"{field} repeats the {what} of {key.day}; keep one"
            raise InvalidError("DUPLICATE_VALUE", problem, field=field, row=row, date=key.day)
        place = {"row": row, "date": key.day}
        name = "price" if key.kind == Kind.PUBLISHED_PRICE else "value"
        value = fields.number(getattr(message, name), f"{field}.{name}", **place)
        if value < 0 and key.kind == Kind.FIRST_JUMP:
            raise invalid(f"{field}.value", "is a quantity, and may not be negative", **place)
        values[label, key] = value if message.HasField(name) else None
    return values


def known_value_message(label: str, key: Key, value: float) -> pb.KnownValue:
    message = pb.KnownValue(date=key.day.isoformat(), value=value, period=label)
    if key.kind == Kind.COVARIATE:
        message.covariate = key.name
    else:
        message.first_jump = fields.SIDE_NUMBERS[Side(key.name)]
    return message


def _key(message: pb.KnownValue | PublishedPrice, field: str, row: int) -> Key:
    day = fields.day(message.date, f"{field}.date", row=row)
    if isinstance(message, PublishedPrice):
        return Key(day, Kind.PUBLISHED_PRICE, "")
    if message.HasField("first_jump"):
        side = fields.side(message.first_jump, f"{field}.first_jump", row=row)
        return Key(day, Kind.FIRST_JUMP, side.value)
    if not message.covariate.strip():
        raise invalid(field, "needs a covariate's name or a first_jump side", row=row, date=day)
    return Key(day, Kind.COVARIATE, fields.label(message.covariate, f"{field}.covariate", row=row))
