"""All that is on record about a market."""

import datetime
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple, Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction.calendar import Calendar
from moran_engine.auction.curves import LARGEST, Bid, Side
from moran_engine.auction.dated_values import DatedValues, as_fields, from_fields, known_after
from moran_engine.auction.days import (
    DailyFigures,
    Day,
    Run,
    Stacked,
    StackedDay,
    Stacks,
    daily_table,
    keeper_of,
    runs_of,
    stack,
)
from moran_engine.auction.depth import Depth
from moran_engine.errors import InvalidInputError


class Entry(NamedTuple):
    """One thing that is on record for a day."""

    date: datetime.date
    kind: str = "curves"  # or a `dated_values.Kind`
    name: str = ""  # of a covariate, or a first jump's side


class Split(IntEnum):
    """What an area's curves are, on a day on which its exchange split into parts."""

    PART = 1  # those of the part that held it, whose size differs from day to day
    STAND_IN = 2  # it stood alone and none were published, so others stand in


@dataclass(frozen=True, eq=False)
class OwnBids:
    """A caller's past bids, which are part of the curves. All arrays are (bids,), in any order."""

    days: Ints  # each date's ordinal
    prices: Floats
    quantities: Floats  # a sale is negative
    span: tuple[int, int] | None = None  # the first and last day of all periods', in a group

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
    depth: Mapping[datetime.date, Depth] = field(default_factory=dict)
    impact_factor: float | None = None  # an order's effective size over its size, without depth
    splits: Mapping[datetime.date, Split] = field(default_factory=dict)

    _stacked: dict[Side, Stacked] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.floor is not None and self.cap is not None and not self.floor < self.cap:
            raise InvalidInputError(
                f"the floor {self.floor:g} must lie below the cap {self.cap:g}", field="floor"
            )
        if self.impact_factor is not None:
            require_impact_factor(self.impact_factor)
        for before, after in pairwise(self.days):
            if before.date >= after.date:
                raise InvalidInputError(
                    f"days must rise, but {after.date} follows {before.date}", field="days"
                )

    @property
    def sides(self) -> tuple[Side, ...]:
        """The sides that have any curve."""
        return tuple(side for side in Side if any(day.has(side) for day in self.days))

    @cached_property
    def steps(self) -> Ints:
        """(days,) each day's trading-day number; a gap is a difference above 1."""
        return self.calendar.numbers([day.date for day in self.days])

    @cached_property
    def _runs(self) -> list[Run]:
        return runs_of(self.days)

    def stacked(self, side: Side) -> Stacked:
        """Every day must have the side."""
        if side not in self._stacked:
            self._stacked[side] = stack(self._runs, side)
        return self._stacked[side]

    def daily(self, figures: DailyFigures, sides: Sequence[Side]) -> Floats:
        """(days, ...) `figures` of the curves, which are kept with those of a compact history.

        Every day must have the sides.
        """
        return daily_table(self._runs, sides, figures)

    def keeper(self, sides: Sequence[Side]) -> tuple[Stacks, slice] | None:
        """As `keeper_of`, if all its days follow one another in the same stacks.

        Those may hold later days too, which must not reach a forecast.
        """
        return keeper_of(self._runs[0], sides) if len(self._runs) == 1 else None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle would hold each view as a copy of its own."""
        return vars(self) | {"_stacked": {}}

    def compact(self) -> "History":
        """The same history with its curves stacked, which every part of it then shares.

        All days must have the same sides.
        """
        if len(self._runs) == 1 and isinstance(self.days[0], StackedDay):
            return self
        stacked = {side: stack(self._runs, side) for side in self.sides}
        return self.with_curves([day.date for day in self.days], stacked)

    def with_curves(
        self, dates: Sequence[datetime.date], stacked: Mapping[Side, Stacked]
    ) -> "History":
        """The same rules and values, with these curves."""
        stacks = Stacks(stacked)
        days = [StackedDay(day, stacks, place) for place, day in enumerate(dates)]
        return replace(self, days=tuple(days))

    def with_days(self, changes: Mapping[datetime.date, Day | None]) -> "History":
        """With other days on these dates; None leaves one out."""
        if not any(map(self.on, changes)):
            return self
        days = [changes.get(day.date, day) for day in self.days]
        return replace(self, days=tuple(filter(None, days)))

    @property
    def dated_values(self) -> DatedValues:
        """Its covariates, published prices and all else that goes by date, in one form."""
        return from_fields(vars(self))

    def window(self, first: int, end: int) -> "History":
        """The days from place `first` up to `end`, and what is known after the last of them."""
        days = self.days[first:end]
        known = known_after(self.dated_values, days[-1].date if days else datetime.date.min)
        return self._part(slice(first, end), known)

    def until(self, last: datetime.date) -> "History":
        """The curves and prices up to and including `last`. Values known in advance stay."""
        end = bisect_right(self.days, last, key=attrgetter("date"))
        return self._part(slice(end), known_after(self.dated_values, last))

    def since(self, first: datetime.date) -> "History":
        """The curves from `first` on. All other values stay."""
        place = bisect_left(self.days, first, key=attrgetter("date"))
        return self._part(slice(place, None), self.dated_values) if place else self

    def _part(self, places: slice, values: DatedValues) -> "History":
        """It takes over what is known of its days: their order, their steps and their stacks."""
        part, days = replace(self, days=(), **as_fields(values)), self.days[places]
        vars(part)["days"] = days
        if "steps" in vars(self):
            vars(part)["steps"] = self.steps[places]
        if days and len(self._runs) == 1:
            vars(part)["_runs"] = [(days[0], len(days))]
        return part

    def on(self, day: datetime.date) -> Day | None:
        end = bisect_right(self.days, day, key=attrgetter("date"))
        return self.days[end - 1] if end and self.days[end - 1].date == day else None

    def complete(self, sides: Sequence[Side]) -> "History":
        """Only the days that have all of `sides`; the others count as gaps."""
        if all(first.has(side) for first, _ in self._runs for side in sides):
            return self
        return replace(self, days=tuple(day for day in self.days if all(map(day.has, sides))))

    def first_jump(self, side: Side, day: datetime.date) -> float | None:
        """The quantity that will take any price on `day`, if it is known."""
        known = self.first_jumps.get(side, {}).get(day)
        if known is not None and not 0 <= known <= LARGEST:
            raise InvalidInputError(
                f"the first jump of {side} on {day} must be zero or more", field="first_jumps"
            )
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


def require_impact_factor(factor: float) -> None:
    if not 0.01 <= factor <= 100:
        raise InvalidInputError(
            f"impact_factor is {factor:g}, but must lie from 0.01 to 100; it is the real price "
            "impact over that of the curves, such as 0.6",
            field="impact_factor",
        )
