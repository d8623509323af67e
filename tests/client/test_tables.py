import csv
import datetime
import io
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moran
from moran.display import notation

DAY = datetime.date(2024, 8, 3)


def through_csv(*cells):
    text = io.StringIO(newline="")
    moran.Table([str(n) for n in range(len(cells))], [cells]).to_csv(text)
    _, row = csv.reader(io.StringIO(text.getvalue(), newline=""))
    return row


def test_a_table_is_arrays_and_frames():
    table = moran.Table(("date", "price"), [(DAY, 0.0), (DAY, None)])
    np.testing.assert_array_equal(table["price"], [0, np.nan])
    assert table.to_polars().rows() == [(DAY, 0.0), (DAY, None)]
    assert table.to_pandas()["price"].isna().tolist() == [False, True]
    assert len(table) == 2


def test_a_missing_frame_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(ImportError, match="pip install polars"):
        moran.Table(["a"], []).to_polars()


def test_csv_disarms_formulas_but_not_negative_numbers():
    cells = ("=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "EUR/MWh", -1.5, None)
    assert through_csv(*cells) == [
        "'=1+1",
        "'+A1",
        "'-A1",
        "'@SUM(A1)",
        "'\t=1",
        "EUR/MWh",
        "-1.5",
        "",
    ]


@given(st.text('=+-@\t\r\n", a'), st.floats(allow_nan=False))
def test_any_text_stays_one_inert_cell_and_numbers_stay_exact(text, number):
    cell, figure = through_csv(text, number)
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert float(figure) == number


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (1e-4, "<0.1%"), (0.004, "0.4%"), (0.5, "50%"), (0.996, "99.6%"), (1, "100%")],
)
def test_a_chance_reads_as_certain_only_when_it_is(share, text):
    assert notation.percent(share) == text


def test_small_prices_keep_their_digits():
    shown = [notation.price(price) for price in (0.0, 0.01, 0.0456, -0.00123, 1234.5)]
    assert shown == ["0.00", "0.01", "0.0456", "-0.00123", "1,234.50"]
