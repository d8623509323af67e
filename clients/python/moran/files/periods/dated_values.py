"""Columns of numbers by delivery, which is what covariates, published prices and depth all are."""

import datetime
import itertools
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran.display.notation import listed
from moran.files.cells.numbers import is_number, read_numbers
from moran.files.cells.table import UNCALCULATED, Cell, CellTable, Column, text
from moran.files.cells.vocabulary import Role, Vocabulary, area_keys, word_key
from moran.files.errors import FileError
from moran.files.exchanges.conventions import Exchange
from moran.files.layout.columns import Layout, find_layout, missing_column
from moran.files.layout.non_data_rows import find_data_rows
from moran.files.layout.unread_columns import (
    OF_A_SERIES,
    Stated,
    check_one_series,
    holds,
    stated_in,
    value_key,
)
from moran.files.layout.where import Conditions, find_conditions, matching_rows, read_matching
from moran.files.options import ReadOptions
from moran.files.periods.deliveries import Deliveries, read_deliveries
from moran.files.periods.period import Period, in_day_order, wanted_period
from moran.files.periods.timestamps import Delivery
from moran.files.sources.opening import Sources, tables

# For each distinct delivery of a table, the key of its values, or None to leave them out.
Choose = Callable[[CellTable, Deliveries, bool, ReadOptions], list[Delivery | None]]

_ROLES: tuple[Role, ...] = ("date", "part", "period")
_NO_VALUE = ("na", "n/a", "#n/a", "n/e", "nan", "null", "-", "\u2013", "\u2014")
_STARTS_AS_NUMBER = re.compile(rf"\W*\d|{UNCALCULATED}")


@dataclass(frozen=True, eq=False)
class DatedTable:
    """One source's data rows.

    Attributes:
        columns: Those that say neither date nor period, with marks such as "n/a" made empty.
        keys: Each row's delivery, or None if its period was not asked for.
    """

    table: CellTable
    columns: list[Column]
    keys: list[Delivery | None]
    options: ReadOptions

    def numbers(self, columns: list[Column], advice: str) -> list[list[float]]:
        """Each column's values, NaN where empty. `advice` follows "is not a number"."""
        read = read_numbers(self.table, columns, self.options.decimal, advice=advice)
        return [numbers.values.tolist() for numbers in read]

    def add(self, found: dict[Delivery, float], column: Column, values: list[float]) -> None:
        """Add a column's values to those found so far, with which they must agree."""
        for row, (key, value) in enumerate(zip(self.keys, values, strict=True)):
            if key and not math.isnan(value) and found.setdefault(key, value) != value:
                date, period = key
                when = f"period {period.label} of {date}" if period.label else date
                advice = f"keep one{'' if period.label else ' a day'}, or choose rows with --where"
                cause = f"is a second value for {when}, after {found[key]:g}; {advice}"
                raise self.table.error(row, column, cause)


def dated_tables(
    sources: Sources, options: ReadOptions, choose: Choose, *, one_row_each: bool = True
) -> Iterator[DatedTable]:
    """Without `one_row_each`, a delivery may have several rows."""
    vocabulary = Vocabulary(options, _ROLES, enough=1)
    stated: list[Stated] = []
    read = partial(_read, vocabulary=vocabulary, choose=choose, one_row_each=one_row_each)
    for dated in read_matching(tables(sources, vocabulary), read):
        yield dated
        asked = np.array([key is not None for key in dated.keys])
        for column in dated.columns:
            if not holds_numbers(column) and (kind := holds(column)) in OF_A_SERIES:
                stated.append(stated_in(dated.table.source, column.take(asked), kind))
    warn(check_one_series(stated))


def _read(raw: CellTable, vocabulary: Vocabulary, choose: Choose, one_row_each: bool) -> DatedTable:
    options, layout = vocabulary.options, _layout(raw, vocabulary)
    conditions = {**_area_condition(raw, layout, options), **find_conditions(raw, options)}
    table = matching_rows(find_data_rows(raw, layout, layout.others, vocabulary).table, conditions)
    roles = layout.columns(table)
    # ENTSO-E, whose word this is, writes the day first, also with slashes.
    order = Exchange(date_order="dmy" if word_key(roles["date"].name)[:3] == "mtu" else None)
    deliveries = read_deliveries(table, roles, order, options, one_row_each=one_row_each)
    chosen = choose(table, deliveries, "period" in roles, options)
    columns = [_without_marks(table.columns[p]) for p in layout.others if p not in conditions]
    return DatedTable(table, columns, [chosen[c] for c in deliveries.codes.tolist()], options)


