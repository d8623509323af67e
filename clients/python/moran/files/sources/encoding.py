"""Find a text's encoding.

Unicode marks itself. Code pages do not, but they agree on digits and ASCII, so they differ only in
words: the one that yields the most known words is taken. A wrong choice can then only turn a word
into an unknown one, which is refused.
"""

import codecs
import itertools
import re
from dataclasses import dataclass

from moran.files.cells.dates import is_date
from moran.files.cells.numbers import is_number
from moran.files.cells.vocabulary import Vocabulary
from moran.files.errors import FileError, quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it begins with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "utf-8", "cp932", "cp1250", "cp1251", "gbk", "cp949")
_SAMPLE_BYTES = 4096
_SAMPLE_PLACES = 40
_CONTEXT_BYTES = 200
_BLOCK = 2**20
_NON_ASCII = re.compile(rb"[\x80-\xff][^\r\n]{0,%d}" % _CONTEXT_BYTES)
_BETWEEN_CELLS = re.compile(r'[,;\t|"\r\n]')


@dataclass(frozen=True)
class Encoding:
    name: str
    guessed: bool = False


def find_encoding(source: str, data: bytes, vocabulary: Vocabulary) -> Encoding:
    """The encoding that the text marks, else the option's, else the one that reads best."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return Encoding(name)
    if given := vocabulary.options.encoding:
        _check_given(source, data, given)
        return Encoding(given)
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 > 4 * min(even, odd):  # Mostly ASCII, in two bytes each.
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    if _decodes(data, "utf-8"):
        return Encoding("utf-8")
    places = itertools.islice(_NON_ASCII.finditer(data), _SAMPLE_PLACES)
    pieces = [data[max(0, m.start() - _CONTEXT_BYTES) : m.end()].splitlines()[-1] for m in places]
    known = {name: _known_words(b"\n".join(pieces), name, vocabulary) for name in _CODE_PAGES}
    best = max(known, key=known.__getitem__)
    return Encoding(best, guessed=list(known.values()).count(known[best]) > 1)


def _decodes(data: bytes, name: str) -> bool:
    blocks = (data[start : start + _BLOCK] for start in range(0, len(data), _BLOCK))
    try:
        for _ in codecs.iterdecode(blocks, name):
            pass
    except UnicodeError:
        return False
    return True


def _check_given(source: str, data: bytes, name: str) -> None:
    try:
        data.decode(name)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FileError(
            f"{source}, line {line}: byte {data[error.start]:#04x} is not {name} text; "
            "give another --encoding, or none"
        ) from None
    except (LookupError, ValueError):
        raise FileError(
            f"--encoding {quoted(name)} is not a text encoding; try utf-8, cp1252 or cp932"
        ) from None


def _known_words(sample: bytes, name: str, vocabulary: Vocabulary) -> int:
    cells = set(_BETWEEN_CELLS.split(sample.decode(name, errors="replace")))
    return sum(
        _letters_known(cell, vocabulary) or is_number(cell) or is_date(cell)
        for cell in cells
        if not cell.isascii() and "\ufffd" not in cell
    )


def _letters_known(cell: str, vocabulary: Vocabulary) -> bool:
    # Words are compared without symbols, so "price¤" must not vouch for the page that gave "¤".
    return any(c.isalpha() and not c.isascii() for c in cell) and vocabulary.knows(cell)
