"""Trading days. Models take one step for each, whether or not its curves are on record."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from moran_engine.arrays import Ints, Mask
from moran_engine.errors import InvalidInputError

# Inside, a date is its count of days from this Monday, since NumPy is quickest with plain integers.
_FIRST_DAY = np.datetime64(date.min)
_SATURDAY = 6


@dataclass(frozen=True, eq=False)
class Timeline:
    """All that a model may know of the calendar, for some rising trading days.

    A model never works out a weekday from a step: only the calendar knows which days it skips.
    """

    steps: Ints  # (days,) trading-day numbers; a gap is a difference above 1
    day_types: Ints  # (days,) the trading weekday that each day is like, from 0 to `week` - 1
    holidays: Mask  # (days,) the days that are days off although their weekday is not
    year_before: Ints  # (days,) the step 52 weeks earlier
    week: int  # trading days in one


@dataclass(frozen=True)
class Calendar:
    """The weekdays with an auction, Monday 1 to Sunday 7, and the holidays.

    A day off has an auction, and trades like a Sunday. A closed day has none, and is no step.
    """

    weekdays: tuple[int, ...] = (1, 2, 3, 4, 5, 6, 7)
    days_off: frozenset[date] = field(default=frozenset(), repr=False)
    closed_days: frozenset[date] = field(default=frozenset(), repr=False)

    def __post_init__(self) -> None:
        if not self.weekdays or not set(self.weekdays) <= set(range(1, 8)):
            raise InvalidInputError(
                "trading weekdays must be some of 1 (Monday) to 7 (Sunday)", field="weekdays"
            )
        object.__setattr__(self, "weekdays", tuple(sorted(set(self.weekdays))))
        object.__setattr__(self, "days_off", frozenset(self.days_off))
        object.__setattr__(self, "closed_days", frozenset(self.closed_days))

    @property
    def trades_daily(self) -> bool:
        return len(self.weekdays) == 7 and not self.closed_days

    def trades_on(self, day: date) -> bool:
        return day.isoweekday() in self.weekdays and day not in self.closed_days

    def why_closed(self, day: date) -> str:
        """What kind of day one without an auction is: "a Sunday", or "a holiday"."""
        return "a holiday" if day.isoweekday() in self.weekdays else f"a {day:%A}"

    def number(self, day: date) -> int:
        """The count of trading days before this one, from Monday, January 1 of year 1."""
        return day.toordinal() - 1 if self.trades_daily else int(self.numbers([day])[0])

    def numbers(self, days: Iterable[date]) -> Ints:
        """(days,) the `number` of each."""
        dates = _as_array(days)
        if self.trades_daily:
            return dates
        if not (trading := np.is_busday(_FIRST_DAY + dates, busdaycal=self._trading)).all():
            day = _as_date(dates[trading.argmin()])
            raise InvalidInputError(
                f"{day} is {self.why_closed(day)}, and this market has no auction then", field="day"
            )
        return self._count(dates)

    def shift(self, day: date, steps: int) -> date:
        """The trading day that lies `steps` trading days after this one."""
        number = self.number(day) + steps
        if not 0 <= number < self._count(_as_array([date.max]) + 1)[0]:
            raise InvalidInputError(
                f"{steps} trading days from {day} is outside the calendar", field="steps"
            )
        return _as_date(self._dates(np.array([number]))[0])

    def steps(self, origin: date, target: date) -> int:
        """Trading days from `origin` to `target`."""
        return self.number(target) - self.number(origin)

    def between(self, first: date, last: date) -> int:
        """The trading days after `first` and before `last`, which need not be trading days."""
        start, end = self._count(_as_array([first, last]) + np.array([1, 0]))
        return max(int(end - start), 0)

    def timeline(self, steps: Ints) -> Timeline:
        """The trading days with these numbers."""
        dates, week = self._dates(steps), len(self.weekdays)
        day_types, holidays = self._day_types[dates % 7], np.zeros(len(steps), bool)
        if self.days_off:
            holidays = self._days_off[self._days_off[:-1].searchsorted(dates)] == dates
            if self.weekdays[-1] >= _SATURDAY:  # otherwise no weekday is like a day off
                holidays &= day_types != week - 1
                day_types[holidays] = week - 1
        return Timeline(steps, day_types, holidays, self._count(dates - 364), week)

    @cached_property
    def _day_types(self) -> Ints:
        """(7,) by weekday, Monday first."""
        return np.searchsorted(self.weekdays, np.arange(1, 8))

    @cached_property
    def _days_off(self) -> Ints:
        return _as_array(sorted(self.days_off))

    @cached_property
    def _trading(self) -> np.busdaycalendar:
        weekmask = [weekday in self.weekdays for weekday in range(1, 8)]
        return np.busdaycalendar(weekmask, _FIRST_DAY + _as_array(self.closed_days))

    def _count(self, dates: Ints) -> Ints:
        if self.trades_daily:
            return dates
        counts = np.busday_count(_FIRST_DAY, _FIRST_DAY + dates, busdaycal=self._trading)
        return np.asarray(counts, np.int64)

    def _dates(self, steps: Ints) -> Ints:
        if self.trades_daily:
            return steps
        found = np.busday_offset(_FIRST_DAY, steps, "forward", busdaycal=self._trading)
        return np.asarray(found - _FIRST_DAY, np.int64)

    def __reduce__(self) -> tuple[type["Calendar"], tuple[object, ...]]:
        """NumPy's calendar, which this one keeps once it is used, cannot be pickled."""
        return type(self), (self.weekdays, self.days_off, self.closed_days)


def _as_array(days: Iterable[date]) -> Ints:
    return np.fromiter(map(date.toordinal, days), np.int64) - 1


def _as_date(count: int) -> date:
    return date.fromordinal(int(count) + 1)
