"""What the server holds about a market, and what an upload changed."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from moran._notices.notice import Notice
from moran._rpc import wire
from moran.display.tables import Record, Table
from moran.files import Report
from moran.files.report import less_closed
from moran.results.suspects import Suspect, read_suspects
from moran.v1 import auction_pb2, group_pb2, market_pb2


@dataclass(frozen=True)
class Series:
    """The extent of one side's stored curves."""

    days: int
    first_date: datetime.date
    last_date: datetime.date


@dataclass(frozen=True)
class MarketInfo(Record):
    """A market's rules and contents.

    Attributes:
        trading_weekdays: Monday 1 to Sunday 7.
        data_version: Rises with every change to the rules, curves or known values.
        serving_fit: The name of the fit that answers forecasts from the latest curve, if any.
        holidays: The country or region whose public holidays count; empty for none.
        group: The id of the group of which it is a period, if any; `period` is its label there.
        price_limits_from: The first day on which the floor and the cap hold; None for all days.
        delivery_period: The label of the period that it holds outside a group, if known.
        published_days: The days that have a published price.
        impact_factor: The real price impact over that of the curves, if it is stated.
        depth_days: The days that have depth.
        split_days: If it holds an area's curves, the days on which the exchange split.
    """

    id: str
    price_unit: str
    quantity_unit: str
    trading_weekdays: tuple[int, ...]
    price_floor: float | None
    price_cap: float | None
    period_minutes: int | None
    demand: Series | None
    supply: Series | None
    covariates: tuple[str, ...]
    data_version: int
    serving_fit: str | None
    create_time: datetime.datetime
    message: market_pb2.Market = field(repr=False, compare=False)
    holidays: str = ""
    closed_on_holidays: bool = False
    days_off: tuple[datetime.date, ...] = ()
    closed_days: tuple[datetime.date, ...] = ()
    refit_days: int | None = None
    group: str | None = None
    period: str | None = None
    price_limits_from: datetime.date | None = None
    delivery_period: str = ""
    published_days: int = 0
    impact_factor: float | None = None
    depth_days: int = 0
    split_days: int = 0


@dataclass(frozen=True)
class Upload(Record):
    """What a push did. Each side of each day counts as one curve.

    Attributes:
        market: The market afterwards.
        report: What was read: days, gaps, price range, rows left out, and anything suspect.
        notes: What the reader decided on the way.
        suspects: What looks wrong beside the stored days.
        notices: The reader's and the server's. Each is also issued as a `MoranWarning`.
    """

    market: MarketInfo
    added: int
    replaced: int
    unchanged: int
    replaced_dates: tuple[datetime.date, ...]
    report: Report
    notes: tuple[str, ...]
    message: market_pb2.UploadCurvesResponse = field(repr=False, compare=False)
    suspects: tuple[Suspect, ...] = ()
    notices: tuple[Notice, ...] = field(default=(), repr=False)


def read_market(message: market_pb2.Market) -> MarketInfo:
    return MarketInfo(
        **read_shared_fields(message),
        demand=read_series(message, "demand"),
        supply=read_series(message, "supply"),
        group=wire.owner_id(message.group) or None,
        period=message.period or None,
        delivery_period=message.delivery_period,
        message=message,
    )


def read_shared_fields(message: market_pb2.Market | group_pb2.Group) -> dict[str, Any]:
    """The fields that `MarketInfo` and `GroupInfo` both have."""
    as_sent = ("price_unit", "quantity_unit", "holidays", "closed_on_holidays", "data_version")
    optional = ("price_floor", "price_cap", "period_minutes", "refit_days", "impact_factor")
    return {
        **{name: getattr(message, name) for name in as_sent},
        **{name: wire.optional(message, name) for name in optional},
        "id": wire.owner_id(message.name),
        "trading_weekdays": tuple(message.trading_weekdays or range(1, 8)),
        "days_off": tuple(map(wire.day, message.days_off)),
        "closed_days": tuple(map(wire.day, message.closed_days)),
        "price_limits_from": wire.day(limits) if (limits := message.price_limits_from) else None,
        "published_days": message.published_day_count,
        "depth_days": message.depth_day_count,
        "split_days": message.split_day_count,
        "covariates": tuple(message.covariates),
        "serving_fit": message.serving_fit or None,
        "create_time": message.create_time.ToDatetime(datetime.UTC),
    }


def read_series(message: market_pb2.Market | group_pb2.GroupPeriod, side: str) -> Series | None:
    part = wire.optional(message, side)
    if part is None:
        return None
    return Series(part.day_count, wire.day(part.first_date), wire.day(part.last_date))


def read_upload(
    message: market_pb2.UploadCurvesResponse,
    report: Report,
    notes: tuple[str, ...],
    notices: Sequence[Notice],
) -> Upload:
    return Upload(
        read_market(message.market),
        message.added_count,
        message.replaced_count,
        message.unchanged_count,
        tuple(map(wire.day, message.replaced_dates)),
        less_closed(report, set(map(wire.day, message.closed_dates))),
        notes,
        message,
        read_suspects(message.suspects),
        tuple(notices),
    )


def read_known_values(message: market_pb2.ListKnownValuesResponse, *, by_period: bool) -> Table:
    rows = (
        (
            wire.day(known.date),
            known.WhichOneof("kind"),
            known.covariate or wire.from_enum(auction_pb2.Side, known.first_jump),
            known.value,
            known.period,
        )
        for known in message.values
    )
    names = ("date", "kind", "name", "value", "period")
    return Table(names if by_period else names[:-1], rows, message)
