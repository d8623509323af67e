"""Tables in Excel workbooks, through openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

from moran.files import limits
from moran.files.cells.table import CellTable, Row, to_cell
from moran.files.cells.vocabulary import Vocabulary
from moran.files.errors import FileError, quoted, short_message
from moran.files.layout.header import below_header, find_header, first_rows
from moran.notation import listed

_SHEET_ROWS = 2**20  # Excel's own limit.
_SHEETS = 1_000
_PROLOGUE_BYTES = 4096
_ROW_BYTES = limits.MIB


def read_workbook(source: str, data: bytes, vocabulary: Vocabulary) -> CellTable:
    """The table on the option's sheet, or on the only sheet that has one."""
    try:
        _check_archive(source, data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, not values.
            return _read(source, _open(source, data), vocabulary)
    except FileError:
        raise
    except Exception as error:  # Damage surfaces from zipfile, XML and openpyxl as almost any type.
        raise FileError(f"{source}: is a damaged workbook ({short_message(error)})") from error


def _check_archive(source: str, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise FileError(f"{source}: is a zip archive but no xlsx workbook; unpack it first")
        # zipfile never yields more of a member than the size declared here.
        members = archive.infolist()
        limits.check_expansion(source, len(data), sum(member.file_size for member in members))
        for member in members:
            with archive.open(member) as part:
                _check_part(source, part, is_sheet=member.filename.startswith("xl/worksheets/"))


def _check_part(source: str, part: IO[bytes], *, is_sheet: bool) -> None:
    if b"<!DOCTYPE" in part.read(_PROLOGUE_BYTES):
        raise FileError(f"{source}: declares XML entities, which no workbook does")
    # openpyxl holds a whole row in memory, at about 80 times the size of its XML.
    while is_sheet and len(block := part.read(_ROW_BYTES)) == _ROW_BYTES:
        if b"row" not in block:
            raise FileError(
                f"{source}: has a row or formats longer than the limit of {_ROW_BYTES:,} bytes; "
                "save the sheet as CSV"
            )


def _open(source: str, data: bytes) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise FileError(f"{source}: reading xlsx needs openpyxl: pip install openpyxl") from None
    return openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )


def _read(source: str, book: Any, vocabulary: Vocabulary) -> CellTable:
    limits.check(source, len(book.worksheets), _SHEETS, "sheets")
    sheet = _choose_sheet(source, book.worksheets, vocabulary)
    if len(book.worksheets) == 1:
        return below_header(source, _rows(source, sheet), vocabulary)
    table = below_header(f"{source}, sheet {quoted(sheet.title)}", _rows(source, sheet), vocabulary)
    others = listed(quoted(other.title) for other in book.worksheets if other is not sheet)
    return replace(table, notes=(f"read sheet {quoted(sheet.title)}, not {others}",))


def _choose_sheet(source: str, sheets: list[Any], vocabulary: Vocabulary) -> Any:
    if given := vocabulary.options.sheet:
        for sheet in sheets:
            if sheet.title.strip().casefold() == str(given).strip().casefold():
                return sheet
        titles = listed(quoted(sheet.title) for sheet in sheets)
        raise FileError(f"{source}: has no --sheet {quoted(given)}, only {titles}")
    tables = [sheet for sheet in sheets if _has_table(source, sheet, vocabulary)] or sheets
    if len(tables) > 1:
        titles = listed(quoted(sheet.title) for sheet in tables)
        raise FileError(f"{source}: has the sheets {titles}; choose one with --sheet")
    return tables[0]


def _has_table(source: str, sheet: Any, vocabulary: Vocabulary) -> bool:
    head = [row for _, row in first_rows(_rows(source, sheet))]
    header = find_header(head, vocabulary)
    return header is not None and header.roles >= vocabulary.enough


def _rows(source: str, sheet: Any) -> Iterator[tuple[int, Row]]:
    # Some writers declare too small a range, and openpyxl would drop the rows beyond it.
    sheet.reset_dimensions()
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(values)
        limits.check(source, number, _SHEET_ROWS, "rows in a sheet")
        limits.check(source, cells, limits.CELLS, "cells")
        yield number, ["" if value is None else to_cell(value) for value in values]
