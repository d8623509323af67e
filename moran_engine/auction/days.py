"""One day's auction, and the curves of many days end to end, as compiled code reads them."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction.clearing import Clearing, clear
from moran_engine.auction.curves import Curve, Side
from moran_engine.compiling import kernel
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
        return Stacked(*add_step(*self, price, sizes))


@kernel("Tuple((f8[::1], f8[::1], i8[::1]))(f8[::1], f8[::1], i8[::1], f8, f8[::1])")
def add_step(
    prices: Floats, quantities: Floats, starts: Ints, price: float, sizes: Floats
) -> tuple[Floats, Floats, Ints]:
    room, count = len(prices) + len(sizes), 0
    new_prices, new_quantities, new_starts = np.empty(room), np.empty(room), starts.copy()
    for day, size in enumerate(sizes):
        to_add = size
        for step in range(starts[day], starts[day + 1]):
            quantity = quantities[step]
            if to_add and prices[step] >= price:
                if prices[step] == price:
                    quantity += to_add
                else:
                    new_prices[count], new_quantities[count], count = price, to_add, count + 1
                to_add = 0.0
            new_prices[count], new_quantities[count], count = prices[step], quantity, count + 1
        if to_add:
            new_prices[count], new_quantities[count], count = price, to_add, count + 1
        new_starts[day + 1] = count
    return new_prices[:count], new_quantities[:count], new_starts


# From stacked curves to a (days, ...) table. Each row must depend on its own day's curves alone.
DailyFigures = Callable[[Mapping[Side, Stacked]], Floats]


class Stacks(dict[Side, Stacked]):
    """Each side's curves of the same days, with the tables that have been worked out from them.

    All parts of a history share these, so a backtest works on a day once, and not at each origin.
    """

    def __init__(self, by_side: Mapping[Side, Stacked]) -> None:
        super().__init__(by_side)
        self._tables: dict[Callable[[Stacks], Floats], Floats] = {}

    def table(self, figures: Callable[["Stacks"], Floats]) -> Floats:
        """`figures(self)`, kept. A race only does the work twice."""
        if (table := self._tables.get(figures)) is None:
            table = figures(self)
            # A new dictionary, since another thread may be pickling the old one.
            self._tables = {**self._tables, figures: table}
        return table


class StackedDay(Day):
    """A day among stacked curves. Few days are ever read alone, so its own are cut when asked."""

    stacks: Mapping[Side, Stacked]
    place: int

    def __init__(self, date: datetime.date, stacks: Mapping[Side, Stacked], place: int) -> None:
        fields = vars(self)  # a `Day` is frozen
        fields["date"], fields["stacks"], fields["place"] = date, stacks, place

    def has(self, side: Side) -> bool:
        return side in self.stacks

    def curve(self, side: Side) -> Curve:
        return self._cut(side) or super().curve(side)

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


def keeper_of(run: Run, sides: Sequence[Side]) -> tuple[Stacks, slice] | None:
    """The stacks that keep tables of just these sides for the run, if any, and its rows there."""
    day, count = run
    if isinstance(day, StackedDay) and isinstance(day.stacks, Stacks) and {*day.stacks} == {*sides}:
        return day.stacks, slice(day.place, day.place + count)
    return None


def daily_table(runs: Sequence[Run], sides: Sequence[Side], figures: DailyFigures) -> Floats:
    """(days, ...) `figures` of these sides, worked out only for the days that have none kept."""
    keepers = [keeper_of(run, sides) for run in runs]
    parts = [stacks.table(figures)[rows] for stacks, rows in filter(None, keepers)]
    if not (lacking := [run for run, keeper in zip(runs, keepers, strict=True) if not keeper]):
        return np.concatenate(parts)
    fresh = figures({side: stack(lacking, side) for side in sides})
    if not parts:
        return fresh
    is_fresh = np.repeat([not keeper for keeper in keepers], [count for _, count in runs])
    table = np.empty((len(is_fresh), *fresh.shape[1:]))
    table[is_fresh], table[~is_fresh] = fresh, np.concatenate(parts)
    return table
