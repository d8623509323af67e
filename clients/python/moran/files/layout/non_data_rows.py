"""Set aside, and count, the rows that are not data: titles, blanks, units, totals and footers.

A row is set aside only if nothing in it looks like data, or if it calls itself a total or a
comment. All others go on to be parsed, where a fault stops the reading.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran.files.cells.dates import is_date
from moran.files.cells.numbers import is_number
from moran.files.cells.table import UNCALCULATED, Cell, CellTable, Column, Mask, blank_in_all, text
from moran.files.cells.vocabulary import TOTALS, UNIT, Vocabulary, word_key
from moran.files.errors import FileError, quoted
from moran.files.layout.columns import Layout

_COMMENT = re.compile(r"#(?!#|N/A|NV|[A-Z/0]+[!?])")  # But not a spreadsheet's #REF! or ####.
_CUT_DATE = re.compile(r"\d+[./-][\d./-]*")  # The end of an interrupted download.
_UNIT_CELL = re.compile(rf"[(\[]?({UNIT})[)\]]?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class DataRows:
    """A table's data rows.

    Attributes:
        units: By column name, what a row of units below the header says.
    """

    table: CellTable
    skipped: Counter[str]
    units: dict[str, str]
    notes: tuple[str, ...]


def find_data_rows(
    table: CellTable, layout: Layout, values: Sequence[int], vocabulary: Vocabulary
) -> DataRows:
    """Keep the data rows; `values` are the positions of the columns of numbers."""
    _refuse_data_above_header(table, layout, values)
    blank = blank_in_all(table.columns) & ~table.overlong
    dated, data = _looks_like_data(table, layout, values, vocabulary)
    kinds = {
        "blank": blank,
        "comment": table.columns[0].where(lambda cell: _COMMENT.match(text(cell))),
        "repeated header": _repeats_header(table, ~dated),
        "total": _totals(table, layout, dated),
    }
    kept = ~np.logical_or.reduce(list(kinds.values()))
    data &= kept
    if not data.any():
        unread = kept & np.logical_or.reduce([table.columns[p].where(is_number) for p in values])
        data = unread  # Parsing will say what is wrong with these rows.
    if not data.any():
        raise FileError(f"{table.source}: has no rows of data below its header")
    kinds["units"], kinds["footer"] = _units_and_footers(data, kinds["repeated header"])

    skipped = Counter(title=len(table.titles), blank=table.blank_rows)
    notes, keep = [], np.ones(len(table), dtype=bool)
    for kind, rows in kinds.items():
        rows &= keep
        keep &= ~rows
        skipped[kind] += int(rows.sum())
        if rows.any() and kind not in ("blank", "repeated header"):
            row = int(rows.argmax())
            notes.append(
                f"left out the {kind} row {quoted(table.row_text(row))} on {table.place(row)}"
            )
    _refuse_overlong(table, keep)
    return DataRows(table.take(keep), +skipped, _units(table, kinds["units"]), tuple(notes))


def _looks_like_data(
    table: CellTable, layout: Layout, values: Sequence[int], vocabulary: Vocabulary
) -> tuple[Mask, Mask]:
    """The rows with a date, and those with a date, a side, or the numbers of a bid or covariate."""
    columns = layout.columns(table)
    dated = columns["date"].where(is_date) if "date" in columns else np.zeros(len(table), bool)
    data = dated | columns["side"].where(vocabulary.side) if "side" in columns else dated.copy()
    if "date" in columns:
        data |= columns["date"].where(lambda cell: _CUT_DATE.fullmatch(text(cell)))
    rest = ~data
    numbers = sum(table.columns[position].take(rest).where(_is_value) * 1 for position in values)
    data[rest] = numbers >= (2 if "price" in columns else 1)
    return dated, data


def _is_value(cell: Cell) -> bool:
    return cell == UNCALCULATED or is_number(cell)


def _repeats_header(table: CellTable, among: Mask) -> Mask:
    """Daily files joined end to end keep their headers."""
    rows = among.copy()
    for column in table.columns:
        rows[rows] = _equal_to(column.take(rows), word_key(column.name))
    return rows


def _equal_to(column: Column, key: str) -> Mask:
    return column.where(lambda cell: word_key(cell) == key)


def _totals(table: CellTable, layout: Layout, dated: Mask) -> Mask:
    """A dated row is a total only by its side or period: a bidder may well be called Total."""

    def is_total(cell: Cell) -> bool:
        return word_key(cell) in TOTALS

    rows = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        rows[~dated] |= column.take(~dated).where(is_total)
    columns = layout.columns(table)
    if "date" in columns:  # With its date mistyped, that bidder's row is still no total.
        rows &= ~columns["date"].where(lambda cell: re.search(r"\d\D+\d+\D+\d", text(cell)))
    elif "price" in columns:
        rows &= table.columns[0].where(is_total) | ~columns["price"].where(is_number)
    for role in columns.keys() & {"side", "period"}:
        rows |= columns[role].where(is_total)
    return rows


def _units_and_footers(data: Mask, headers: Mask) -> tuple[Mask, Mask]:
    """The rows between a header and its first data row, and those after its last."""
    section = np.cumsum(headers)
    seen = np.cumsum(data)
    at_start = np.concatenate([[0], seen[headers]])[section]
    at_end = np.concatenate([seen[headers], seen[-1:]])[section]
    return ~data & (seen == at_start), ~data & (seen == at_end)


def _units(table: CellTable, rows: Mask) -> dict[str, str]:
    return {
        column.name: match[1]
        for column in table.columns
        for cell in column.take(rows).cells
        if (match := _UNIT_CELL.fullmatch(text(cell)))
    }


def _refuse_overlong(table: CellTable, keep: Mask) -> None:
    if (overlong := table.overlong & keep).any():
        advice = (
            "numbers with a comma need quotes, or another separator"
            if table.separator == ","
            else "name every column"
        )
        raise FileError(
            f"{table.source}, {table.place(int(overlong.argmax()))}: has more cells than the "
            f"header's {len(table.columns)}; {advice}"
        )


def _refuse_data_above_header(table: CellTable, layout: Layout, values: Sequence[int]) -> None:
    date = layout.positions.get("date")
    for row in table.titles:
        dated = len(row) >= len(table.columns) and (date is None or is_date(row[date]))
        if dated and all(is_number(row[position]) for position in values):
            raise FileError(
                f"{table.source}: {quoted(' '.join(map(text, row)))} looks like data, but stands "
                "above the header; move the header to the top"
            )
