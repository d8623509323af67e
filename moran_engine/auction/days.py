"""One day's auction, and the curves of many days end to end, as compiled code reads them."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction.clearing import Clearing, clear
from moran_engine.auction.curves import Curve, Side
from moran_engine.errors import InsufficientDataError


@dataclass(frozen=True, eq=False)
class Day:
    """One auction. A side that is not on record is None."""

    date: datetime.date
    demand: Curve | None = None
    supply: Curve | None = None

    def has(self, side: Side) -> bool:
        return (self.demand if side == Side.DEMAND else self.supply) is not None

    def curve(self, side: Side) -> Curve:
        curve = self.demand if side == Side.DEMAND else self.supply
        if curve is None:
            raise InsufficientDataError(
                f"{self.date} has no {side} curve; push one", field="history"
            )
        return curve

    def with_curve(self, curve: Curve) -> "Day":
        if curve.side == Side.DEMAND:
            return Day(self.date, curve, self.supply)
        return Day(self.date, self.demand, curve)

    @cached_property
    def clearing(self) -> Clearing:
        return clear(self.curve(Side.DEMAND), self.curve(Side.SUPPLY))


class Stacked(NamedTuple):
    """One side's curves of many days, end to end."""

    prices: Floats  # (steps of all days,) rising within each day
    quantities: Floats  # the same shape; not cumulative
    starts: Ints  # (days + 1,) where each day begins

    def days(self, first: int, end: int) -> "Stacked":
        """A view of some of the days."""
        starts = self.starts[first : end + 1]
        steps = slice(starts[0], starts[-1])
        return Stacked(self.prices[steps], self.quantities[steps], starts - starts[0])

    def curve(self, side: Side, place: int) -> Curve:
        steps = slice(self.starts[place], self.starts[place + 1])
        return Curve(side, self.prices[steps], self.quantities[steps])

    def with_step(self, price: float, sizes: Floats) -> "Stacked":
        """Each day's curve with (days,) `sizes` more at one price."""
        prices, quantities, starts = self
        days = np.flatnonzero(sizes)
        cheaper = np.append(0, (prices < price).cumsum())
        places = starts[days] + cheaper[starts[days + 1]] - cheaper[starts[days]]
        new = (places == starts[days + 1]) | (np.append(prices, np.nan)[places] != price)
        quantities = quantities.copy()
        quantities[places[~new]] += sizes[days[~new]]
        added = np.bincount(days[new] + 1, minlength=len(starts)).cumsum()
        return Stacked(
            np.insert(prices, places[new], price),
            np.insert(quantities, places[new], sizes[days[new]]),
            starts + added,
        )


class StackedDay(Day):
    """A day among stacked curves. Few days are ever read alone, so its own are cut when asked."""

    stacks: Mapping[Side, Stacked]
    place: int

    def __init__(self, date: datetime.date, stacks: Mapping[Side, Stacked], place: int) -> None:
        vars(self).update(date=date, stacks=stacks, place=place)

    def has(self, side: Side) -> bool:
        return side in self.stacks

    @property
    def demand(self) -> Curve | None:
        return self._cut(Side.DEMAND)

    @property
    def supply(self) -> Curve | None:
        return self._cut(Side.SUPPLY)

    def _cut(self, side: Side) -> Curve | None:
        return self.stacks[side].curve(side, self.place) if side in self.stacks else None


Run = tuple[Day, int]  # its first day, and how many follow one another in that day's stacks


def runs_of(days: Sequence[Day]) -> list[Run]:
    firsts, stacks, expected = [], None, 0
    for at, day in enumerate(days):
        if type(day) is not StackedDay:
            firsts.append(at)
            stacks = None
        elif day.place != expected or day.stacks is not stacks:
            firsts.append(at)
            stacks, expected = day.stacks, day.place + 1
        else:
            expected += 1
    return [(days[at], end - at) for at, end in zip(firsts, [*firsts[1:], len(days)], strict=False)]


def stack(runs: Sequence[Run], side: Side) -> Stacked:
    """One run is a view of its stack, and several are a copy. Every day must have the side."""
    parts: list[Stacked | Curve] = []
    sizes: list[int] = [0]
    for day, count in runs:
        if isinstance(day, StackedDay) and day.has(side):
            parts.append(whole := day.stacks[side].days(day.place, day.place + count))
            if len(runs) == 1:
                return whole
            sizes += np.diff(whole.starts).tolist()
        else:
            parts.append(day.curve(side))
            sizes.append(len(parts[-1].prices))
    return Stacked(
        np.concatenate([part.prices for part in parts], dtype=np.float64),
        np.concatenate([part.quantities for part in parts], dtype=np.float64),
        np.cumsum(sizes, dtype=np.int64),
    )
