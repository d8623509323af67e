"""What a book of limit orders comes to: fills, prices, and the day's energy and cash."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from moran._rpc import wire
from moran.display import notation
from moran.display.tables import Table, columns_of_records
from moran.files import Book
from moran.results.basis import Answer, Basis, key_columns, read_basis
from moran.results.prices import Distribution, read_distribution, summary_columns
from moran.v1 import auction_pb2, planning_pb2

_FILL_COLUMNS = (
    *("period", "action", "quantity", "price"),
    *("probability", "full_probability", "expected_quantity"),
)
_RISKS = ("value_at_risk", "expected_shortfall", "loss_probability")


@dataclass(frozen=True)
class Cash(Distribution):
    """Money received less money paid. The bad days are the share 1 - `risk_level` of all.

    Attributes:
        value_at_risk: The loss that only the bad days exceed; negative if even they gain.
        expected_shortfall: The mean loss on the bad days.
        loss_probability: The chance that the cash is below zero.
    """

    value_at_risk: float
    expected_shortfall: float
    loss_probability: float


@dataclass(frozen=True)
class PeriodOutcome:
    """One period with a book in it. Prices count only the scenarios that trade.

    Attributes:
        start: On the wall clock, if known; so is its length, `minutes`.
        price: With the book; `without_bids` is in the same scenarios without it.
        shift: The change that the book makes, scenario by scenario.
        quantity: Bought less sold.
    """

    start: datetime.time | None
    minutes: int | None
    price: Distribution
    without_bids: Distribution
    shift: Distribution
    quantity: Distribution


@dataclass(frozen=True, eq=False)
class Outcome(Answer):
    """The figures of a `moran.BookOutcome`, which describes them."""

    basis: Basis
    level: float
    risk_level: float
    time_zone: str
    energy_unit: str
    cash_unit: str
    units_settled: bool
    book: Book = field(repr=False)
    fills: Table
    periods: Mapping[str, PeriodOutcome] = field(repr=False)
    bought: Distribution
    sold: Distribution
    energy: Distribution
    cash: Cash
    message: planning_pb2.ForecastBookResponse | planning_pb2.ForecastPlanResponse = field(
        repr=False
    )

    def to_dict(self) -> dict[str, list[Any]]:
        return columns_of_records(records(self))


def records(outcome: Outcome) -> list[dict[str, Any]]:
    """A row for each bid, then for each period, and last one for the day."""
    key = key_columns(outcome.basis) | {"level": outcome.level}
    fills = outcome.fills.to_dict()
    found = [
        key | {"kind": "bid"} | dict(zip(fills, row, strict=True))
        for row in zip(*fills.values(), strict=True)
    ]
    found += [
        key
        | {"kind": "period", "period": label, "start": notation.clock(part.start)}
        | summary_columns("price", part.price)
        | summary_columns("price_without_bids", part.without_bids)
        | summary_columns("shift", part.shift)
        | summary_columns("quantity", part.quantity)
        for label, part in outcome.periods.items()
    ]
    day = key | {"kind": "day"}
    for name in ("bought", "sold", "energy"):
        day |= summary_columns(name, getattr(outcome, name))
    day |= cash_columns("cash", outcome.cash)
    names = ("risk_level", "energy_unit", "cash_unit", "units_settled")
    # The same columns for an empty book.
    empty = key | {"kind": ""} | dict.fromkeys(fills)
    return [empty | row for row in (*found, day | {n: getattr(outcome, n) for n in names})]


def cash_columns(name: str, cash: Cash) -> dict[str, float | None]:
    return summary_columns(name, cash) | {f"{name}_{risk}": getattr(cash, risk) for risk in _RISKS}


def read_cash(message: planning_pb2.Cash, probabilities: Sequence[float]) -> Cash:
    summary = read_distribution(message.distribution, probabilities)
    return Cash(**vars(summary), **{risk: getattr(message, risk) for risk in _RISKS})


def outcome_fields(
    message: planning_pb2.ForecastBookResponse | planning_pb2.ForecastPlanResponse,
    probabilities: Sequence[float],
) -> dict[str, Any]:
    def read(part: Any) -> Distribution:
        return read_distribution(part, probabilities)

    basis, found = read_basis(message.basis), message.outcome
    bids, fills = found.bids, found.fills
    book = Book(
        dates=(basis.target,) * len(bids.prices),
        periods=tuple(bids.periods),
        actions=tuple("buy" if side == auction_pb2.SIDE_DEMAND else "sell" for side in bids.sides),
        prices=tuple(bids.prices),
        quantities=tuple(bids.quantities),
    )
    columns = (
        *(book.periods or [""] * len(book), book.actions, book.quantities, book.prices),
        *(fills.probabilities, fills.full_probabilities, fills.expected_quantities),
    )
    return {
        "basis": basis,
        "level": message.level,
        "risk_level": message.risk_level,
        "time_zone": message.time_zone,
        "energy_unit": message.units.energy_unit,
        "cash_unit": message.units.cash_unit,
        "units_settled": message.units.settled,
        "book": book,
        "fills": Table(_FILL_COLUMNS, zip(*columns, strict=True)),
        "periods": {
            part.label: PeriodOutcome(
                wire.clock_time(part.start),
                wire.optional(part, "minutes"),
                *map(read, (part.price, part.price_without_bids, part.price_shift, part.quantity)),
            )
            for part in found.periods
        },
        "bought": read(found.bought),
        "sold": read(found.sold),
        "energy": read(found.energy),
        "cash": read_cash(found.cash, probabilities),
        "message": message,
    }
