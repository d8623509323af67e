"""A few figures for each curve, and what is usual for each figure on the days around it.

"Usual" is the median of 21 days, with their third lowest and third highest values. So weekends
count as usual, while a slip or two cannot vouch for themselves or cast doubt on their neighbours.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction import History, Side
from moran_engine.auction.days import Stacked, Stacks
from moran_engine.compiling import kernel

WINDOW = 21
FEWEST_DAYS = 3  # of two that disagree, either may be the wrong one

_RANKS = 6
# The columns. A typical price is the size of the upper quartile of the steps' prices.
TOTAL, STEPS, LOWEST, HIGHEST, MEAN_PRICE, TYPICAL_PRICE, LARGEST_PRICE = range(7)
LARGEST_STEPS = slice(7, 7 + _RANKS)  # the largest first


@dataclass(frozen=True, eq=False)
class Measures:
    """Each is (days, sides, columns), or (sides, columns) for one day."""

    own: Floats
    low: Floats
    usual: Floats
    high: Floats

    @classmethod
    def of(cls, history: History, sides: Sequence[Side]) -> Self:
        own = measured(history, sides)
        if len(own) >= WINDOW and _in_order(sides) and (keeper := history.keeper(sides)):
            stacks, rows = keeper
            # Days near either end take the nearest window that lies wholly in this history.
            first, last = rows.start + WINDOW // 2, rows.stop - 1 - WINDOW // 2
            middles = np.arange(rows.start, rows.stop).clip(first, last)
            return cls(own, *stacks.table(_ranges_of_stacks).take(middles, axis=1))
        return cls(own, *_ranges(own))

    def __getitem__(self, day: int) -> "Measures":
        return Measures(self.own[day], self.low[day], self.usual[day], self.high[day])

    def ratio(self, columns: int | list[int]) -> Floats:
        """To the usual figure; NaN where that is zero."""
        own, usual = self.own[..., columns], self.usual[..., columns]
        return np.asarray(own / np.where(usual > 0, usual, np.nan))


def measured(history: History, sides: Sequence[Side]) -> Floats:
    """(days, sides, columns) each curve's own figures."""
    table = history.daily(_measure_sides, sides)
    return table if _in_order(sides) else table[:, ::-1].copy()


def _in_order(sides: Sequence[Side]) -> bool:
    """Whether demand comes first, as it does in the tables that are kept."""
    return list(sides) == sorted(sides)


def _measure_sides(stacks: Mapping[Side, Stacked]) -> Floats:
    return np.stack([measure_curves(*stacks[side]) for side in sorted(stacks)], axis=1)


def _ranges(own: Floats) -> Floats:
    """(3, days, sides, columns) low, usual and high."""
    return usual_ranges(own.reshape(len(own), -1), WINDOW).reshape(3, *own.shape)


def _ranges_of_stacks(stacks: Stacks) -> Floats:
    return _ranges(stacks.table(_measure_sides))


def of_comparable_size(history: History) -> Mask:
    """(days,) those with the whole exchange's curves, where most days around them have those too.

    The curves of an area take the size of whichever part of the exchange holds it that day.
    """
    if not history.splits:
        return np.ones(len(history.days), bool)
    split = np.array([[day.date in history.splits] for day in history.days], float)
    usually_split = usual_ranges(split, WINDOW)[1] if len(split) >= FEWEST_DAYS else split
    return np.asarray((split + usually_split == 0)[:, 0])


@kernel("f8[:, ::1](f8[::1], f8[::1], i8[::1])")
def measure_curves(prices: Floats, quantities: Floats, starts: Ints) -> Floats:
    table = np.zeros((len(starts) - 1, LARGEST_PRICE + 1 + _RANKS))
    for day in range(len(table)):
        first, end, row = starts[day], starts[day + 1], table[day]
        if first == end:
            continue
        total, value, largest = 0.0, 0.0, row[LARGEST_PRICE + 1 :]
        for step in range(first, end):
            size = quantities[step]
            total, value = total + size, value + size * prices[step]
            if size > largest[-1]:
                rank = _RANKS - 1
                while rank > 0 and size > largest[rank - 1]:
                    largest[rank], rank = largest[rank - 1], rank - 1
                largest[rank] = size
        row[TOTAL], row[STEPS], row[MEAN_PRICE] = total, end - first, value / total
        row[LOWEST], row[HIGHEST] = prices[first], prices[end - 1]
        row[TYPICAL_PRICE] = abs(prices[first + 3 * (end - first - 1) // 4])
        row[LARGEST_PRICE] = max(abs(prices[first]), abs(prices[end - 1]))
    return table


@kernel("f8[:, :, ::1](f8[:, ::1], i8)")
def usual_ranges(table: Floats, window: int) -> Floats:
    """(3, days, columns) low, median and high. Near either end the window stops sliding."""
    days, columns = table.shape
    size = min(window, days)
    outer = max((size - 1) // 10, 1)
    found = np.empty((3, days, columns))
    # Each column's window, rising. It starts full of infinities, which are the first to leave,
    # and one more stays above it.
    held, below = np.full((size + 1, columns), np.inf), np.empty(columns)
    for last in range(days):
        leaving, coming = table[last - size] if last >= size else held[size], table[last]
        for column in range(columns):
            below[column] = -np.inf
        for rank in range(size):
            here, above = held[rank], held[rank + 1]
            for column in range(columns):  # without a branch, so that columns go side by side
                own, higher = here[column], above[column]
                staying = own if own < leaving[column] else higher
                here[column] = max(below[column], min(staying, coming[column]))
                below[column] = staying
        if last >= size - 1:
            first_served = 0 if last == size - 1 else last - size // 2
            last_served = last if last == days - 1 else last - size // 2
            for day in range(first_served, last_served + 1):
                for column in range(columns):
                    found[0, day, column] = held[outer, column]
                    found[1, day, column] = held[(size - 1) // 2, column]
                    found[2, day, column] = held[size - 1 - outer, column]
    return found
