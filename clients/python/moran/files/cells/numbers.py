"""Numbers under either decimal mark, with thousands marks, signs and units as people type them.

A table has one decimal mark. Each cell is read both ways, and a cell that only one mark can read
(12.5, 1.234,5) settles it for the cells that both can (1.234).
"""

import itertools
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from moran._types import Floats
from moran.files.cells.table import Cell, CellTable, Column, Mask, text
from moran.files.cells.vocabulary import UNIT, standard_unit
from moran.files.errors import FileError
from moran.files.options import DecimalMark

_LONGEST = 64
_LARGEST = 1e100  # Sums of any number of rows stay finite.
_SPELLINGS = str.maketrans("\u2212\u2013\u2019", "--'")
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]{1,2}|\.[0-9]{4,})?")
_WITH_UNIT = re.compile(rf"([-+(]?)(?:({UNIT}) ?)?(.*?)(?: ?({UNIT}))?", re.IGNORECASE)


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands}])(?:\d{{3}}(?P=gap))*\d{{3}}"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if "," in thousands else ""
    whole = rf"(?:{grouped}{lakhs}|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_POINT, _COMMA = _number_pattern(".", ", '"), _number_pattern(",", ". '")
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column of numbers, shape (rows,) and NaN where empty, with the unit typed beside them."""

    values: Floats
    unit: str
    notes: tuple[str, ...] = ()


def _readings(cell: Cell) -> tuple[float, float, str]:
    """The value under a decimal point and under a comma (NaN where none), and the unit."""
    if not isinstance(cell, str):
        return cell, cell, ""
    if len(cell) <= _LONGEST and _PLAIN.fullmatch(cell):
        return float(cell), math.nan if "." in cell else float(cell), ""
    spelled = unicodedata.normalize("NFKC", text(cell)).translate(_SPELLINGS)
    match = _WITH_UNIT.fullmatch(spelled) if len(spelled) <= _LONGEST else None
    # NFKC would also turn a footnote mark, as in 12², into a digit.
    if match is None or any(c.isdigit() and not c.isdecimal() for c in cell.replace("m³", "")):
        return math.nan, math.nan, ""
    digits = match[1] + match[3]
    if digits.startswith("(") and digits.endswith(")"):
        digits = "-" + digits[1:-1]
    elif digits.endswith("-"):
        digits = "-" + digits[:-1]
    return (
        float(digits.translate(_FROM_POINT)) if _POINT.fullmatch(digits) else math.nan,
        float(digits.translate(_FROM_COMMA)) if _COMMA.fullmatch(digits) else math.nan,
        standard_unit((match[2] or "") + (match[4] or "")),
    )


def is_number(cell: Cell) -> bool:
    point, comma, _ = _readings(cell)
    return not (math.isnan(point) and math.isnan(comma))


@dataclass(frozen=True, eq=False)
class _BothMarks:
    column: Column
    values: dict[DecimalMark, Floats]  # Each of shape (distinct cells,).
    unit: str

    def only(self, mark: DecimalMark) -> int | None:
        """The first row that this mark alone can read."""
        other = self.values["comma" if mark == "point" else "point"]
        return self._first(~np.isnan(self.values[mark]) & np.isnan(other))

    def ambiguous(self, holding: str = "") -> int | None:
        """The first row that the two marks read differently, among cells holding that text."""
        differ = np.abs(self.values["point"] - self.values["comma"]) > 0
        for code in np.flatnonzero(differ).tolist():
            differ[code] = holding in unicodedata.normalize("NFKC", str(self.column.cells[code]))
        return self._first(differ)

    def _first(self, cells: Mask) -> int | None:
        return int(np.argmax(cells[self.column.codes])) if cells.any() else None


def read_numbers(
    table: CellTable,
    columns: Sequence[Column],
    given: DecimalMark | None,
    usual: DecimalMark | None = None,
    advice: str = "",
) -> list[Numbers]:
    """Read columns under the given mark, else the one they show, else the format's usual one."""
    read = [_read_with_both_marks(table, column, advice) for column in columns]
    mark = given or _shown_mark(table, read) or usual or _only_sensible_mark(table, read)
    other: DecimalMark = "comma" if mark == "point" else "point"
    for both in read:
        if (row := both.only(other)) is not None:
            raise table.error(row, both.column, f"is not a number with --decimal {mark}")
    return [_read_with_mark(mark, table, both, chosen=given is not None) for both in read]