def _area_condition(table: CellTable, layout: Layout, options: ReadOptions) -> Conditions:
    if "area" not in layout.positions:
        return {}
    position, area = layout.positions["area"], str(options.area)
    cells = [cell for cell in table.columns[position].cells if word_key(area) in area_keys(cell)]
    return {position: frozenset(map(value_key, cells or [area]))}


def holds_numbers(column: Column) -> bool:
    """Remarks, weekdays and zones like DK1 hold none. "12 °C" counts, so that it is refused."""
    return any(_STARTS_AS_NUMBER.match(text(cell)) or is_number(cell) for cell in column.cells)


def by_date(values: dict[Delivery, float]) -> dict[datetime.date, float]:
    return dict(sorted((date, value) for (date, _), value in values.items()))


def _without_marks(column: Column) -> Column:
    cells: list[Cell] = ["" if text(c).lower() in _NO_VALUE else c for c in column.cells]
    return replace(column, cells=cells)


def _layout(table: CellTable, vocabulary: Vocabulary) -> Layout:
    layout = find_layout(table, vocabulary)
    others = list(layout.others)
    if "date" not in layout.positions:
        if 0 not in others or table.columns[0].name:
            raise missing_column(table, "date")
        layout = replace(layout, positions={**layout.positions, "date": others.pop(0)})
    named = tuple(position for position in others if table.columns[position].name)
    for position in set(others) - set(named):
        if position > 0 and not table.columns[position].blank().all():
            raise FileError(f"{table.source}: column {position + 1} has values but no name")
    if not named:
        raise FileError(f"{table.source}: has no column of numbers beside the date")
    return replace(layout, others=named)


def of_one_period(
    table: CellTable, deliveries: Deliveries, has_column: bool, options: ReadOptions
) -> list[Delivery | None]:
    """Daily values serve every period."""
    labels = {period.label for _, period in deliveries.distinct}
    wanted = wanted_period(options.period) if len(labels) > 1 or has_column else None
    asked = [wanted is None or period.matches(wanted) for _, period in deliveries.distinct]
    if not any(asked) or (wanted is None and len(labels) > 1):
        raise FileError(
            f"{table.source}: has the delivery periods {listed(in_day_order(labels))}; "
            "choose one with --period"
        )
    lengths = {p.minutes for _, p in itertools.compress(deliveries.distinct, asked) if p.minutes}
    if len(lengths) > 1 and not options.period_minutes:
        warn(
            [Code.PERIOD_LENGTHS_MIXED.notice(source=table.source, lengths=listed(sorted(lengths)))]
        )
    others = lengths - {options.period_minutes} if options.period_minutes else set()
    if wanted and others and others == lengths:
        raise FileError(
            f"{table.source}: its periods last {listed(sorted(lengths))} minutes, not "
            f"{options.period_minutes}; give values for periods of that length"
        )
    others = others if options.period_minutes in lengths else set()
    return [
        (date, Period()) if is_asked and period.minutes not in others else None
        for (date, period), is_asked in zip(deliveries.distinct, asked, strict=True)
    ]


def of_each_period(
    table: CellTable, deliveries: Deliveries, has_column: bool, options: ReadOptions
) -> list[Delivery | None]:
    wanted, distinct = wanted_period(options.period), deliveries.distinct
    labels = {period.label for _, period in distinct}
    if labels == {""} or (len(labels) == 1 and not has_column):
        return [(date, wanted or Period()) for date, _ in distinct]
    warn(Code.READING_NOTE.notice(source=table.source, note=note) for note in deliveries.notes)
    chosen = [
        (date, period)
        if (wanted is None or period.matches(wanted))
        and options.period_minutes in (None, period.minutes)
        else None
        for date, period in distinct
    ]
    if not any(chosen):
        raise FileError(
            f"{table.source}: none of its delivery periods, {listed(in_day_order(labels))}, is "
            "among those asked for; see --period and --period-minutes"
        )
    return chosen
