"""All that is on record about a market."""

import datetime
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple, Self, SupportsIndex

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction.calendar import Calendar
from moran_engine.auction.clearing import Clearing, clear
from moran_engine.auction.curves import LARGEST, Bid, Curve, Side
from moran_engine.errors import InsufficientDataError, InvalidInputError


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
            raise InsufficientDataError(f"{self.date} has no {side} curve; push one")
        return curve

    def with_curve(self, curve: Curve) -> "Day":
        if curve.side == Side.DEMAND:
            return replace(self, demand=curve)
        return replace(self, supply=curve)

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

    def with_curves(self, changes: Mapping[int, Curve | None]) -> "Stacked":
        """With other curves at these rising places; None leaves one out."""
        parts: list[Stacked | Curve] = []
        first, sizes = 0, np.diff(self.starts)
        for place, curve in changes.items():
            parts += [self.days(first, place), *filter(None, [curve])]
            first, sizes[place] = place + 1, len(curve.prices) if curve else -1
        parts.append(self.days(first, len(sizes)))
        return Stacked(
            np.concatenate([part.prices for part in parts]),
            np.concatenate([part.quantities for part in parts]),
            np.append(0, sizes[sizes >= 0].cumsum()),
        )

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


class Entry(NamedTuple):
    """One thing that is on record for a day."""

    date: datetime.date
    kind: str = "curves"  # or "covariate", "first_jump" or "published_price"
    name: str = ""  # of a covariate, or a first jump's side


@dataclass(frozen=True, eq=False)
class OwnBids:
    """A caller's past bids, which are part of the curves. All arrays are (bids,), in any order."""

    days: Ints  # each date's ordinal
    prices: Floats
    quantities: Floats  # a sale is negative

    @classmethod
    def of(cls, bids: Mapping[datetime.date, Iterable[Bid]]) -> Self:
        rows = [
            (day.toordinal(), bid.price, bid.quantity * (1 if bid.side == Side.DEMAND else -1))
            for day, own in bids.items()
            for bid in own
        ]
        days, prices, quantities = np.array(rows, float).reshape(-1, 3).T
        return cls(days.astype(np.int64), prices, quantities)


