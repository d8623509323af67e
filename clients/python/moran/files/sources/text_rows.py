"""Cut text into rows of cells, each with the line that it starts on.

A plain stretch is split as a whole. Any other goes through the csv module row by row, which is
where every fault is found and its line named.
"""

import csv
import io
from collections import deque
from collections.abc import Iterator

from moran.files import limits
from moran.files.cells.table import Row, RowBlock, Rows
from moran.files.errors import FileError, short_message
from moran.files.sources.plain_text import plain_columns

_BLOCK_CHARACTERS = 2**18


class TextRows:
    """The rows of a stream. Either way of reading goes on from where the other stopped."""

    def __init__(self, source: str, stream: io.TextIOBase, separator: str) -> None:
        self._source = source
        self._stream = stream
        self._separator = separator
        self._read_ahead = deque[str]()
        self._line = 1

    def one_by_one(self) -> Iterator[tuple[int, Row]]:
        row_length = 0
        ended = False

        def lines() -> Iterator[str]:
            nonlocal row_length, ended
            while piece := self._read_ahead.popleft() if self._read_ahead else self._read_line():
                row_length += len(piece)
                if row_length > limits.ROW_CHARACTERS:
                    raise self._error(
                        f"the row is longer than the limit of {limits.ROW_CHARACTERS:,} "
                        "characters; is a quote left open?"
                    )
                yield piece
            ended = True

        first_line = self._line
        reader = csv.reader(lines(), delimiter=self._separator, skipinitialspace=True)
        try:
            for row in reader:
                # The reader asks for more after the last line only from inside a quoted cell.
                if ended:
                    raise self._error("a quote opens and is never closed")
                line, self._line, row_length = self._line, first_line + reader.line_num, 0
                yield line, row
        except csv.Error as error:
            raise self._error(short_message(error)) from None

    def in_blocks(self) -> Rows:
        """The same rows, many at once where the text allows."""
        while stretch := self._stream.read(_BLOCK_CHARACTERS) + self._read_line():
            if columns := plain_columns(stretch, self._separator):
                block = RowBlock(self._line, columns)
                self._line = block.lines.stop
                yield block
                continue
            self._read_ahead.extend(io.StringIO(stretch, newline=""))
            for row in self.one_by_one():
                yield row
                if not self._read_ahead:
                    break

    def _read_line(self) -> str:
        return self._stream.readline(limits.ROW_CHARACTERS + 1)

    def _error(self, cause: str) -> FileError:
        return FileError(f"{self._source}, line {self._line}: {cause}")
