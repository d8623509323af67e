"""One side of one day's auction, as steps."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from moran._types import Side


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
