"""Find the rows of one curve that an unread column tells apart, before they are added up."""

from collections.abc import Iterator, Sequence

import numpy as np

from moran._notices.codes import Code
from moran._notices.notice import Notice
from moran.display.notation import listed
from moran.files.cells.table import CellTable, Codes, Column, number_combinations, text
from moran.files.cells.vocabulary import STATUSES, word_key
from moran.files.errors import CellError, FileError, quoted
from moran.files.layout.unread_columns import Holds, value_key, where_flag
from moran.files.periods.period import parse_period

_MOST_PERIODS = 300
_FEWEST_SERIAL_NUMBERS = 3


def check_mixed_rows(
    table: CellTable, unread: Sequence[tuple[Column, Holds | None]], deliveries: Codes, sides: Codes
) -> Iterator[Notice]:
    """Refuse where a column parts a curve into auctions, and warn where it may.

    `deliveries` and `sides`, shape (rows,), number each row's delivery and side.
    """
    curves, first_rows = number_combinations(deliveries, sides)
    for column, holds in unread:
        values = _values(column, holds)
        _, part_rows = number_combinations(curves, values)
        if len(part_rows) == len(first_rows):
            continue
        # A counter of rows gives each part one row; a period gives it a whole curve.
        if not holds and len(table) >= 2 * len(part_rows) and _periods(column):
            holds = "periods"
        name = quoted(column.name)
        if _statuses(column):
            raise _needs_a_role(table, name, "status", "offered and matched rows")
        if holds == "periods" and _periods(column):
            raise _needs_a_role(table, name, "period", "delivery periods")
        row = int(np.argmax(values != values[first_rows][curves]))
        first = int(first_rows[curves[row]])
        found = (
            f"{table.source}, {table.place(row)}: {name} is {quoted(text(column.at(row)))}, but "
            f"{quoted(text(column.at(first)))} on {table.place(first)} of the same curve"
        )
        advice = (
            f"choose one with {where_flag(column.name, column.at(first))}"
            f"{' or --area' * (holds == 'areas')}, or give --ignore-columns {name} if all rows "
            f"are bids of one auction (its values: {listed(map(quoted, map(text, column.cells)))})"
        )
        if holds:
            raise FileError(f"{found}, and {holds} are never added up; {advice}")
        if not _numbers_the_bids(values, deliveries, len(part_rows) / len(first_rows)):
            yield Code.ROWS_ADDED_UP.notice(column=column.name, found=found, advice=advice)


def _values(column: Column, holds: Holds | None) -> Codes:
    """Shape (rows,): a number for each row's value."""
    if not holds:
        return column.codes
    keys = [value_key(cell) for cell in column.cells]
    if holds in ("currencies", "units"):  # People write these on the first row alone.
        filler = next(filter(None, keys), "")
        keys = [key or filler for key in keys]
    return np.unique(keys, return_inverse=True)[1][column.codes]


def _numbers_the_bids(values: Codes, deliveries: Codes, parts_per_curve: float) -> bool:
    """No auction has a single row, and no day has that many auctions."""
    each_row_its_own = len(number_combinations(deliveries, values)[1]) == len(values)
    enough = len(np.unique(values)) >= _FEWEST_SERIAL_NUMBERS
    return (each_row_its_own and enough) or parts_per_curve > _MOST_PERIODS


def _statuses(column: Column) -> bool:
    keys = {word_key(cell) for cell in column.cells[:_MOST_PERIODS]}
    return all(keys & called for called in STATUSES.values()) and len(keys) == len(STATUSES)


def _periods(column: Column) -> bool:
    if len(column.cells) > _MOST_PERIODS:
        return False
    try:
        periods = [parse_period(cell) for cell in column.cells]
    except CellError:
        return all(":" in text(cell) for cell in column.cells)
    return all(p.start is not None or (p.number is not None and p.number <= 100) for p in periods)


def _needs_a_role(table: CellTable, name: str, role: str, what: str) -> FileError:
    return FileError(
        f"{table.source}: column {name} may hold {what}, which are never added up; give "
        f"--{role}-column {name}, choose a value with --where, or give --ignore-columns {name}"
    )
