"""A table of raw cells, whatever it was read from.

A column keeps each distinct cell once, and a code for each row. Bids repeat their dates, sides and
prices endlessly, so careful parsing in Python runs on a few thousand cells and NumPy spreads the
results over the rows.
"""

import datetime
import decimal
import itertools
import math
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from moran.files import limits
from moran.files.errors import CellError, FileError, quoted

Cell: TypeAlias = str | float  # A float was stored as a number, so it has no decimal mark to find.
Row: TypeAlias = Sequence[Cell]
Mask: TypeAlias = NDArray[np.bool_]
Codes: TypeAlias = NDArray[np.integer[Any]]

UNCALCULATED = "#UNCALCULATED!"  # Stands for a workbook's formula that has no saved value.

_T = TypeVar("_T")
_BATCH_CELLS = 20_000
_AS_FLOAT = re.compile(r"\d{1,8}[.,]00?|\d(?:[.,]\d{1,16})?e\+0?\d", re.ASCII)


def to_cell(value: object) -> Cell:
    """A value of a workbook or frame as a cell: a number, or text, which is empty if missing."""
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(value, float | np.floating | decimal.Decimal):
        number = float(str(value))  # Through text, a float32 0.1 stays 0.1.
        return "" if math.isnan(number) else number
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else str(value.astype("datetime64[s]"))
    if isinstance(value, np.timedelta64):
        return to_cell(value.astype("timedelta64[s]").item())
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(value)


def text(cell: Cell) -> str:
    """A cell as trimmed text; a whole number has no ".0"."""
    if isinstance(cell, str):
        return cell.strip().strip("\x00\x1a\ufeff\u200b").strip()
    return str(int(cell)) if cell.is_integer() else repr(cell)


def code_text(cell: Cell) -> str:
    """A cell that names something, in lowercase; programs rewrite a 7 as 7.0 or 7E+00."""
    spelled = unicodedata.normalize("NFKC", text(cell)).lower()
    if _AS_FLOAT.fullmatch(spelled) and (number := float(spelled.replace(",", "."))).is_integer():
        return str(int(number))
    return spelled


@dataclass(frozen=True, eq=False)
class Column:
    """A named column: row i holds `cells[codes[i]]`."""

    name: str
    cells: Sequence[Cell]
    codes: Codes

    def at(self, row: int) -> Cell:
        return self.cells[int(self.codes[row])]

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))

    def where(self, test: Callable[[Cell], object]) -> Mask:
        """Shape (rows,): whether each row's cell passes the test."""
        return np.array([bool(test(cell)) for cell in self.cells], dtype=bool)[self.codes]

    def blank(self) -> Mask:
        return ~self.where(text)

    def take(self, rows: Mask) -> "Column":
        """These rows alone, without the cells that only other rows hold."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        renumbered = (np.cumsum(used) - 1).astype(np.int32)
        cells = [self.cells[code] for code in np.flatnonzero(used).tolist()]
        return Column(self.name, cells, renumbered[codes])


def blank_in_all(columns: Sequence[Column]) -> Mask:
    """Shape (rows,): whether the row is blank in every one of these columns."""
    rows = columns[0].blank()
    for column in columns[1:]:  # Few rows are left by now, so few cells need a look.
        rows[rows] = column.take(rows).blank()
    return rows


@dataclass(frozen=True, eq=False)
class CellTable:
    """The rows below a header.

    Attributes:
        source: The name that messages use.
        lines: Shape (rows,), where each row stands in the source, from 1.
        overlong: Shape (rows,), whether the row had cells beyond the header's last.
        blank_rows: The number of blank rows already left out.
        titles: The rows above the header.
        separator: The character between cells; empty unless the source was text.
        guessed_encoding: The code page used, if nothing in the source confirmed it.
    """

    source: str
    columns: tuple[Column, ...]
    lines: Codes
    overlong: Mask
    blank_rows: int = 0
    titles: tuple[Row, ...] = ()
    separator: str = ""
    guessed_encoding: str = ""
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Mask) -> "CellTable":
        if rows.all():
            return self
        columns = tuple(column.take(rows) for column in self.columns)
        return replace(self, columns=columns, lines=self.lines[rows], overlong=self.overlong[rows])

    def place(self, row: int) -> str:
        return f"{'line' if self.separator else 'row'} {self.lines[row]}"

    def row_text(self, row: int) -> str:
        return " ".join(filter(None, (text(column.at(row)) for column in self.columns)))

    def error(self, row: int, column: Column, cause: str) -> FileError:
        """An error at one cell; the cause follows its value."""
        value = text(column.at(row))
        subject = f"{quoted(value)} {cause}" if value else "is empty"
        if value == UNCALCULATED:
            subject = "is a formula without a saved value; open the workbook in Excel and save it"
        if self.guessed_encoding and not value.isascii():
            subject += f" (read as {self.guessed_encoding}; --encoding names another code page)"
        return FileError(f"{self.source}, {self.place(row)}: {column.name[:40]} {subject}")

    def parse(self, column: Column, parser: Callable[[Cell], _T]) -> list[_T]:
        """Parse each distinct cell, placing a `CellError` at the first row that holds it."""
        parsed = []
        for code, cell in enumerate(column.cells):
            try:
                parsed.append(parser(cell))
            except CellError as error:
                raise self.error(column.first_row(code), column, str(error)) from None
        return parsed


class ColumnBuilder:
    """Collects a column batch by batch."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._codebook = defaultdict[Cell, int](itertools.count().__next__)
        self._codes = array("i")

    @property
    def distinct(self) -> int:
        return len(self._codebook)

    def extend(self, cells: Iterable[Cell], rows: Codes | None = None) -> None:
        """Add a row for each cell, or if `rows` is given, the rows that hold `cells[rows]`."""
        codes = np.fromiter(map(self._codebook.__getitem__, cells), np.intc)
        self._codes.frombytes((codes if rows is None else codes[rows]).tobytes())

    def build(self) -> Column:
        return Column(self.name, list(self._codebook), np.array(self._codes, dtype=np.int32))


