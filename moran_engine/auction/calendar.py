"""Trading days. Models take one step for each, whether or not its curves are on record."""

from dataclasses import dataclass
from datetime import date

from moran_engine.arrays import Ints
from moran_engine.errors import InvalidInputError


@dataclass(frozen=True, eq=False)
class Timeline:
    """All that a model may know of the calendar, for some rising trading days.

    A model never works out a weekday from a step: only the calendar knows which days it skips.
    """

    steps: Ints  # (days,) trading-day numbers; a gap is a difference above 1
    day_types: Ints  # (days,) the trading weekday that each day is like, from 0 to `week` - 1
    year_before: Ints  # (days,) the step 52 weeks earlier
    week: int  # trading days in one


@dataclass(frozen=True)
class Calendar:
    """The weekdays with an auction, Monday 1 to Sunday 7."""

    weekdays: tuple[int, ...] = (1, 2, 3, 4, 5, 6, 7)

    def __post_init__(self) -> None:
        if not self.weekdays or not set(self.weekdays) <= set(range(1, 8)):
            raise InvalidInputError("trading weekdays must be some of 1 (Monday) to 7 (Sunday)")
        object.__setattr__(self, "weekdays", tuple(sorted(set(self.weekdays))))

    def trades_on(self, day: date) -> bool:
        return day.isoweekday() in self.weekdays

    def number(self, day: date) -> int:
        """The count of trading days before this one, from Monday, January 1 of year 1."""
        if not self.trades_on(day):
            raise InvalidInputError(f"{day} is a {day:%A}, and this market has no auction then")
        week, weekday = divmod(day.toordinal() - 1, 7)
        return week * len(self.weekdays) + self.weekdays.index(weekday + 1)

    def shift(self, day: date, steps: int) -> date:
        """The trading day that lies `steps` trading days after this one."""
        week, place = divmod(self.number(day) + steps, len(self.weekdays))
        ordinal = 7 * week + self.weekdays[place]
        if not 1 <= ordinal <= date.max.toordinal():
            raise InvalidInputError(f"{steps} trading days from {day} is outside the calendar")
        return date.fromordinal(ordinal)

    def steps(self, origin: date, target: date) -> int:
        """Trading days from `origin` to `target`."""
        return self.number(target) - self.number(origin)

    def timeline(self, steps: Ints) -> Timeline:
        """The trading days with these numbers."""
        week = len(self.weekdays)
        return Timeline(steps, steps % week, steps - 52 * week, week)
