"""Prepare an xlsx workbook for calamine.

calamine gives an empty cell for an error such as #REF! and for a formula that was never
calculated, so their bids would vanish. Both are turned into text here, which the reader refuses
wherever it needs a value.
"""

import io
import re
import zipfile

from moran.files import limits
from moran.files.cells.table import UNCALCULATED
from moran.files.sources.archives import Archive

WORKBOOK_PART = "xl/workbook.xml"

_ERROR_TYPE = re.compile(rb"""( t=["'])e(?=["'][^<>]*>)""")
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")
_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>\s[^<>]*|)>\s*"
    rb"<(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</(?P=prefix)f>)\s*"
    rb"(?:<(?P=prefix)v\s*/>|<(?P=prefix)v>(?P<zero>0?)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d{1,9})["'][^<>/]*>""")


def prepared(archive: Archive, packed_bytes: int) -> bytes:
    """The workbook, repacked with those cells as text."""
    limits.check_expansion(archive.source, packed_bytes, archive.unpacked_bytes)
    parts = dict(archive.members())
    # XlsxWriter saves 0 for every formula, and asks Excel to calculate when it opens the file.
    zero_is_unknown = bool(_RECALCULATE.search(parts[WORKBOOK_PART]))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as repacked:
        for name, part in parts.items():
            if b"sheetData" in part:
                _check_extent(archive.source, part)
                part = _with_faults_as_text(part, zero_is_unknown)
            repacked.writestr(name, part)
    return file.getvalue()


def _check_extent(source: str, sheet: bytes) -> None:
    """calamine allocates the whole rectangle around the cells, however few they are."""
    letters, rows = set(), 0
    for cell in _FILLED_CELL.finditer(sheet):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    numbers = (
        sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(column)))
        for column in letters
    )
    limits.check(source, rows * max(numbers, default=0), limits.CELLS, "cells")


def _with_faults_as_text(sheet: bytes, zero_is_unknown: bool) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        is_empty_text = _TYPE.findall(cell["attributes"]) == [b"str"] and cell["zero"] == b""
        if is_empty_text or (cell["zero"] and not zero_is_unknown):
            return cell[0]
        attributes = _TYPE.sub(b"", cell["attributes"])
        return b'<c%s t="str"><v>%s</v></c>' % (attributes, UNCALCULATED.encode())

    return _ERROR_TYPE.sub(rb"\1str", _FORMULA.sub(marked, sheet))
