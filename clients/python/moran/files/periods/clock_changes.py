"""Clock changes, and the wall-clock place of the periods that follow one."""

import datetime
from dataclasses import dataclass, replace

from moran.files.cells.dates import DAY_MINUTES
from moran.files.errors import FileError, quoted
from moran.files.options import DETECT, ReadOptions

NIGHT_MINUTES = 4 * 60  # Clocks change before this time of day.
_MINUTE = datetime.timedelta(minutes=1)
_SUNDAY = 6
_AMERICAN = ((3, 2), (11, 1))  # the month, and which of its Sundays


@dataclass(frozen=True)
class ClockChange:
    """`elapsed` minutes after midnight the clock jumps by `jump` minutes: +60 in spring."""

    elapsed: int
    jump: int

    def wall_clock(self, elapsed: int) -> tuple[int, bool]:
        """What the clock shows that long after midnight, and whether for the second time."""
        if elapsed < self.elapsed:
            return elapsed, False
        return elapsed + self.jump, elapsed + self.jump < self.elapsed


def time_zone(name: str) -> datetime.tzinfo:
    if name.upper() == "UTC":
        return datetime.UTC
    import zoneinfo  # Slow to import, and seldom needed.

    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise FileError(
            f"--timezone {quoted(name)} is unknown; give a name like Europe/Rome "
            "(a machine without time zones needs: pip install tzdata)"
        ) from None


def known_zone(name: str) -> str | None:
    """The name, if this machine knows the zone. A server may know one that its client does not."""
    try:
        time_zone(name)
    except FileError:
        return None
    return name


def with_default_zone(options: ReadOptions | None, zone: str) -> ReadOptions:
    """A daily push that names no zone must still place the periods of a clock-change day."""
    options = options or DETECT
    return replace(options, timezone=options.timezone or known_zone(zone))


def central_european_change(date: datetime.date) -> ClockChange | None:
    """The rule in force since 1996, spelled out so that exchange files need no zone database."""
    if date.weekday() != _SUNDAY or date.day < 25:
        return None
    return {3: ClockChange(120, 60), 10: ClockChange(180, -60)}.get(date.month)


def usual_jump(date: datetime.date, zone: str | None) -> int:
    """The minutes by which the zone's clocks jump that day; without one, Europe's or America's."""
    if not zone and date.weekday() == _SUNDAY and (date.month, (date.day + 6) // 7) in _AMERICAN:
        return 60 if date.month == 3 else -60
    change = change_in(time_zone(zone), date) if zone else central_european_change(date)
    return change.jump if change else 0


def change_in(zone: datetime.tzinfo, date: datetime.date) -> ClockChange | None:
    midnight = datetime.datetime.combine(date, datetime.time(), zone)
    start = midnight.astimezone(datetime.UTC)

    def jump(elapsed: int) -> int:
        shown = (start + elapsed * _MINUTE).astimezone(zone)
        return (shown - midnight) // _MINUTE - elapsed  # In one zone, a difference of wall clocks.

    if not jump(DAY_MINUTES):
        return None
    elapsed = next(minute for minute in range(0, DAY_MINUTES + 1, 15) if jump(minute))
    return ClockChange(elapsed, jump(elapsed))