@dataclass(frozen=True, eq=False)
class History:
    """A market's days by rising date, its rules, and the values known ahead of each auction."""

    days: tuple[Day, ...]
    calendar: Calendar = field(default_factory=Calendar)
    floor: float | None = None
    cap: float | None = None
    covariates: Mapping[str, Mapping[datetime.date, float]] = field(default_factory=dict)
    first_jumps: Mapping[Side, Mapping[datetime.date, float]] = field(default_factory=dict)
    published: Mapping[datetime.date, float] = field(default_factory=dict)  # the exchange's prices
    limits_from: datetime.date | None = None  # the floor and the cap do not hold before this day
    # The days that were sent as another delivery period, with its label and the market's own.
    other_periods: Mapping[datetime.date, tuple[str, str]] = field(default_factory=dict)
    confirmed: frozenset[Entry] = frozenset()  # real, however wrong they may look
    own_bids: OwnBids | None = None  # forecasts and backtests are of the market without these

    _stacked: dict[Side, Stacked] = field(default_factory=dict, init=False, repr=False)
    # A stacked history and the days changed in it: quick to stack from, and no copy is kept.
    _changed_from: tuple["History", Mapping[int, Day | None]] | None = field(
        default=None, init=False, repr=False
    )

    def __post_init__(self) -> None:
        if self.floor is not None and self.cap is not None and not self.floor < self.cap:
            raise InvalidInputError(f"the floor {self.floor:g} must lie below the cap {self.cap:g}")
        for before, after in pairwise(self.days):
            if before.date >= after.date:
                raise InvalidInputError(f"days must rise, but {after.date} follows {before.date}")

    @property
    def sides(self) -> tuple[Side, ...]:
        """The sides that have any curve."""
        return tuple(side for side in Side if any(day.has(side) for day in self.days))

    @cached_property
    def steps(self) -> Ints:
        """(days,) each day's trading-day number; a gap is a difference above 1."""
        return self.calendar.numbers([day.date for day in self.days])

    def stacked(self, side: Side) -> Stacked:
        """Every day must have the side."""
        if side in self._stacked:
            return self._stacked[side]
        if self._changed_from:
            source, days = self._changed_from
            changes = {place: day.curve(side) if day else None for place, day in days.items()}
            return source.stacked(side).with_curves(changes)
        curves = [day.curve(side) for day in self.days]
        prices = [curve.prices for curve in curves]
        return Stacked(
            np.concatenate(prices, dtype=np.float64),
            np.concatenate([curve.quantities for curve in curves], dtype=np.float64),
            np.cumsum([0, *map(len, prices)], dtype=np.int64),
        )

    def compact(self) -> "History":
        """The same history with its curves stacked, in no more memory: each day's are views.

        All days must have the same sides.
        """
        return History.with_curves(*self._apart())

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """A pickle would hold each view as a copy of its own."""
        if self._stacked or self._changed_from:
            return History.with_curves, self._apart()
        return super().__reduce_ex__(protocol)

    def _apart(self) -> tuple["History", list[datetime.date], dict[Side, Stacked]]:
        stacked = {side: self.stacked(side) for side in self.sides}
        return replace(self, days=()), [day.date for day in self.days], stacked

    def with_curves(
        self, dates: Sequence[datetime.date], stacked: Mapping[Side, Stacked]
    ) -> "History":
        """The same rules and values, with these curves."""
        sides = {
            side.value: [
                Curve(side, prices[a:b], quantities[a:b]) for a, b in pairwise(starts.tolist())
            ]
            for side, (prices, quantities, starts) in stacked.items()
        }
        days = (
            Day(day, **{side: curves[place] for side, curves in sides.items()})
            for place, day in enumerate(dates)
        )
        history = replace(self, days=tuple(days))
        history._stacked.update(stacked)
        return history

    def with_days(self, changes: Mapping[datetime.date, Day | None]) -> "History":
        """With other days on these dates; None leaves one out."""
        places = {
            place: changes[day.date] for place, day in enumerate(self.days) if day.date in changes
        }
        if not places:
            return self
        days = (places.get(place, day) for place, day in enumerate(self.days))
        history = replace(self, days=tuple(filter(None, days)))
        if self._stacked or self._changed_from:
            object.__setattr__(history, "_changed_from", (self, places))
        return history

    def window(self, first: int, end: int) -> "History":
        """The days from place `first` up to `end`, of a history whose days have the same sides.

        A backtest takes hundreds of these from one history, so they share its stacked curves.
        """
        days = self.days[first:end]
        published = self._published_until(days[-1].date) if days else {}
        part = replace(self, days=days, published=published)
        for side in filter(self.days[0].has, Side) if self.days else ():
            self._stacked[side] = self.stacked(side)
            part._stacked[side] = self._stacked[side].days(first, end)
        return part

    def until(self, last: datetime.date) -> "History":
        """The curves and prices up to and including `last`. Values known in advance stay."""
        days = self.days[: bisect_right(self.days, last, key=attrgetter("date"))]
        return replace(self, days=days, published=self._published_until(last))

    def _published_until(self, last: datetime.date) -> dict[datetime.date, float]:
        return {day: price for day, price in self.published.items() if day <= last}

    def on(self, day: datetime.date) -> Day | None:
        end = bisect_right(self.days, day, key=attrgetter("date"))
        return self.days[end - 1] if end and self.days[end - 1].date == day else None

    def complete(self, sides: Sequence[Side]) -> "History":
        """Only the days that have all of `sides`; the others count as gaps."""
        days = self.days
        for curve_of in map(attrgetter, sides):
            days = tuple([day for day in days if curve_of(day) is not None])
        return self if len(days) == len(self.days) else replace(self, days=days)

    def first_jump(self, side: Side, day: datetime.date) -> float | None:
        """The quantity that will take any price on `day`, if it is known."""
        known = self.first_jumps.get(side, {}).get(day)
        if known is not None and not 0 <= known <= LARGEST:
            raise InvalidInputError(f"the first jump of {side} on {day} must be zero or more")
        return known

    def price_range(self, prices: Floats) -> tuple[float, float]:
        """The floor and the cap. One that is not set is the extreme of `prices`."""
        stated = [bound for bound in (self.floor, self.cap) if bound is not None]
        known = stated + ([float(prices.min()), float(prices.max())] if len(prices) else [])
        floor = min(known, default=0.0) if self.floor is None else self.floor
        cap = max(known, default=0.0) if self.cap is None else self.cap
        size = max(abs(floor), abs(cap), 1e-3)
        if cap - floor > 1e-6 * size:
            return floor, cap
        # A single price spans no range, and price levels need one.
        upward = (self.cap is None and floor + size <= LARGEST) or cap - size < -LARGEST
        return (floor, floor + size) if upward else (cap - size, cap)
