"""Read values known in advance: a date column, and a column of numbers for each name."""

import datetime
import math
import re
import unicodedata
from dataclasses import replace

import numpy as np

from moran.errors import warn
from moran.files.cells.numbers import read_numbers
from moran.files.cells.table import Cell, CellTable, Column, text
from moran.files.cells.vocabulary import Vocabulary
from moran.files.errors import FileError, quoted
from moran.files.exchanges.conventions import Exchange
from moran.files.layout.columns import Layout, find_layout, missing_column
from moran.files.layout.non_data_rows import find_data_rows
from moran.files.options import DETECT, ReadOptions
from moran.files.periods.deliveries import read_deliveries
from moran.files.periods.period import in_day_order, wanted_period
from moran.files.sources.opening import Sources, tables
from moran.notation import listed

Covariates = dict[str, dict[datetime.date, float]]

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
    vocabulary = Vocabulary(options, ("date", "part", "period"), enough=1)
    found: Covariates = {}
    for table in tables(sources, vocabulary):
        _add(found, table, vocabulary)
    return {name: dict(sorted(values.items())) for name, values in found.items()}


def _add(found: Covariates, raw: CellTable, vocabulary: Vocabulary) -> None:
    layout = _layout(raw, vocabulary)
    table = find_data_rows(raw, layout, layout.others, vocabulary).table
    days = _days(table, layout, vocabulary.options)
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
        for row, date in days.items():
            value = float(read.values[row])
            if not math.isnan(value) and values.setdefault(date, value) != value:
                cause = f"is a second value for {date}, after {values[date]:g}; keep one a day"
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


def _days(table: CellTable, layout: Layout, options: ReadOptions) -> dict[int, datetime.date]:
    """The date of each row to read. Daily values serve every period."""
    deliveries = read_deliveries(table, layout.columns(table), Exchange(), options)
    labels = in_day_order({period.label for _, period in deliveries.distinct})
    wanted = (
        wanted_period(options.period) if len(labels) > 1 or "period" in layout.positions else None
    )
    asked = [wanted is None or period.matches(wanted) for _, period in deliveries.distinct]
    if not any(asked) or (wanted is None and len(labels) > 1):
        raise FileError(
            f"{table.source}: has the delivery periods {listed(labels)}; choose one with --period"
        )
    rows = np.flatnonzero(np.array(asked)[deliveries.codes]).tolist()
    return {row: deliveries.distinct[deliveries.codes[row]][0] for row in rows}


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
