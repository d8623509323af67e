"""Read values known in advance: a date column, and a column of numbers for each name."""

import datetime
import re
import unicodedata
from dataclasses import replace

from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran.files.cells.table import Cell, CellTable, Column, text
from moran.files.errors import FileError, quoted
from moran.files.options import DETECT, ReadOptions
from moran.files.periods.dated_values import (
    Choose,
    DatedTable,
    by_date,
    dated_tables,
    holds_numbers,
    of_each_period,
    of_one_period,
)
from moran.files.periods.timestamps import Delivery
from moran.files.sources.opening import Sources

Covariates = dict[str, dict[datetime.date, float]]
PeriodCovariates = dict[str, dict[Delivery, float]]

_YES_OR_NO: dict[str, Cell] = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
# ENTSO-E exports these beside the day-ahead forecasts.
_OUTCOME = re.compile(r"\b(?:Actual|Intraday|Current)\b.*[(\[]MW[)\]]|\[MW\] (?:Intraday|Current)")


def read_covariates(sources: Sources, options: ReadOptions = DETECT) -> Covariates:
    """Read each covariate's values by date, under its column's name in lowercase.

    An empty cell is no value for that day. A source with delivery periods needs `options.period`.
    A column without any number is left out, with a warning.

    Raises:
        FileError: A source is faulty or ambiguous, or two rows disagree on a value.
    """
    found = _read(sources, options, of_one_period)
    return {name: by_date(values) for name, values in found.items()}


def read_period_covariates(sources: Sources, options: ReadOptions = DETECT) -> PeriodCovariates:
    """The same by date and period. A daily value's period has no label, or `options.period`."""
    return _read(sources, options, of_each_period)


def _read(sources: Sources, options: ReadOptions, choose: Choose) -> PeriodCovariates:
    found: PeriodCovariates = {}
    for dated in dated_tables(sources, options, choose):
        columns = _with_numbers(dated)
        advice = "; if the column is no covariate, name it in --ignore-columns"
        for column, values in zip(columns, dated.numbers(columns, advice), strict=True):
            dated.add(found.setdefault(_name(dated.table, column), {}), column, values)
    return found


def _name(table: CellTable, column: Column) -> str:
    name = " ".join(unicodedata.normalize("NFKC", column.name).lower().split())
    if table.guessed_encoding and not name.isascii():
        raise FileError(
            f"{table.source}: the name {quoted(column.name)} depends on the file's code page; "
            f"give --encoding {table.guessed_encoding} if it is right, or another"
        )
    return name


def _with_numbers(dated: DatedTable) -> list[Column]:
    columns = [
        replace(column, cells=[_YES_OR_NO.get(text(cell).lower(), cell) for cell in column.cells])
        for column in dated.columns
    ]
    numeric = list(filter(holds_numbers, columns))
    if not numeric:
        raise FileError(f"{dated.table.source}: has no column of numbers beside the date")
    doubtful = [(Code.COLUMN_NOT_READ, one.name) for one in columns if one not in numeric]
    doubtful += [(Code.KNOWN_AFTER_AUCTION, c.name) for c in numeric if _OUTCOME.search(c.name)]
    source = dated.table.source
    warn(kind.notice(column=name, source=source, name=quoted(name)) for kind, name in doubtful)
    return numeric
