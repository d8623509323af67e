"""Keep the rows that have a given value in a column, as --where asks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran.display.notation import listed
from moran.files.cells.table import CellTable, Column, text
from moran.files.cells.vocabulary import is_named
from moran.files.errors import FileError, quoted
from moran.files.layout.unread_columns import value_key
from moran.files.options import ReadOptions

# By a column's position, the values of which a row must have one.
Conditions = Mapping[int, frozenset[str]]

_T = TypeVar("_T")


class NoRowMatchesError(FileError):
    """Of several sources, some may hold nothing but other auctions."""


def find_conditions(table: CellTable, options: ReadOptions) -> Conditions:
    names = [column.name for column in table.columns]
    found: dict[int, frozenset[str]] = {}
    for given, value in options.conditions():
        named = [position for position, name in enumerate(names) if name == given]
        named = named or [position for position, name in enumerate(names) if is_named(name, given)]
        if len(named) != 1:
            raise FileError(
                f"{table.source}: --where needs one column {quoted(given)}, but its columns are "
                f"{listed(map(quoted, names))}"
            )
        found[named[0]] = found.get(named[0], frozenset()) | {value_key(value)}
    return found


def matching_rows(table: CellTable, conditions: Conditions) -> CellTable:
    for position, values in conditions.items():
        table = _matching(table, table.columns[position], values)
    return table


def _matching(table: CellTable, column: Column, values: frozenset[str]) -> CellTable:
    rows = column.where(lambda cell: value_key(cell) in values)
    if not rows.any():
        raise NoRowMatchesError(
            f"{table.source}: {quoted(column.name)} has no {listed(map(quoted, sorted(values)))}, "
            f"only {listed(quoted(text(cell)) for cell in column.cells)}; see --where"
        )
    return table.take(rows)


def read_matching(tables: Iterable[CellTable], read: Callable[[CellTable], _T]) -> Iterator[_T]:
    """Read each table. One without a matching row is passed over, unless all are such."""
    unmatched, any_matched = [], False
    for table in tables:
        try:
            result = read(table)
        except NoRowMatchesError as error:
            unmatched.append((table.source, str(error)))
            continue
        any_matched = True
        yield result
    if not any_matched:
        raise FileError(unmatched[0][1])
    if unmatched:
        warn([Code.WHERE_SKIPS_FILES.notice(sources=listed(source for source, _ in unmatched))])
