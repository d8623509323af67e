"""Reading the prices that auctions would have had with orders added."""

import pandas as pd
import pytest

from moran.files.depth import read_depth
from moran.files.periods.dated_values import of_each_period

ROWS = "date,period,quantity,price\n2030-06-01,1,-500,8.25\n2030-06-01,1,500,9\n"
JEPX = "年月日,時刻コード,システムプライス,売500MW,買500MW\n2030/06/01,1,99,8.25,9\n"


def by_period(sources, options):
    found = read_depth(sources, options, of_each_period).prices
    return {(str(day), period.label): prices for (day, period), prices in found.items()}


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        JEPX,
        JEPX.encode("cp932"),
        ROWS + "2030-06-01,1,1000,\n",
        "Datum;Periode;Menge (MW);Preis\n01.06.2030;1;-500;8,25\n01.06.2030;1;500;9\n",
        "date,period,side,quantity,price\n2030-06-01,1,sell,500,8.25\n2030-06-01,1,buy,500,9\n",
        pd.DataFrame({"date": "2030-06-01", "period": 1, "price": [9, 8.25], "mw": [500, -500]}),
    ],
)
def test_every_form_gives_the_same_depth(read, content):
    assert read(content, by_period) == {("2030-06-01", "1"): {-500: 8.25, 500: 9}}


def test_several_rows_for_the_hour_that_the_clock_repeats_are_one_auction(read):
    content = "time,quantity,price\n" + "".join(
        f"2030-10-27 {hour}:00,{order},5\n" for hour in ("01", "02", "03") for order in (-1, 1)
    )
    found = read(content, by_period, timezone="Europe/Berlin")
    assert found == {("2030-10-27", f"0{hour}00"): {-1: 5, 1: 5} for hour in (1, 2, 3)}


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (ROWS.replace("-500", "500"), {}, "line 3: price '9' is a second price for the quantity"),
        (ROWS.replace("-500", ""), {}, "line 2: quantity is empty"),
        (ROWS.replace("8.25", "high"), {}, "line 2: price 'high' is not a number"),
        (ROWS.replace("quantity", "order"), {}, "name it with --quantity-column"),
        ("date,quantity,price\n2030-06-01,0,5\n", {}, ": no row that was asked for has an order"),
        (JEPX, {"area": "Tokyo"}, "clears only the system price again"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(refusal, content, options, cause):
    assert cause in refusal(content, reader=by_period, **options)