def check_distinct(source: str, builders: Iterable[ColumnBuilder]) -> None:
    distinct = sum(builder.distinct for builder in builders)
    limits.check(source, distinct, limits.DISTINCT_CELLS, "different cells")


def check_shape(source: str, rows: int, columns: int) -> None:
    limits.check(source, columns, limits.COLUMNS, "columns")
    limits.check(source, rows, limits.ROWS, "rows")
    limits.check(source, rows * columns, limits.CELLS, "cells")


def from_columns(source: str, columns: Sequence[Column]) -> CellTable:
    """A table from columns of one length."""
    rows = len(columns[0].codes) if columns else 0
    return CellTable(source, tuple(columns), np.arange(1, rows + 1), np.zeros(rows, dtype=bool))


@dataclass(frozen=True, eq=False)
class RowBlock:
    """Rows of one length on consecutive lines, given by column to save the work on each row."""

    first_line: int
    columns: Sequence[Column]

    @property
    def lines(self) -> range:
        return range(self.first_line, self.first_line + len(self.columns[0].codes))

    def rows(self) -> Iterator[tuple[int, Row]]:
        cells = (map(column.cells.__getitem__, column.codes.tolist()) for column in self.columns)
        return zip(self.lines, zip(*cells, strict=True), strict=True)


Rows: TypeAlias = Iterable[tuple[int, Row] | RowBlock]


def from_rows(source: str, names: Sequence[str], rows: Rows) -> CellTable:
    """A table from rows of any length, each with its line number or in a block."""
    width = len(names)
    check_shape(source, 0, width)
    builders = [ColumnBuilder(name) for name in names]
    lines, overlong = array("i"), array("i")
    batch: list[Cell] = []
    blank_rows = 0

    def flush(block: RowBlock | None = None) -> None:
        for index, builder in enumerate(builders):
            builder.extend(batch[index::width])
            if block:
                builder.extend(block.columns[index].cells, block.columns[index].codes)
        batch.clear()
        check_shape(source, len(lines), width)
        check_distinct(source, builders)

    for item in _blocks_of_width(rows, width):
        if isinstance(item, RowBlock):
            lines.frombytes(np.arange(item.lines.start, item.lines.stop, dtype=np.intc).tobytes())
            flush(item)
            continue
        line, row = item
        if len(row) != width:
            if row.count("") == len(row):
                blank_rows += 1
                limits.check(source, blank_rows, limits.BLANK_ROWS, "blank rows")
                continue
            if any(text(cell) for cell in row[width:] if cell != ""):
                overlong.append(len(lines))
            row = [*row[:width], *[""] * (width - len(row))]
        lines.append(line)
        batch += row
        if len(batch) >= _BATCH_CELLS:
            flush()
    flush()
    mask = np.zeros(len(lines), dtype=bool)
    mask[np.array(overlong, dtype=np.int32)] = True
    columns = tuple(builder.build() for builder in builders)
    return CellTable(source, columns, np.array(lines), mask, blank_rows)


def _blocks_of_width(rows: Rows, width: int) -> Rows:
    """The rows of any other block go singly, to be cut or padded."""
    for item in rows:
        if isinstance(item, RowBlock) and len(item.columns) != width:
            yield from item.rows()
        else:
            yield item


def number_combinations(*keys: Codes) -> tuple[Codes, Codes]:
    """Number the distinct combinations of keys, each of shape (rows,), in sorted order.

    Returns each row's group, shape (rows,), and each group's first row, shape (groups,).
    """
    groups = first_rows = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        combined = groups * (int(key.max(initial=0)) + 1) + key
        _, first_rows, groups = np.unique(combined, return_index=True, return_inverse=True)
    return groups, first_rows
