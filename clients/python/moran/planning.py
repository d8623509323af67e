"""The answers about a book and about a plan, each as a table and as a picture."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from moran import assets, plots
from moran._rpc import wire
from moran._types import FilePath
from moran.assets import FlexibleVolume, Storage
from moran.display.tables import columns_of_records
from moran.files import Book
from moran.results.basis import Answer, Basis
from moran.results.books import Cash, Outcome, cash_columns, outcome_fields, read_cash, records
from moran.results.prices import Distribution, read_distribution, summary_columns
from moran.v1 import planning_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class BookOutcome(Outcome):
    """What a book comes to. As a table, it has a row for each bid, each period, and the day.

    Attributes:
        level: The level of every `lower` and `upper` here; `risk_level` is that of the `cash`.
        units_settled: Whether cash is an amount of money. If not, `cash_unit` is a plain product
            such as "price * quantity", and a warning says what is missing.
        book: The orders, with the target as their date and with their periods' labels.
        fills: A row for each order: its period, and then the fields of a `Fill`.
        periods: All of the day's, by label in its order. A single market's label is "".
        bought: Energy over the whole day, as are `sold`, and `energy`, the first less the second.
    """

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw the prices with and without the book, what it trades, and its cash."""
        return plots.book(self, "your book", self.cash, path)


@dataclass(frozen=True, eq=False)
class Plan(Answer):
    """The orders that earn the most. As a table, it is its `outcome` with further columns.

    Attributes:
        book: The orders. `book.to_csv(path)` writes a file that reads back to the same `outcome`.
        quantities: Ordered in each period, by label; a sale is negative.
        charges: A store's after each period, by label.
        cycles: The energy that a store sells, as a multiple of what it holds.
        outside_energy: What is left to trade at the outside price, if there is one.
        outcome: What the book comes to in the auction.
        cash: The outcome's, after the cost of cycles and the trade outside.
        gap: The most, in cash, that another plan on the same grid of quantities could add to the
            aim. Only a cautious plan has one above zero.
    """

    basis: Basis
    asset: Storage | FlexibleVolume
    caution: float
    book: Book = field(repr=False)
    quantities: Mapping[str, float]
    charges: Mapping[str, float] = field(repr=False)
    cycles: float | None
    outside_energy: Distribution | None
    outcome: BookOutcome = field(repr=False)
    cash: Cash
    gap: float
    message: planning_pb2.ForecastPlanResponse = field(repr=False)

    def to_dict(self) -> dict[str, list[Any]]:
        rows = records(self.outcome)
        outside = self.outside_energy or Distribution(None, None, None, None, {})
        rows[-1] |= cash_columns("plan_cash", self.cash) | summary_columns("outside", outside)
        rows[-1] |= {"cycles": self.cycles, "gap": self.gap}
        for row in rows:
            if row["kind"] == "period":
                label = row["period"]
                row |= {"ordered": self.quantities[label], "charge": self.charges.get(label)}
        return columns_of_records(rows)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw the prices with and without the plan, its orders, a store's charge, and its cash."""
        subject = assets.described(self.asset, self.caution, self.outcome.energy_unit)
        start = [self.asset.start_charge] if isinstance(self.asset, Storage) else []
        charges = [*start, *self.charges.values()]
        return plots.book(self.outcome, "the plan", self.cash, path, f"For {subject}.", charges)


def read_plan(
    message: planning_pb2.ForecastPlanResponse,
    asked: planning_pb2.PlanSettings,
    probabilities: Sequence[float],
) -> Plan:
    outcome = BookOutcome(**outcome_fields(message, probabilities))
    outside = wire.optional(message, "outside_energy")
    return Plan(
        basis=outcome.basis,
        asset=assets.read_asset(asked),
        caution=asked.caution,
        book=outcome.book,
        quantities=dict(zip(outcome.periods, message.quantities, strict=True)),
        charges=dict(zip(outcome.periods, message.charges, strict=False)),
        cycles=wire.optional(message, "cycles"),
        outside_energy=outside and read_distribution(outside, probabilities),
        outcome=outcome,
        cash=read_cash(message.cash, probabilities),
        gap=message.gap,
        message=message,
    )
