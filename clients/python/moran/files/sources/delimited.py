"""Tables in text: CSV, TSV and their kin."""

import contextlib
import csv
import io
import re
from dataclasses import replace

from moran.files import limits
from moran.files.cells.table import CellTable, Row
from moran.files.cells.vocabulary import Vocabulary
from moran.files.errors import FileError, quoted, short_message
from moran.files.layout.header import HEAD_ROWS, HeaderCandidate, below_header, find_header
from moran.files.sources.encoding import find_encoding
from moran.files.sources.text_rows import TextRows

_SEPARATORS = ",;\t|"
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?\s*', re.IGNORECASE)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\ufffd]")
_OTHER_TEXT = {
    r"<!doctype html|<html": "a web page, as a failed download leaves; download it again",
    r"<\?xml|<\w[^<>]*>[ \r\n]*<\w": "XML, which is not read; save its table as CSV or xlsx",
    r'\{\s*"|\[\s*[{\[]': "JSON, which is not read; save its table as CSV or xlsx",
}
_NO_HEADER = HeaderCandidate(0, False, 0, 0)


def read_delimited(
    source: str, data: bytes, vocabulary: Vocabulary, *, decoded: bool = False
) -> CellTable:
    """The table in encoded text. If `decoded`, the caller had text and the bytes are its UTF-8."""
    encoding = None if decoded else find_encoding(source, data, vocabulary)
    name = encoding.name if encoding else "utf-8-sig"
    # A damaged character becomes U+FFFD, which no date, number or known word holds.
    stream = io.TextIOWrapper(io.BytesIO(data), name, errors="replace", newline="")
    try:
        opening = io.StringIO(stream.read(limits.ROW_CHARACTERS), newline="")
        head = [opening.readline() for _ in range(HEAD_ROWS)]
        _refuse_other_formats(source, "".join(head))
        separator = _separator(head, vocabulary)
        stream.seek(0)
        rows = TextRows(source, stream, separator)
        table = below_header(source, rows.one_by_one(), vocabulary, rows.in_blocks())
    except UnicodeError as error:
        raise FileError(
            f"{source}: is not {name} text ({short_message(error)}); see --encoding"
        ) from None
    guessed = name if encoding and encoding.guessed else ""
    return replace(table, separator=separator, guessed_encoding=guessed)


def _refuse_other_formats(source: str, head: str) -> None:
    for opening, what in _OTHER_TEXT.items():
        if re.match(opening, head.lstrip(), re.IGNORECASE):
            raise FileError(f"{source}: is {what}")
    if _CONTROLS.subn("", head)[1] > len(head) / 10:
        raise FileError(
            f"{source}: is not text, a workbook, Parquet, gzip or zip; if it is text, give its "
            "--encoding"
        )


def _separator(head: list[str], vocabulary: Vocabulary) -> str:
    if given := vocabulary.options.separator:
        separator = _NAMED.get(given.lower(), given)
        if len(separator) != 1 or separator in '"\r\n\0':
            raise FileError(f"--separator takes one character or 'tab', not {quoted(given)}")
        return separator
    if declared := _DECLARED.fullmatch(head[0]):
        return declared[1]
    candidates = {separator: _best_header(head, separator, vocabulary) for separator in _SEPARATORS}
    best = max(candidates, key=candidates.__getitem__)
    # Spaces come last, for they also part the words of any title.
    if candidates[best].roles == 0 and candidates[best].width < 4:
        spaced = _best_header(head, " ", vocabulary)
        if spaced.over_data and spaced.roles >= vocabulary.enough:
            return " "
    return best


def _best_header(head: list[str], separator: str, vocabulary: Vocabulary) -> HeaderCandidate:
    rows: list[Row] = []
    with contextlib.suppress(csv.Error):  # Reading in earnest will name the place.
        rows.extend(csv.reader(filter(None, head), delimiter=separator, skipinitialspace=True))
    return find_header(rows, vocabulary) or _NO_HEADER
