"""What the readers give: the step curves of one delivery period, day by day."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from moran._types import Side
from moran.files.report import Report, summarise


@dataclass(frozen=True, eq=False)
class DayCurve:
    """One side of one day's auction.

    Attributes:
        prices: Shape (steps,), rising and unique.
        quantities: Shape (steps,), the positive size of each step; not cumulative.
    """

    date: datetime.date
    side: Side
    prices: NDArray[np.float64]
    quantities: NDArray[np.float64]

    def __post_init__(self) -> None:
        for name in ("prices", "quantities"):  # Callers who make their own also pass lists.
            object.__setattr__(self, name, np.asarray(getattr(self, name), np.float64))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, DayCurve)
            and (self.date, self.side) == (other.date, other.side)
            and np.array_equal(self.prices, other.prices)
            and np.array_equal(self.quantities, other.quantities)
        )


@dataclass(frozen=True)
class Bids:
    """The curves of one delivery period, by date and then side.

    Attributes:
        price_unit: Such as "EUR/MWh"; empty if the source does not say. So is `quantity_unit`.
        period_minutes: The length of the delivery period, if known.
        format: "plain", "cumulative", "sloped", "jepx", "omie" or "epex".
        notes: What was decided on the way, in words for the user.
        rows_read: The rows that went into the curves.
        rows_skipped: Every other row, as (kind, count).
        empty_curves: The (date, side) whose quantities are all zero, which give no curve.
        doubts: What looked wrong in the rows; the report adds what looks wrong in the curves.
    """

    curves: tuple[DayCurve, ...]
    price_unit: str = ""
    quantity_unit: str = ""
    period_minutes: int | None = None
    format: str = "plain"
    notes: tuple[str, ...] = ()
    rows_read: int = 0
    rows_skipped: tuple[tuple[str, int], ...] = ()
    empty_curves: tuple[tuple[datetime.date, Side], ...] = ()
    doubts: tuple[str, ...] = ()

    def report(self) -> Report:
        """Say what was read, and what in it looks wrong."""
        return summarise(self)
