"""What the server holds about a market, and what an upload changed."""

import datetime
from dataclasses import dataclass, field

from moran import _wire
from moran.files import Report
from moran.tables import Table
from moran.v1 import auction_pb2, market_pb2


@dataclass(frozen=True)
class Series:
    """The extent of one side's stored curves."""

    days: int
    first_date: datetime.date
    last_date: datetime.date


@dataclass(frozen=True)
class MarketInfo:
    """A market's rules and contents.

    Attributes:
        trading_weekdays: Monday 1 to Sunday 7.
        data_version: Rises with every change to the rules, curves or known values.
        serving_fit: The name of the fit that answers forecasts from the latest curve, if any.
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


@dataclass(frozen=True)
class Upload:
    """What a push did. Each side of each day counts as one curve.

    Attributes:
        market: The market afterwards.
        report: What was read: days, gaps, price range, rows left out, and anything suspect.
        notes: What the reader decided on the way.
    """

    market: MarketInfo
    added: int
    replaced: int
    unchanged: int
    replaced_dates: tuple[datetime.date, ...]
    report: Report
    notes: tuple[str, ...]
    message: market_pb2.UploadCurvesResponse = field(repr=False, compare=False)


def read_market(message: market_pb2.Market) -> MarketInfo:
    def series(side: str) -> Series | None:
        part = _wire.optional(message, side)
        if part is None:
            return None
        return Series(part.day_count, _wire.day(part.first_date), _wire.day(part.last_date))

    return MarketInfo(
        id=_wire.market_id(message.name),
        price_unit=message.price_unit,
        quantity_unit=message.quantity_unit,
        trading_weekdays=tuple(message.trading_weekdays or range(1, 8)),
        price_floor=_wire.optional(message, "price_floor"),
        price_cap=_wire.optional(message, "price_cap"),
        period_minutes=_wire.optional(message, "period_minutes"),
        demand=series("demand"),
        supply=series("supply"),
        covariates=tuple(message.covariates),
        data_version=message.data_version,
        serving_fit=message.serving_fit or None,
        create_time=message.create_time.ToDatetime(datetime.UTC),
        message=message,
    )


def read_upload(
    message: market_pb2.UploadCurvesResponse, report: Report, notes: tuple[str, ...]
) -> Upload:
    return Upload(
        read_market(message.market),
        message.added_count,
        message.replaced_count,
        message.unchanged_count,
        tuple(map(_wire.day, message.replaced_dates)),
        report,
        notes,
        message,
    )


def read_known_values(message: market_pb2.ListKnownValuesResponse) -> Table:
    rows = (
        (
            _wire.day(known.date),
            known.WhichOneof("kind"),
            known.covariate or _wire.from_enum(auction_pb2.Side, known.first_jump),
            known.value,
        )
        for known in message.values
    )
    return Table(("date", "kind", "name", "value"), rows, message)
