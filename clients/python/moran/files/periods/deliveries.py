"""Place each row on its delivery date and period, by the wall clock where that can be known."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from moran.display.notation import listed
from moran.files import limits
from moran.files.cells.dates import DAY_MINUTES, is_date
from moran.files.cells.table import CellTable, Codes, Column, number_combinations, text
from moran.files.cells.vocabulary import PERIOD_MINUTES, Role, split_unit, word_key
from moran.files.errors import CellError
from moran.files.exchanges.conventions import Exchange
from moran.files.options import ReadOptions
from moran.files.periods.clock_changes import (
    ClockChange,
    central_european_change,
    change_in,
    time_zone,
)
from moran.files.periods.period import Period, length_shown, parse_period, part_of_hour
from moran.files.periods.timestamps import Delivery, read_timestamps


@dataclass(frozen=True, eq=False)
class Deliveries:
    """Row i is for delivery on `distinct[codes[i]]`."""

    distinct: list[Delivery]
    codes: Codes
    notes: tuple[str, ...]


def read_deliveries(
    table: CellTable,
    columns: Mapping[Role, Column],
    exchange: Exchange,
    options: ReadOptions,
    *,
    one_row_each: bool = False,
) -> Deliveries:
    """Each row's delivery. `one_row_each` holds for dated values, and not for bids."""
    periods, period_codes = _periods(table, columns, exchange, options)
    if "date" in columns:
        alone = one_row_each and not periods
        moments, date_codes, notes = read_timestamps(
            table, columns["date"], exchange.date_order, options, one_row_each=alone
        )
    else:
        date_codes, notes = np.zeros(len(table), dtype=np.int32), []
        moments = [(options.date or datetime.date.min, Period())]
    codes, first_rows = number_combinations(date_codes, period_codes)
    limits.check(table.source, len(first_rows), limits.CURVES, "auctions")

    days: dict[datetime.date, dict[int, Period]] = defaultdict(dict)
    starts: dict[Delivery, Period] = {}
    for code, row in enumerate(first_rows):
        date, start = moments[date_codes[row]]
        days[date][code] = period = periods[period_codes[row]] if periods else start
        if starts.setdefault((date, period), start) != start:
            cause = "is a second time of day in one period; see --period-column"
            raise table.error(row, columns["date"], cause)

    numbering = _Numbering(columns, exchange, options, first=_first_number(periods))
    placed: dict[int, Delivery] = {}
    unplaced = []
    for date, day in days.items():
        on_clock = numbering.place(date, list(day.values()))
        placed.update((code, (date, period)) for code, period in zip(day, on_clock, strict=True))
        if not (options.timezone or exchange.name) and _has_23_or_25_hours(date, on_clock):
            unplaced.append(date)
    if unplaced:
        notes.append(
            f"the periods of {listed(sorted(unplaced))} fill 23 or 25 hours and keep their "
            "numbers; give --timezone to move those after the clock change to their wall-clock hour"
        )
    # Two spellings of one delivery, such as 7 and 07, become one.
    index: dict[tuple[datetime.date, str, int | None], int] = {}
    distinct: dict[int, Delivery] = {}
    merged = np.empty(len(placed), dtype=np.int64)
    for code, (date, period) in placed.items():
        merged[code] = new = index.setdefault((date, period.label, period.minutes), len(index))
        distinct[new] = date, period
    return Deliveries(list(distinct.values()), merged[codes], tuple(notes))


def _periods(
    table: CellTable, columns: Mapping[Role, Column], exchange: Exchange, options: ReadOptions
) -> tuple[list[Period], Codes]:
    """The distinct periods as written, and each row's among them."""
    column = columns.get("period")
    if column is None or column.blank().all():
        return [], np.zeros(len(table), dtype=np.int32)
    if all(":" in text(cell) and is_date(cell) for cell in column.cells):
        moments, codes, _ = read_timestamps(
            table, column, exchange.date_order, options, one_row_each=False
        )
        return [period for _, period in moments], codes
    periods = table.parse(column, parse_period)
    _refuse_mixed_spellings(table, column, periods)
    if "part" not in columns:
        return periods, column.codes

    part = columns["part"]
    numbers = [period.number or 0 for period in table.parse(part, parse_period)]
    if max(numbers) > 4:  # The column counts through the day, so the hour adds nothing.
        return table.parse(part, parse_period), part.codes
    # EPEX heads its half-hours "Quarter hour" too.
    halves = PERIOD_MINUTES[word_key(part.name)] == 30 or (exchange.name and max(numbers) == 2)
    codes, first_rows = number_combinations(column.codes, part.codes)
    first_hour, parts = _first_number(periods), []
    for row in first_rows:
        hour, number = periods[column.codes[row]], numbers[part.codes[row]]
        try:
            parts.append(part_of_hour(hour, number, 2 if halves else 4, first_hour))
        except CellError as error:
            raise table.error(row, part, str(error)) from None
    return parts, codes


