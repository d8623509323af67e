"""Split plain text into columns with NumPy, making a string only for each distinct cell.

Text is plain if it has no quotes, no spaces before a cell, and as many cells on every line. The
result is then just what the csv module gives, in a fraction of its time.
"""

import numpy as np
from numpy.typing import NDArray

from moran.files import limits
from moran.files.cells.table import Codes, Column

_WORD = 8  # Cells are compared eight bytes at a time, as integers.
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], dtype="<u8")
_LONGEST_CELL = 128  # Every cell of a column takes the memory of its longest.


def plain_columns(lines: str, separator: str) -> list[Column] | None:
    """The unnamed columns of whole lines, or None if the text is not plain."""
    if '"' in lines or "\0" in lines or not separator.isascii():
        return None
    if "\r" in lines:
        lines = lines.replace("\r\n", "\n").replace("\r", "\n")
    data = lines.removesuffix("\n").encode(errors="surrogatepass") + b"\n"
    if (bounds := _cell_bounds(np.frombuffer(data, np.uint8), separator)) is None:
        return None
    padded = data + bytes(_LONGEST_CELL + _WORD)
    word_at = np.ndarray(len(data) + _LONGEST_CELL, "<u8", padded, strides=(1,))
    return [_column(word_at, starts, lengths) for starts, lengths in zip(*bounds, strict=True)]


def _cell_bounds(data: NDArray[np.uint8], separator: str) -> tuple[Codes, Codes] | None:
    """Each cell's first byte and its length, both of shape (columns, rows)."""
    ends = np.flatnonzero((data == ord(separator)) | (data == ord("\n")))
    widths = np.diff(np.flatnonzero(data[ends] == ord("\n")), prepend=-1)
    width = int(widths[0])
    # In a single column, a blank line would pass for a row with an empty cell.
    if not 1 < width <= limits.COLUMNS or (widths != width).any():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    lengths = ends - starts
    longest_line = np.diff(ends[width - 1 :: width], prepend=-1).max() + len("\r")
    if lengths.max() > _LONGEST_CELL or longest_line > limits.ROW_CHARACTERS:
        return None
    if (data[starts] == ord(" ")).any():
        return None
    return starts.reshape(-1, width).T, lengths.reshape(-1, width).T


def _column(word_at: NDArray[np.uint64], starts: Codes, lengths: Codes) -> Column:
    """`word_at[i]` holds the eight bytes from byte i on; the others have shape (rows,)."""
    offsets = np.arange(0, max(int(lengths.max()), 1), _WORD)[:, None]
    words = word_at[starts + offsets] & _FIRST_BYTES[(lengths - offsets).clip(0, _WORD)]
    codes, first_rows = _by_first_appearance(words)
    distinct = np.ascontiguousarray(words[:, first_rows].T, "<u8").view(f"S{_WORD * len(words)}")
    cells = b"\n".join(distinct.ravel().tolist()).decode(errors="surrogatepass").split("\n")
    return Column("", cells, codes)


def _by_first_appearance(words: NDArray[np.uint64]) -> tuple[Codes, Codes]:
    """Number the distinct cells among `words`, shape (words, rows), from the top row down.

    That order makes an error name the first faulty row. Returns each row's number, shape (rows,),
    and each number's first row.
    """
    order = words[0].argsort() if len(words) == 1 else np.lexsort(words)
    ordered = words[:, order]
    is_new = np.concatenate([[True], (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)])
    first_equal = np.empty_like(order)
    first_equal[order] = np.minimum.reduceat(order, np.flatnonzero(is_new))[np.cumsum(is_new) - 1]
    is_first = first_equal == np.arange(len(order))
    return (np.cumsum(is_first) - 1)[first_equal], np.flatnonzero(is_first)
