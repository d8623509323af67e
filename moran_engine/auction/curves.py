"""Step curves: price against cumulative quantity.

Supply at a price is all that is offered at or below it; demand is all that is bid at or above it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from moran_engine.arrays import Floats
from moran_engine.errors import InvalidInputError

# Far above any market's figures, and far below where their squares and sums overflow.
LARGEST = 1e15


class Side(StrEnum):
    DEMAND = "demand"
    SUPPLY = "supply"


@dataclass(frozen=True)
class Bid:
    """One limit order: demand buys at `price` or less, supply sells at `price` or more."""

    side: Side
    price: float
    quantity: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "side", Side(self.side))
        require_number("price", self.price, "a bid's price")
        require_number("quantity", self.quantity, "a bid's quantity")
        if self.quantity <= 0:
            raise InvalidInputError("a bid's quantity must be above zero", field="quantity")


@dataclass(frozen=True, eq=False)
class Curve:
    """One side of one auction. Build it with `from_bids` or `from_points`, which check it."""

    side: Side
    prices: Floats  # (steps,) strictly rising
    quantities: Floats  # (steps,) above zero: what is bid at each price, not cumulative

    @classmethod
    def from_bids(cls, side: Side, prices: ArrayLike, quantities: ArrayLike) -> Self:
        """The curve of single bids in any order. Bids at one price add up."""
        price, quantity = _checked(prices, quantities)
        # Sorting ties too makes their sum, to the last bit, independent of the bids' order.
        order = np.lexsort((quantity, price))
        unique, step = np.unique(price[order] + 0.0, return_inverse=True)
        sums = np.bincount(step, quantity[order], len(unique)).astype(np.float64)
        return cls(Side(side), unique[sums > 0], sums[sums > 0])

    @classmethod
    def from_points(cls, side: Side, prices: ArrayLike, cumulative: ArrayLike) -> Self:
        """The curve through cumulative points in any order."""
        price, total = _checked(prices, cumulative)
        order = np.lexsort((total, price if side == Side.SUPPLY else -price))
        steps = np.diff(total[order], prepend=0.0)
        if (steps < 0).any():
            before, after = order[np.argmax(steps < 0) - 1], order[np.argmax(steps < 0)]
            trend = "fall" if side == Side.SUPPLY else "rise"
            raise InvalidInputError(
                f"the curve is not monotone: cumulative {side} is {total[before]:g} at price "
                f"{price[before]:g} but {total[after]:g} at price {price[after]:g}, and may not "
                f"{trend} with the price; check the side, or send these as single bids",
                field="cumulative",
            )
        return cls.from_bids(side, price[order], steps)

    @property
    def _running(self) -> Floats:
        """(steps + 1,) cumulative quantity on each interval between prices, by rising price."""
        if self.side == Side.SUPPLY:
            return np.concatenate(([0.0], self.quantities.cumsum()))
        return np.concatenate((self.quantities[::-1].cumsum()[::-1], [0.0]))

    @property
    def cumulative(self) -> Floats:
        """(steps,) the cumulative quantity at each of `prices`."""
        return self._running[1:] if self.side == Side.SUPPLY else self._running[:-1]

    def quantity_at(self, prices: ArrayLike, *, strict: bool = False) -> Floats:
        """Cumulative quantity at each price; `strict` leaves out bids at exactly that price."""
        past_ties = (self.side == Side.SUPPLY) != strict
        interval = self.prices.searchsorted(np.asarray(prices), "right" if past_ties else "left")
        return self._running[interval]

    def with_bids(self, bids: Iterable[Bid]) -> "Curve":
        """This curve with those of `bids` that are on its side."""
        own = [bid for bid in bids if bid.side == self.side]
        if not own:
            return self
        return Curve.from_bids(
            self.side,
            np.append(self.prices, [bid.price for bid in own]),
            np.append(self.quantities, [bid.quantity for bid in own]),
        )


def rising(values: Floats, side: Side) -> Floats:
    """Order the levels, the last axis, so that quantities rise. Done twice, it undoes itself."""
    return values if side == Side.SUPPLY else values[..., ::-1]


def require_number(field: str, value: float, called: str = "") -> None:
    """Refuse NaN, infinities and absurd sizes, without echoing a value that may be private."""
    if not (math.isfinite(value) and abs(value) <= LARGEST):
        message = f"{called or field} must be a finite number, at most {LARGEST:g} in size"
        raise InvalidInputError(message, field=field)


def _checked(prices: ArrayLike, quantities: ArrayLike) -> tuple[Floats, Floats]:
    price, quantity = np.asarray(prices, np.float64), np.asarray(quantities, np.float64)
    if price.ndim != 1 or price.shape != quantity.shape:
        raise InvalidInputError(
            f"got {price.size} prices and {quantity.size} quantities; "
            "give two flat lists with one quantity for each price",
            field="quantities",
        )
    finite = f"it must be a finite number, at most {LARGEST:g} in size"
    for name, values, valid, rule in (
        ("prices", price, np.abs(price) <= LARGEST, finite),
        ("quantities", quantity, np.abs(quantity) <= LARGEST, finite),
        ("quantities", quantity, quantity >= 0, "it may not be negative; the side says who sells"),
    ):
        if not valid.all():
            row = int(np.argmin(valid))
            raise InvalidInputError(
                f"{name}[{row}] is {values[row]:g}, but {rule}", field=f"{name}[{row}]"
            )
    return price, quantity
