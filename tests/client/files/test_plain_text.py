"""The ways of reading many cells at once give what reading them one by one gives."""

import csv
import io

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from moran.files import FileError, limits
from moran.files.cells import numbers
from moran.files.cells.table import from_rows
from moran.files.sources import text_rows
from moran.files.sources.plain_text import plain_columns

CELLS = st.sampled_from(
    ["", "1", "12345678", "123456789", "12345678 ", "a b", "売入札量", "\ud800"]
)
ODD_LINES = ["", " ", "1", "1,2,3,4", "1,2,3,", "1, 2,3", " 1,2,3", '"a\nb",2,3', '"', "1,\0,3"]
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])
PLAIN_LINES = st.lists(CELLS, min_size=3, max_size=3).map(",".join)
HEADER = "date,side,price,quantity\n"
BIDS = "2030-01-01,buy,10,1\n" * 20_000


def text_of(lines):
    return st.lists(st.tuples(lines, LINE_ENDS).map("".join), min_size=1, max_size=30).map("".join)


@given(text=text_of(PLAIN_LINES), last_line_ends=st.booleans())
def test_plain_text_is_split_as_the_csv_module_splits_it(text, last_line_ends):
    text = text if last_line_ends else text.rstrip("\r\n")
    expected = zip(*csv.reader(io.StringIO(text, newline="")), strict=True)
    for column, cells in zip(plain_columns(text, ","), expected, strict=True):
        assert column.cells == list(dict.fromkeys(cells))
        assert [column.cells[code] for code in column.codes] == list(cells)


@given(
    text=text_of(PLAIN_LINES | PLAIN_LINES | st.sampled_from(ODD_LINES)),
    block=st.integers(1, 80),
    names=st.sampled_from(["ab", "abc", "abcd"]),
)
@example(text="1,2\n1,2,3,4\n1,2,3\n", block=80, names="abc")
@example(text=",,\n1,2,\n1,2,3\n", block=80, names="ab")
def test_blocks_give_the_table_or_the_error_that_single_rows_give(text, block, names):
    def outcome(way):
        rows = text_rows.TextRows("file", io.StringIO(text, newline=""), ",")
        try:
            table = from_rows("file", names, way(rows))
        except FileError as error:
            return str(error)
        columns = [(column.cells, column.codes.tolist()) for column in table.columns]
        return columns, table.lines.tolist(), table.overlong.tolist(), table.blank_rows

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_rows, "_BLOCK_CHARACTERS", block)
        assert outcome(text_rows.TextRows.in_blocks) == outcome(text_rows.TextRows.one_by_one)


@given(st.lists(st.text("0123456789..--, e\n٣", max_size=7) | st.floats(), max_size=30))
@example(["1.234", "1.2345", "1.", ".5", "-", "", "1.2.3", "1-2", "-0.5", "9" * 64, "9" * 65])
def test_plain_numbers_are_read_together_as_each_is_alone(cells):
    together = numbers._plain_readings(cells)
    for cell, values in zip(cells, together.T, strict=True):
        plain = not isinstance(cell, str) or (numbers._PLAIN.fullmatch(cell) and len(cell) < 65)
        alone = numbers._readings(cell)[:2] if plain else (np.nan, np.nan)
        np.testing.assert_array_equal(values, alone)


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("2030-01-01,buy,z,1\n2030-01-01,buy,a,1\n", "price 'z' is not a number"),
        ("2030-01-01,buy,10,1,5\n", "has more cells than the header's 4"),
        ("2030-01-01,buy,10," + "1" * limits.ROW_CHARACTERS + "\n", "the row is longer than"),
        ('2030-01-01,buy,10,"1\n', "the row is longer than"),
    ],
    ids=["number", "cells", "length", "quote"],
)
def test_a_fault_deep_in_a_long_file_is_placed_on_its_line(refusal, fault, named):
    two_lines = '2030-01-01,"buy\n",10,1\n'
    assert f"line 40004: {named}" in refusal(HEADER + BIDS + two_lines + BIDS + fault + BIDS)
