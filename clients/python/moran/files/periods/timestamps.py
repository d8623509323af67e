"""A column of dates, timestamps or time ranges, as deliveries on the market's wall clock."""

import datetime
import re
from collections import Counter, defaultdict

import numpy as np

from moran.files.cells.dates import DAY_MINUTES, range_minutes, read_dates
from moran.files.cells.table import CellTable, Codes, Column, text
from moran.files.options import DateOrder, ReadOptions
from moran.files.periods.clock_changes import NIGHT_MINUTES, time_zone, usual_jump
from moran.files.periods.period import Period

Delivery = tuple[datetime.date, Period]

_ZONE = re.compile(
    r"(?:(?<![a-z])|(?<=hour)|(?<=time))(?P<name>utc|gmt|[cew]et)(?![a-z])"
    r"(?: ?(?P<sign>[-+\u2212]) ?(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d))?"
)
_EUROPEAN_ZONES = {"cet": "Europe/Brussels", "eet": "Europe/Helsinki", "wet": "Europe/Lisbon"}


def read_timestamps(
    table: CellTable,
    column: Column,
    usual: DateOrder | None,
    options: ReadOptions,
    *,
    one_row_each: bool,
) -> tuple[list[Delivery], Codes, list[str]]:
    """The deliveries, each row's among them, and notes. Without times of day there is no period.

    If a delivery has `one_row_each`, a second row in the hour that the clock repeats is its
    second pass.
    """
    moments, notes = read_dates(table, column, options.date_order, usual)
    lengths = table.parse(column, range_minutes)
    codes = column.codes
    if all(m.time() == datetime.time() for m in moments) and set(lengths) <= {None, DAY_MINUTES}:
        return [(moment.date(), Period()) for moment in moments], codes, notes
    stated = _ZONE.search(f"{column.name} {text(column.cells[0]).partition('(')[2]}".lower())
    if one_row_each and (stated or options.timezone or lengths[0] is not None):
        codes = codes.copy()
        for row in _second_passes(moments, codes, options.timezone):
            moments.append(moments[codes[row]].replace(fold=1))
            lengths.append(lengths[codes[row]])
            codes[row] = len(moments) - 1
    lengths = list(map(_elapsed, moments, lengths))
    if stated and (zone := _stated_zone(stated, options)):
        moments = [moment if moment.tzinfo else moment.replace(tzinfo=zone) for moment in moments]
    return _on_wall_clock(_in_zone(table, column, moments, options), lengths), codes, notes


def _stated_zone(stated: re.Match[str], options: ReadOptions) -> datetime.tzinfo | None:
    """The zone of "MTU (UTC)" or "Time (CET/CEST)". A European one may be the market's own."""
    if stated["name"] in _EUROPEAN_ZONES:
        return time_zone(_EUROPEAN_ZONES[stated["name"]]) if options.timezone else None
    offset = datetime.timedelta(
        minutes=60 * int(stated["hours"] or 0) + int(stated["minutes"] or 0)
    )
    return datetime.timezone(offset if stated["sign"] == "+" else -offset)


def _at_clock_change(moment: datetime.datetime, zone: str | None) -> int:
    """The minutes by which clocks jump in that night, if the moment lies in it."""
    return usual_jump(moment.date(), zone) if 60 * moment.hour < NIGHT_MINUTES else 0


def _second_passes(moments: list[datetime.datetime], codes: Codes, zone: str | None) -> list[int]:
    at_night = np.array([not m.tzinfo and _at_clock_change(m, zone) < 0 for m in moments])
    rows = np.flatnonzero(at_night[codes]).tolist()
    first, last = (moments[code].replace(tzinfo=None) for code in (codes[0], codes[-1]))
    counts = Counter(moments[codes[row]] for row in rows)
    twice = [moment for moment, count in counts.items() if count == 2]
    # If more than one hour of a night comes twice, the cause is not the clock.
    hours = Counter(date for date, _ in {(moment.date(), moment.hour) for moment in twice})
    later = {moments[codes[row]]: row for row in (rows if first <= last else reversed(rows))}
    return [later[moment] for moment in twice if hours[moment.date()] == 1]


def _elapsed(start: datetime.datetime, minutes: int | None) -> int | None:
    """A quarter-hour across a clock change is written 01:45 - 03:00, or 02:45 - 02:00."""
    if minutes is not None and minutes <= 120 and _at_clock_change(start, None):
        return minutes % 60 or 60
    return minutes


def _in_zone(
    table: CellTable, column: Column, moments: list[datetime.datetime], options: ReadOptions
) -> list[datetime.datetime]:
    if options.timezone:
        zone = time_zone(options.timezone)
        return [moment.astimezone(zone) if moment.tzinfo else moment for moment in moments]
    if all(moment.utcoffset() == datetime.timedelta() for moment in moments):
        cause = "is in UTC, where the market's day may differ; give its --timezone, or UTC"
        raise table.error(0, column, cause)
    return moments


def _on_wall_clock(moments: list[datetime.datetime], lengths: list[int | None]) -> list[Delivery]:
    # A wall-clock time that comes twice has the smaller offset the second time.
    offsets = defaultdict(set)
    for moment in moments:
        offsets[moment.replace(tzinfo=None)].add(moment.utcoffset() or datetime.timedelta())
    deliveries = []
    for moment, minutes in zip(moments, lengths, strict=True):
        offset = moment.utcoffset()
        second = offset is not None and offset < max(offsets[moment.replace(tzinfo=None)])
        start = 60 * moment.hour + moment.minute
        period = Period(start=start, repeated=second or moment.fold > 0, minutes=minutes)
        deliveries.append((moment.date(), period))
    return deliveries
