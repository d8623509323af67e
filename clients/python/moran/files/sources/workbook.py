"""Tables in Excel workbooks, xlsx and xls, through python-calamine."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from moran.display.notation import listed
from moran.files import limits
from moran.files.cells.table import CellTable, Row, to_cell
from moran.files.cells.vocabulary import Vocabulary
from moran.files.errors import FileError, quoted, short_message
from moran.files.layout.header import below_header, find_header, first_rows

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

XLS = b"\xd0\xcf\x11\xe0"

_SHEETS = 1_000


def read_workbook(source: str, data: bytes, vocabulary: Vocabulary) -> CellTable:
    """The table on the option's sheet, or on the only sheet that has one."""
    try:
        import python_calamine as calamine
    except ImportError:
        raise FileError(
            f"{source}: reading a workbook needs python-calamine: pip install python-calamine"
        ) from None
    try:
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            worksheet = calamine.SheetTypeEnum.WorkSheet
            titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == worksheet]
            return _read(source, book, titles, vocabulary)
    except calamine.PasswordError:
        raise FileError(f"{source}: has a password; save it without one") from None
    except BaseException as error:
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        damage = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, FileError) or not damage:
            raise
        raise FileError(f"{source}: is a damaged workbook ({short_message(error)})") from error


def _read(
    source: str, book: "CalamineWorkbook", titles: list[str], vocabulary: Vocabulary
) -> CellTable:
    limits.check(source, len(titles), _SHEETS, "sheets")
    title = _choose_sheet(source, book, titles, vocabulary)
    if len(titles) == 1:
        return below_header(source, _rows(source, book, title), vocabulary)
    table = below_header(f"{source}, sheet {quoted(title)}", _rows(source, book, title), vocabulary)
    others = listed(quoted(other) for other in titles if other != title)
    return replace(table, notes=(f"read sheet {quoted(title)}, not {others}",))


def _choose_sheet(
    source: str, book: "CalamineWorkbook", titles: list[str], vocabulary: Vocabulary
) -> str:
    def has_table(title: str) -> bool:
        head = [row for _, row in first_rows(_rows(source, book, title))]
        header = find_header(head, vocabulary)
        return header is not None and header.roles >= vocabulary.enough

    if given := vocabulary.options.sheet:
        for title in titles:
            if title.strip().casefold() == given.strip().casefold():
                return title
        only = listed(map(quoted, titles))
        raise FileError(f"{source}: has no --sheet {quoted(given)}, only {only}")
    tables = titles if len(titles) == 1 else list(filter(has_table, titles)) or titles
    if len(tables) > 1:
        several = listed(map(quoted, tables))
        raise FileError(f"{source}: has the sheets {several}; choose one with --sheet")
    return tables[0]


def _rows(source: str, book: "CalamineWorkbook", title: str) -> Iterator[tuple[int, Row]]:
    sheet = book.get_sheet_by_name(title)
    if sheet.start is None:
        return
    limits.check(source, sheet.height * sheet.width, limits.CELLS, "cells")
    margin = [""] * sheet.start[1]  # calamine keeps empty rows above a table, but not columns.
    for number, values in enumerate(sheet.iter_rows(), start=1):
        yield number, [*margin, *map(to_cell, values)]
