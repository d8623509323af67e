import datetime

import pytest

from moran.files import read_periods, read_published
from moran.files.published import read_period_published

FIRST, SECOND = datetime.date(2030, 1, 14), datetime.date(2030, 1, 15)


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("date,price,volume,note", {}),
        ("Datum,Spotpreis (EUR/MWh),Menge,note", {}),
        ("date,Day-ahead Price [EUR/MWh],volume,Price note", {}),
        ("date,DK1,price,note", {"price_column": "dk1"}),
        ("date,PUN,volume,note", {"ignore_columns": "volume"}),
    ],
)
def test_the_price_column_is_found(read, header, options):
    rows = "\n2030-01-15,-2,900,a\n2030-01-14,10.5,see below,b\n2030-01-16,-,1,c\n"
    assert read(header + rows, read_published, **options) == {FIRST: 10.5, SECOND: -2}


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("date,DK1,DK2\n2030-01-14,1,2\n", "'DK1', 'DK2' could each be the price column"),
        ("date,price,volume\n2030-01-14,,900\n", "is empty"),
        ("date,spot price,volume\n2030-01-14,-,900\n", "is empty"),
        ("date,price\n2030-01-14,1\n2030-01-14,2\n", "line 3: price '2' is a second value"),
        ("date,hour,price\n2030-01-14,1,1\n2030-01-14,2,2\n", "choose one with --period"),
    ],
)
def test_faults_are_named(refusal, content, named):
    assert named in refusal(content, reader=read_published)


@pytest.mark.filterwarnings("ignore:.*keep their numbers")
@pytest.mark.parametrize(("zone", "last"), [(None, "23"), ("Europe/Madrid", "24")])
def test_prices_get_the_labels_of_their_curves(read, zone, last):
    rows = "".join(f"2030-03-31,{hour},sell,{hour},1\n" for hour in range(1, 24))
    content = "date,period,side,price,quantity\n" + rows
    prices = read(content, read_period_published, timezone=zone)
    curves = read(content, read_periods, timezone=zone)
    by_label = {period.label: price for (_, period), price in prices.items()}
    assert by_label == {label: bids.curves[0].prices[0] for label, bids in curves.items()}
    assert by_label[last] == 23
