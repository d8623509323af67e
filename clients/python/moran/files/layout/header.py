"""Find the header among the first rows, below any title."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from moran.files import limits
from moran.files.cells.dates import is_date
from moran.files.cells.numbers import is_number
from moran.files.cells.table import CellTable, Row, Rows, from_rows, text
from moran.files.cells.vocabulary import REPORT_HEADING, ROLES, Vocabulary, word_key
from moran.files.errors import FileError
from moran.files.layout.columns import missing_column

HEAD_ROWS = 100
_HEAD_COLUMNS = 100
_ROWS_TO_DATA = 3  # A row of units and a blank row may stand between header and data.


@dataclass(frozen=True, order=True)
class HeaderCandidate:
    """How much a row looks like the header; the greatest is taken."""

    roles: int
    over_data: bool
    width: int
    earliness: int

    @property
    def index(self) -> int:
        return -self.earliness


def find_header(head: Sequence[Row], vocabulary: Vocabulary) -> HeaderCandidate | None:
    """The row that names most columns, or failing that the widest; none if all are blank."""
    if vocabulary.options.header:
        return _first_data_row(head, vocabulary, len(vocabulary.options.header.split(",")))
    candidates = []
    for index, row in enumerate(head):
        if len(row) > 1 and word_key(row[0]) == REPORT_HEADING:
            return HeaderCandidate(len(ROLES), True, len(row), -index)
        names = [name for cell in row[:_HEAD_COLUMNS] if (name := text(cell))]
        roles = {vocabulary.role(name) or vocabulary.loose_role(name) for name in names} - {None}
        below = head[index + 1 : index + 1 + _ROWS_TO_DATA]
        if names and not text(row[0]) and below and any(map(is_date, below[0][:1])):
            roles.add("date")  # pandas writes an index of dates without a name.
        if roles and any(map(is_date, names)):
            roles = set()  # As in "Date: 2024-01-31".
        over_data = bool(roles) and any(len(r) >= len(names) and _has_value(r) for r in below)
        if names:
            candidates.append(HeaderCandidate(len(roles), over_data, len(names), -index))
    return max(candidates, default=None)


def _first_data_row(
    head: Sequence[Row], vocabulary: Vocabulary, width: int
) -> HeaderCandidate | None:
    for index, row in enumerate(head):
        if len(row) > 1 and _has_value(row):
            return HeaderCandidate(vocabulary.enough, len(row) == width, len(row), -index)
    return None


def _has_value(row: Row) -> bool:
    return any(is_number(cell) or is_date(cell) for cell in row[:_HEAD_COLUMNS])


def first_rows(rows: Iterator[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
    """The rows among which the header is sought."""
    cells = 0
    for line, row in itertools.islice(rows, HEAD_ROWS):
        yield line, row
        cells += len(row)
        if cells > HEAD_ROWS * limits.COLUMNS:
            return


def below_header(
    source: str, rows: Iterator[tuple[int, Row]], vocabulary: Vocabulary, rest: Rows | None = None
) -> CellTable:
    """The table in numbered rows that may begin with a title.

    Once the header is found, `rest` takes over from `rows`, if it is given.
    """
    head = list(first_rows(rows))
    header = find_header([row for _, row in head], vocabulary)
    if header is None:
        raise FileError(f"{source}: is empty, or has no table in its first {HEAD_ROWS} rows")
    if vocabulary.options.header:
        names, body = vocabulary.options.header.split(","), head[header.index :]
    else:
        names, body = [text(cell) for cell in head[header.index][1]], head[header.index + 1 :]
        while not names[-1]:
            names.pop()
    if not header.roles:  # Whatever this is, it is not worth reading to its end.
        table = from_rows(source, names[:_HEAD_COLUMNS], [])
        raise missing_column(table, "price" if "price" in vocabulary.roles else "date")
    rest = itertools.chain(body, rows if rest is None else rest)
    table = from_rows(source, [name.strip() for name in names], rest)
    return replace(table, titles=tuple(row for _, row in head[: header.index]))
