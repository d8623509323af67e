"""Markets and known values, to and from their messages."""

from collections.abc import Sequence
from typing import Any

from moran.v1 import market_pb2 as pb
from moran_engine.auction import Side
from moran_service.api import fields, names
from moran_service.errors import InvalidError, invalid, quoted
from moran_service.store.curves import Extent
from moran_service.store.jobs import JobName
from moran_service.store.jobs import Kind as JobKind
from moran_service.store.known_values import Key, Kind
from moran_service.store.markets import Description
from moran_service.usecases.markets import Overview

_EDITABLE = tuple(Description.__dataclass_fields__)
_MINUTES_A_DAY = 25 * 60


def described(message: pb.Market, wanted: Sequence[str] = _EDITABLE) -> dict[str, Any]:
    """The checked values of some fields of a `Description`."""
    return {name: _value(message, name) for name in wanted}


def changes(request: pb.UpdateMarketRequest) -> dict[str, Any]:
    paths = list(request.update_mask.paths) or [f.name for f, _ in request.market.ListFields()]
    if paths == ["*"]:
        return described(request.market)
    for path in paths:
        if path not in pb.Market.DESCRIPTOR.fields_by_name:
            raise invalid("update_mask", f"has {quoted(path)}; choose from {', '.join(_EDITABLE)}")
    # Output-only fields are passed over, so that a caller can send back what it got.
    return described(request.market, [path for path in paths if path in _EDITABLE])


def period(minutes: int, field: str) -> int:
    if not 1 <= minutes <= _MINUTES_A_DAY:
        raise invalid(field, f"is {minutes}, but must be from 1 to {_MINUTES_A_DAY}")
    return minutes


def market_message(market: Overview) -> pb.Market:
    fit = market.serving_fit
    return pb.Market(
        name=names.market_name(market.name),
        **vars(market.description),
        demand=_series(market.extents.get(Side.DEMAND)),
        supply=_series(market.extents.get(Side.SUPPLY)),
        covariates=market.covariates,
        data_version=market.data_version,
        serving_fit="" if fit is None else str(JobName(market.name, JobKind.FIT, fit)),
        create_time=fields.timestamp(market.created_at),
    )


def known_values(messages: Sequence[pb.KnownValue]) -> dict[Key, float | None]:
    values: dict[Key, float | None] = {}
    for row, message in enumerate(messages):
        field = f"values[{row}]"
        key = _key(message, field, row)
        if key in values:
            problem = f"{field} repeats the {key.kind} {quoted(key.name)} of {key.day}; keep one"
            raise InvalidError("DUPLICATE_VALUE", problem, field=field, row=row, date=key.day)
        place = {"row": row, "date": key.day}
        if fields.number(message.value, f"{field}.value", **place) < 0 and not message.covariate:
            raise invalid(f"{field}.value", "is a quantity, and may not be negative", **place)
        values[key] = message.value if message.HasField("value") else None
    return values


def known_value_message(key: Key, value: float) -> pb.KnownValue:
    message = pb.KnownValue(date=key.day.isoformat(), value=value)
    if key.kind == Kind.COVARIATE:
        message.covariate = key.name
    else:
        message.first_jump = fields.SIDE_NUMBERS[Side(key.name)]
    return message


def _key(message: pb.KnownValue, field: str, row: int) -> Key:
    day = fields.day(message.date, f"{field}.date", row=row)
    if message.HasField("first_jump"):
        side = fields.side(message.first_jump, f"{field}.first_jump", row=row)
        return Key(day, Kind.FIRST_JUMP, side.value)
    if not message.covariate.strip():
        raise invalid(field, "needs a covariate's name or a first_jump side", row=row, date=day)
    return Key(day, Kind.COVARIATE, fields.label(message.covariate, f"{field}.covariate", row=row))


def _value(message: pb.Market, name: str) -> object:
    value, field = getattr(message, name), f"market.{name}"
    if name == "trading_weekdays":
        if not all(1 <= weekday <= 7 for weekday in value):
            raise invalid(field, "must each be from 1 (Monday) to 7 (Sunday)")
        return tuple(sorted(set(value)))
    if isinstance(value, str):
        return fields.label(value, field)
    if not message.HasField(name):
        return None
    return period(value, field) if name == "period_minutes" else fields.number(value, field)


def _series(extent: Extent | None) -> pb.CurveSeries | None:
    if extent is None:
        return None
    first, last = extent.first_date.isoformat(), extent.last_date.isoformat()
    return pb.CurveSeries(day_count=extent.day_count, first_date=first, last_date=last)
