"""Delivery periods in their usual spellings: 7, H7, 3B, H2Q3, 18:00, 18:00-18:30, 17-18, peak."""

import itertools
import re
from collections.abc import Collection
from dataclasses import dataclass

from moran.files.cells.dates import DAY_MINUTES
from moran.files.cells.table import Cell, code_text
from moran.files.errors import CellError, FileError, quoted

_NUMBER = re.compile(r"(?P<prefix>h|he|hour|p|period)? ?(\d{1,4}) ?([ab])?", re.ASCII)
_QUARTER = re.compile(r"h ?(\d\d?)([ab])? ?q([1-4])", re.ASCII)
_CLOCK = r"(\d\d?)(?::([0-5]\d)(?::00)?)? ?([ap]m)?"
_SPAN = re.compile(rf"{_CLOCK}(b)?(?: ?[-\u2013~] ?{_CLOCK})?", re.ASCII)
_NAME = re.compile(r"[a-z][a-z0-9]*(?:[ _-][a-z0-9]+)*")
_LONGEST = 40
_LENGTHS = (60, 30, 15, 5)


@dataclass(frozen=True)
class Period:
    """A period by number, by start, or by name.

    Attributes:
        start: Minutes after midnight on the wall clock.
        repeated: Whether it lies in the second pass of the hour that a 25-hour day has twice.
        minutes: Its length, if known.
    """

    number: int | None = None
    start: int | None = None
    name: str = ""
    repeated: bool = False
    minutes: int | None = None

    @property
    def label(self) -> str:
        """Lowercase letters, digits and hyphens; empty for a file without periods."""
        suffix = "b" if self.repeated else ""
        if self.number is not None:
            return f"{self.number}{suffix}"
        if self.start is not None:
            return f"{self.start // 60:02}{self.start % 60:02}{suffix}"
        return self.name

    def matches(self, wanted: "Period") -> bool:
        """Whether this is the period that the user asked for."""
        if wanted.minutes and self.minutes and wanted.minutes != self.minutes:
            return False
        if wanted.start is not None:
            return (self.start, self.repeated) == (wanted.start, wanted.repeated)
        return self.label in (wanted.label, wanted.name)


def in_day_order(labels: Collection[str]) -> list[str]:
    return sorted(labels, key=lambda label: (int(re.sub(r"\D.*", "", label) or 0), label))


def parse_period(cell: Cell) -> Period:
    spelled = code_text(cell)
    if len(spelled) <= _LONGEST:
        if match := _NUMBER.fullmatch(spelled):
            hourly = 60 if (match["prefix"] or "").startswith("h") else None
            # The spelling is kept as a name, so that 0700 also finds the period starting at 07:00.
            return Period(int(match[2]), None, spelled, match[3] == "b", hourly)
        if match := _QUARTER.fullmatch(spelled):
            return part_of_hour(Period(int(match[1]), repeated=match[2] == "b"), int(match[3]), 4)
        if match := _SPAN.fullmatch(spelled):
            start = _minutes(match[1], match[2], match[3])
            length = (_minutes(*match.group(5, 6, 7)) - start) % DAY_MINUTES if match[5] else None
            return Period(start=start, repeated=bool(match[4]), minutes=length or None)
        if _NAME.fullmatch(spelled):
            return Period(name=re.sub("[ _]", "-", spelled))
    raise CellError("is not a delivery period like 7, 3B, H2Q3 or 18:00; see --period-column")


def wanted_period(option: int | str | None) -> Period | None:
    try:
        return None if option is None else parse_period(str(option))
    except CellError:
        raise FileError(f"--period {quoted(option)} is not a period like 7, 3b or 18:00") from None


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    minutes = 60 * hours + int(minute or 0)
    if minutes > DAY_MINUTES:
        raise CellError("is not a time of day")
    return minutes


def part_of_hour(hour: Period, part: int, parts: int, first_hour: int = 1) -> Period:
    """Hour 2, quarter 3 is period 7 of the day."""
    if hour.number is None or hour.number < first_hour or not 1 <= part <= parts:
        raise CellError("is not a part of a numbered hour; see --period-column")
    number = (hour.number - first_hour) * parts + part
    return Period(number, repeated=hour.repeated, minutes=60 // parts)


def length_shown(periods: Collection[Period]) -> int | None:
    """The length that one day's periods show: by filling 23 to 25 hours, or by their starts."""
    numbers = {period.number for period in periods if period.number is not None}
    if numbers:
        fits = (m for m in _LENGTHS if len(numbers) * m >= 23 * 60 and max(numbers) * m <= 25 * 60)
        return next(fits, None)
    starts = sorted({period.start for period in periods if period.start is not None})
    gap = min((b - a for a, b in itertools.pairwise(starts)), default=None)
    return gap if gap in _LENGTHS else None