def _read_with_mark(
    mark: DecimalMark, table: CellTable, both: _BothMarks, *, chosen: bool
) -> Numbers:
    values = both.values[mark][both.column.codes] + 0.0  # Adding zero turns -0.0 into 0.0.
    row = None if chosen else both.ambiguous(holding="." if mark == "comma" else ",")
    if row is None:
        return Numbers(values, both.unit)
    # Between commas, one stray "1,5" must not turn every 12.125 into twelve thousand.
    if mark == "comma" and table.separator == ",":
        raise _ambiguous(table, both, row)
    cell = text(both.column.at(row))
    note = f"read {both.column.name} {cell} as {values[row]:g}, for the decimal mark is a {mark}"
    return Numbers(values, both.unit, (note,))


def _read_with_both_marks(table: CellTable, column: Column, advice: str) -> _BothMarks:
    values = _plain_readings(column.cells)
    unit = ""
    for code in np.flatnonzero(~(np.abs(values[0]) <= _LARGEST)).tolist():
        cell = column.cells[code]
        point, comma, typed = _readings(cell)
        cause = ""
        if math.isnan(point) and math.isnan(comma) and text(cell):
            cause = f"is not a number{advice}"
        elif abs(point) > _LARGEST or abs(comma) > _LARGEST:
            cause = "is not a finite number of any sensible size"
        elif typed and unit and typed != unit:
            cause = f"is not in {unit} like the rows above; convert the column to one unit"
        if cause:
            raise table.error(column.first_row(code), column, cause)
        values[0, code], values[1, code], unit = point, comma, unit or typed
    return _BothMarks(column, {"point": values[0], "comma": values[1]}, unit)


def _plain_readings(cells: Sequence[Cell]) -> Floats:
    """Shape (2, cells): the values of `_readings` for stored and plain numbers, else NaN."""
    is_text = np.fromiter(map(isinstance, cells, itertools.repeat(str)), bool)
    plain, has_point = ~is_text, np.zeros(len(cells), dtype=bool)
    if texts := cast(list[str], list(itertools.compress(cells, is_text.tolist()))):
        plain[is_text], has_point[is_text] = _plain_texts(texts)
    point = np.full(len(cells), np.nan)
    point[plain] = np.fromiter(map(float, itertools.compress(cells, plain.tolist())), np.float64)
    return np.stack([point, np.where(has_point, np.nan, point)])


def _plain_texts(texts: list[str]) -> tuple[Mask, Mask]:
    """Which texts `_PLAIN` matches and which have a point, found for all of them at once."""
    lengths = np.fromiter(map(len, texts), np.int64)
    ends = np.cumsum(lengths + 1) - 1
    starts = ends - lengths
    # Replacing keeps one byte for each character.
    data = np.frombuffer((" ".join(texts) + " ").encode("ascii", "replace"), np.uint8)
    digits = np.add.reduceat((data >= ord("0")) & (data <= ord("9")), starts, dtype=np.int32)
    points = np.flatnonzero(data == ord("."))
    point_at = ends.copy()
    point_at[np.searchsorted(ends, points)] = points
    signed, has_point = data[starts] == ord("-"), point_at < ends
    whole, decimals = point_at - starts - signed, ends - point_at - 1
    plain = (digits + signed + has_point == lengths) & (whole > 0) & (lengths <= _LONGEST)
    return plain & (decimals != 0) & (decimals != 3), has_point


def _shown_mark(table: CellTable, read: list[_BothMarks]) -> DecimalMark | None:
    marks: tuple[DecimalMark, ...] = ("point", "comma")
    shown = {
        mark: min(rows, key=lambda found: found[0])
        for mark in marks
        if (rows := [(row, both.column) for both in read if (row := both.only(mark)) is not None])
    }
    if len(shown) < len(marks):
        return next(iter(shown), None)
    first, second = sorted(shown, key=lambda mark: shown[mark][0])
    row, column = shown[first]
    raise table.error(
        *shown[second],
        f"has a decimal {second}, but {text(column.at(row))!r} on {table.place(row)} has a "
        f"decimal {first}; write all numbers one way",
    )


def _only_sensible_mark(table: CellTable, read: list[_BothMarks]) -> DecimalMark:
    for both in read:
        # Where commas part the cells, a bare 1.234 is what it seems.
        row = both.ambiguous(holding="," if table.separator == "," else "")
        if row is not None:
            raise _ambiguous(table, both, row)
    return "point"


def _ambiguous(table: CellTable, both: _BothMarks, row: int) -> FileError:
    point, comma = (values[both.column.codes[row]] for values in both.values.values())
    cause = f"is ambiguous: {point:g} with --decimal point, {comma:g} with --decimal comma"
    return table.error(row, both.column, cause)