def _refuse_mixed_spellings(table: CellTable, column: Column, periods: list[Period]) -> None:
    """A mistyped 7 must not pass for a period of its own."""
    kinds = [(period.number is None, period.start is None) for period in periods]
    commonest = int(np.bincount(column.codes).argmax())
    for code, kind in enumerate(kinds):
        if kind != kinds[commonest]:
            cause = f"is not a period like {text(column.cells[commonest])!r}; write all one way"
            raise table.error(column.first_row(code), column, cause)


def _first_number(periods: list[Period]) -> int:
    return 0 if any(period.number == 0 for period in periods) else 1


def _has_23_or_25_hours(date: datetime.date, periods: list[Period]) -> bool:
    """Whether numbered periods run unbroken through 25 hours, or through 23 on a weekend."""
    numbers = {period.number for period in periods if period.number is not None}
    if not numbers or max(numbers) - min(numbers) >= len(numbers):
        return False
    filled = len(numbers) * (periods[0].minutes or 0)
    return filled == 25 * 60 or (filled == 23 * 60 and date.weekday() >= 4)


@dataclass(frozen=True)
class _Numbering:
    """How one source numbers its periods; `first` is the number of the one at midnight."""

    columns: Mapping[Role, Column]
    exchange: Exchange
    options: ReadOptions
    first: int

    def place(self, date: datetime.date, periods: list[Period]) -> list[Period]:
        """One day's periods with their lengths, starts and wall-clock numbers."""
        length = self._length(periods)
        periods = [replace(period, minutes=period.minutes or length) for period in periods]
        change = self._change(date) if periods[0].number is not None else None
        if change and not self._counts_elapsed(periods, change):
            change = None
        return [self._on_clock(period, change) for period in periods]

    def _length(self, periods: list[Period]) -> int | None:
        column = self.columns.get("period")
        named = PERIOD_MINUTES.get(word_key(split_unit(column.name)[0])) if column else None
        # A column still headed "hour" may hold 96 periods, or times of day.
        if named and all(p.number is not None and p.number * named <= 25 * 60 for p in periods):
            return named
        shown = length_shown(periods)
        if shown is None and self.options.period_minutes is None and self.exchange.name:
            return 15 if max(period.number or 0 for period in periods) > 25 else None
        return shown or self.options.period_minutes

    def _change(self, date: datetime.date) -> ClockChange | None:
        if self.options.timezone:
            return change_in(time_zone(self.options.timezone), date)
        return central_european_change(date) if self.exchange.central_european else None

    def _counts_elapsed(self, periods: list[Period], change: ClockChange) -> bool:
        """Whether this day's numbers count elapsed time; the day itself often shows it."""
        starts = [(p.number - self.first) * p.minutes for p in periods if p.number and p.minutes]
        if any(period.repeated for period in periods) or not starts:
            return False
        if max(starts) >= DAY_MINUTES - max(change.jump, 0):  # Hour 25, or hour 24 in spring.
            return change.jump < 0
        if any(change.elapsed <= start < change.elapsed + change.jump for start in starts):
            return True  # The wall clock has no such hour.
        if len(starts) > 1 and max(starts) >= DAY_MINUTES - 60 and len(set(starts)) >= 23:
            return False  # A whole day of 24 numbers, on a day of 25 hours.
        return self.exchange.counts_elapsed

    def _on_clock(self, period: Period, change: ClockChange | None) -> Period:
        if period.number is None or period.minutes is None:
            return period
        start = (period.number - self.first) * period.minutes
        if change is None:
            return replace(period, start=start)
        start, repeated = change.wall_clock(start)
        number = start // period.minutes + self.first
        return Period(number, start, repeated=repeated, minutes=period.minutes)
