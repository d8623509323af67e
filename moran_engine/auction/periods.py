"""Delivery periods, and which of them a day of 23, 24 or 25 hours has.

A period keeps its wall-clock time all year. Its label is its number in the day ("7"), its start
("1800") or a name ("peak"). The second pass of an hour that the clock repeats ends in "b".
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo

DAY_MINUTES = 24 * 60

_NUMBERED = re.compile(r"([0-9]{1,4})(b?)")
_START = re.compile(r"([01][0-9]|2[0-3])([0-5][0-9])")
_USUAL_LENGTHS = (60, 30, 15, 5)


@dataclass(frozen=True)
class Period:
    label: str
    start: int | None = None  # minutes after midnight on the wall clock, if known
    minutes: int | None = None

    @property
    def first_pass(self) -> str:
        """The label without the mark of a repeated hour."""
        return match[1] if (match := _NUMBERED.fullmatch(self.label)) else self.label

    @property
    def repeated(self) -> bool:
        return self.label != self.first_pass

    def covers(self, other: "Period") -> bool:
        """Whether the other starts within this one."""
        if self.start is None or self.minutes is None or other.start is None:
            return False
        return self.repeated == other.repeated and 0 <= other.start - self.start < self.minutes


def day_periods(labels: Collection[str], minutes: int | None = None) -> tuple[Period, ...]:
    """The periods of these labels in the day's order. Their count may show their length."""
    digits = {match[1] for label in labels if (match := _NUMBERED.fullmatch(label))}
    starts = {text: 60 * int(m[1]) + int(m[2]) for text in digits if (m := _START.fullmatch(text))}
    minutes = minutes or next((m for m in _USUAL_LENGTHS if len(digits) * m == DAY_MINUTES), None)
    if minutes and not starts:
        first = 0 if "0" in digits else 1
        starts = {text: (int(text) - first) * minutes for text in digits}

    def placed(label: str) -> Period:
        start = starts.get(Period(label).first_pass, DAY_MINUTES)
        return Period(label, start if start < DAY_MINUTES else None, minutes)

    return _in_order([placed(label) for label in labels])


def differ(label: str, other: str, minutes: int | None) -> bool:
    """Whether two labels are known to name different periods. "37" may be "1800"."""
    one, another = (day_periods([text], minutes)[0] for text in (label, other))
    if not (label and other) or one.first_pass == another.first_pass:
        return False
    if bool(_START.fullmatch(one.first_pass)) == bool(_START.fullmatch(another.first_pass)):
        return True
    return None not in (one.start, another.start) and one.start != another.start


def periods_on(day: date, periods: Sequence[Period], zone: tzinfo | None) -> tuple[Period, ...]:
    """Those of the usual periods that the day has, and a second pass of each that it has twice."""
    found = []
    for period in periods:
        if not period.repeated:
            passes = _passes(day, period, zone)
            found += [period, replace(period, label=f"{period.label}b")][:passes]
    return _in_order(found)


def hours_on(day: date, period: Period, zone: tzinfo | None) -> float | None:
    """The period's length on that day, if known. A block of hours changes it with the clocks."""
    if period.minutes is None:
        return None
    length, shift = timedelta(minutes=period.minutes), timedelta()
    if zone is not None and period.start is not None:
        start = datetime.combine(day, time(*divmod(period.start, 60)), zone)
        shift = (start.utcoffset() or shift) - ((start + length).utcoffset() or shift)
    return (length + shift if abs(shift) < length else length) / timedelta(hours=1)


def _passes(day: date, period: Period, zone: tzinfo | None) -> int:
    """How often the wall clock shows the period's start on that day: 0, 1 or 2 times."""
    if zone is None or period.start is None:
        return 1
    start = datetime.combine(day, time(*divmod(period.start, 60)))
    before, after = (zone.utcoffset(start.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
    if before is None or after is None or before == after:
        return 1
    skipped_or_repeated = abs(before - after).total_seconds() / 60
    if (period.minutes or 0) > skipped_or_repeated:  # a block of hours only changes its length
        return 1
    return 2 if before > after else 0


def _in_order(periods: Sequence[Period]) -> tuple[Period, ...]:
    """By number or start, with the repeated hour's second pass after all of its first."""

    def number(period: Period) -> float:
        return int(period.first_pass) if _NUMBERED.fullmatch(period.label) else float("inf")

    last_repeated = max((number(period) for period in periods if period.repeated), default=0)
    return tuple(
        sorted(
            periods,
            key=lambda p: (
                last_repeated if p.repeated else number(p),
                p.repeated,
                number(p),
                p.label,
            ),
        )
    )
