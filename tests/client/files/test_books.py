import datetime
import io

import pandas as pd
import polars as pl
import pytest

from moran import MoranWarning
from moran.files import Book, FileError, ReadOptions, read_book

pytestmark = pytest.mark.filterwarnings("error::moran.MoranWarning")

BOOK = Book((), ("7", "2", "7"), ("buy", "sell", "buy"), (12.5, -3.0, 12.5), (100.0, 40.5, 100.0))
ROWS = [("7", "buy", 100, 12.5), (2, "sell", 40.5, -3), (7, "buy", 100, 12.5)]
RECORDS = [dict(zip(("period", "action", "quantity", "price"), row, strict=True)) for row in ROWS]


def read(text, **options):
    return read_book(io.StringIO(text), ReadOptions(**options))


@pytest.mark.parametrize(
    "text",
    [
        "period,side,price,quantity\n7,buy,12.5,100\n2,sell,-3,40.5\n3,buy,1,0\n7,buy,12.5,100\n",
        "Periode;Seite;Preis;Menge\n07;Kauf;12,5;100\n2;Verkauf;-3;40,5\n7;Kauf;12,5;100\n",
        "period,price,quantity\n7,12.5,100\n2,-3,-40.5\n7,12.5,100\n",
        "period,price,buy,sell\n7,12.5,100,\n2,-3,,40.5\n7,12.5,100,0\n",
    ],
)
def test_orders_keep_their_order_and_are_never_added_up(text):
    assert read(text) == BOOK


@pytest.mark.parametrize(
    "source", [ROWS, RECORDS, pd.DataFrame(RECORDS), pl.DataFrame(BOOK.to_dict()), BOOK.to_dict()]
)
def test_lists_and_frames_are_read_as_files_are(source):
    assert read_book(source) == BOOK


@pytest.mark.parametrize("periods", [(), ("0700", "1800"), ("3b", "3"), ("07:00", "18:30")])
def test_a_book_reads_back_to_the_last_digit(periods, tmp_path):
    days = (datetime.date(2024, 8, 4),) * 2
    book = Book(days, periods, ("buy", "sell"), (12.125, 0.1 + 0.2), (1.234, 1e-7 / 3))
    for one in (book, Book()):
        one.to_csv(tmp_path / "book.csv")
        assert read_book(tmp_path / "book.csv") == one


@pytest.mark.parametrize(
    ("heading", "periods", "minutes"),
    [
        ("hour", ["7", "8"], 60),
        ("period", ["18:00-18:30"], 30),
        ("period", ["18:00", "19:00"], None),
        ("period", range(1, 25), None),
    ],
)
def test_only_a_stated_length_of_periods_counts(heading, periods, minutes):
    rows = "".join(f"{period},buy,1,1\n" for period in periods)
    assert read(f"{heading},side,price,quantity\n{rows}").period_minutes == minutes


def test_the_options_choose_rows_and_give_what_a_file_lacks():
    text = "date,period,price,quantity\n2024-08-04,1,5,1\n2024-08-05,1,6,2\n2024-08-05,2,7,3\n"
    book = read(text, date="2024-08-05", period=2, side="supply")
    assert (book.actions, book.prices) == (("sell",), (7,))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("period,price,quantity\n1,5,10\n", "has no side column"),
        ("side,price,quantity\nbuy,5,-10\n", "line 2: quantity '-10' is negative"),
        ("side,price,quantity\nbuy,5,1\nhold,5,1\n", "line 3: side 'hold' is neither"),
        ("side,price,cumulative quantity\nbuy,5,1\n", "running totals"),
        ("side,price,quantity,auction\nbuy,5,1,DA\nsell,5,1,IDA1\n", "never added up"),
        ("period,side,price\n", "has no quantity column"),
        ([("buy", 1, 5), (500, 20.0)], "order 2 has 2 values"),
    ],
)
def test_a_fault_is_named(source, cause):
    with pytest.raises(FileError, match=cause):
        read(source) if isinstance(source, str) else read_book(source)


def test_a_row_that_is_left_out_is_warned_of():
    with pytest.warns(MoranWarning, match="left out the footer row 'sel 300'"):
        assert len(read("side,price,quantity\nbuy,5,1\nsel,,300\n")) == 1


def test_files_are_joined_only_if_they_are_alike():
    def files(*texts):
        return [io.StringIO(text) for text in texts]

    plain = "side,price,quantity (MW)\nbuy,5,1\n"
    assert read_book(files(plain, plain.replace("5", "6"))).prices == (5, 6)
    with pytest.raises(FileError, match="differ in quantity_unit, MW and kW"):
        read_book(files(plain, plain.replace("MW", "kW")))
    with pytest.raises(FileError, match="have dates or periods and others none"):
        read_book(files(plain, "period,side,price,quantity\n1,buy,5,1\n"))
