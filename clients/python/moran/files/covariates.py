"""Read values known in advance: a date column, and a column of numbers for each name."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from moran.errors import warn
from moran.files.cells.numbers import read_numbers
from moran.files.cells.table import Cell, CellTable, Column, text
from moran.files.cells.vocabulary import Vocabulary
from moran.files.errors import FileError, quoted
from moran.files.exchanges.conventions import Exchange
from moran.files.layout.columns import Layout, find_layout, missing_column
from moran.files.layout.non_data_rows import find_data_rows
from moran.files.options import DETECT, ReadOptions
from moran.files.periods.deliveries import Deliveries, Delivery, read_deliveries
from moran.files.periods.period import Period, in_day_order, wanted_period
from moran.files.sources.opening import Sources, tables
from moran.notation import listed

Covariates = dict[str, dict[datetime.date, float]]
PeriodCovariates = dict[str, dict[Delivery, float]]
# For each distinct delivery of a table, the key of its values, or None to leave them out.
_Choose = Callable[[CellTable, Deliveries, bool, ReadOptions], list[Delivery | None]]

_WORDS: dict[str, Cell] = {
    **dict.fromkeys(("true", "yes"), 1.0),
    **dict.fromkeys(("false", "no"), 0.0),
    **dict.fromkeys(("na", "n/a", "#n/a", "nan", "null"), ""),
}


def read_covariates(sources: Sources, options: ReadOptions = DETECT) -> Covariates:
    """Read each covariate's values by date, under its column's name in lowercase.

    An empty cell is no value for that day. A source with delivery periods needs `options.period`.
    A column without any number is left out, with a warning.

    Raises:
        FileError: A source is faulty or ambiguous, or two rows disagree on a value.
    """
    return {
        name: dict(sorted((date, value) for (date, _), value in values.items()))
        for name, values in _read(sources, options, _of_one_period).items()
    }


def read_period_covariates(sources: Sources, options: ReadOptions = DETECT) -> PeriodCovariates:
    """The same by date and period. A daily value's period has no label, or `options.period`."""
    return _read(sources, options, _of_each_period)


def _read(sources: Sources, options: ReadOptions, choose: _Choose) -> PeriodCovariates:
    vocabulary = Vocabulary(options, ("date", "part", "period"), enough=1)
    found: PeriodCovariates = {}
    for table in tables(sources, vocabulary):
        _add(found, table, vocabulary, choose)
    return found


def _add(found: PeriodCovariates, raw: CellTable, vocabulary: Vocabulary, choose: _Choose) -> None:
    layout = _layout(raw, vocabulary)
    table = find_data_rows(raw, layout, layout.others, vocabulary).table
    deliveries = read_deliveries(table, layout.columns(table), Exchange(), vocabulary.options)
    chosen = choose(table, deliveries, "period" in layout.positions, vocabulary.options)
    keys = [chosen[code] for code in deliveries.codes.tolist()]
    columns = [_spelled_as_numbers(table.columns[position]) for position in layout.others]
    columns = _with_numbers(table, columns)
    advice = "; if the column is no covariate, name it in --ignore-columns"
    numbers = read_numbers(table, columns, vocabulary.options.decimal, advice=advice)
    for column, read in zip(columns, numbers, strict=True):
        name = " ".join(unicodedata.normalize("NFKC", column.name).lower().split())
        if table.guessed_encoding and not name.isascii():
            raise FileError(
                f"{table.source}: the name {quoted(column.name)} depends on the file's code page; "
                f"give --encoding {table.guessed_encoding} if it is right, or another"
            )
        values = found.setdefault(name, {})
        for row, (key, value) in enumerate(zip(keys, read.values.tolist(), strict=True)):
            if key and not math.isnan(value) and values.setdefault(key, value) != value:
                date, period = key
                when = f"period {period.label} of {date}" if period.label else date
                advice = "keep one" if period.label else "keep one a day"
                cause = f"is a second value for {when}, after {values[key]:g}; {advice}"
                raise table.error(row, column, cause)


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


def _of_one_period(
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
    return [
        (date, Period()) if is_asked else None
        for (date, _), is_asked in zip(deliveries.distinct, asked, strict=True)
    ]


def _of_each_period(
    table: CellTable, deliveries: Deliveries, has_column: bool, options: ReadOptions
) -> list[Delivery | None]:
    wanted, distinct = wanted_period(options.period), deliveries.distinct
    labels = {period.label for _, period in distinct}
    if labels == {""} or (len(labels) == 1 and not has_column):
        return [(date, wanted or Period()) for date, _ in distinct]
    warn(f"{table.source}: {note}" for note in deliveries.notes)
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


def _with_numbers(table: CellTable, columns: list[Column]) -> list[Column]:
    """Remarks and weekday names are no covariates."""
    numeric = [c for c in columns if any(re.search(r"\d", text(cell)) for cell in c.cells)]
    if not numeric:
        raise FileError(f"{table.source}: has no column of numbers beside the date")
    if others := [quoted(column.name) for column in columns if column not in numeric]:
        warn([f"{table.source}: no numbers in {listed(others)}; not read"])
    return numeric


def _spelled_as_numbers(column: Column) -> Column:
    return replace(column, cells=[_WORDS.get(text(cell).lower(), cell) for cell in column.cells])
