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


ZONES = "date,Area,price\n2030-01-14,BZN|DK1,1\n2030-01-14,BZN|DK2,2\n"


def test_one_area_of_several_is_chosen(read, refusal):
    assert "--where" in refusal(ZONES, reader=read_published)
    assert read(ZONES, read_published, area="dk2") == {FIRST: 2}
    assert read(ZONES, read_published, where="area=BZN|DK1") == {FIRST: 1}
    with pytest.warns(UserWarning, match="read as one series"):
        read(ZONES.replace("14,BZN|DK2", "15,BZN|DK2"), read_published)


def test_prices_have_one_currency(refusal):
    content = "date,price,currency\n2030-01-14,1,EUR\n2030-01-15,4,PLN\n"
    assert "'EUR', 'PLN'" in refusal(content, reader=read_published)
    files = ["date,price (EUR/MWh)\n2030-01-14,1", "date,price (PLN/MWh)\n2030-01-15,4"]
    assert "different price units" in refusal(files, reader=read_published)


def test_hours_and_quarter_hours_are_not_silently_one_series(read):
    content = "MTU,price\n2030-01-14 18:00 - 19:00,1\n2030-01-15 18:00 - 18:15,2\n"
    with pytest.warns(UserWarning, match="periods of 15, 60 minutes"):
        read(content, read_published, period="18:00")
    assert read(content, read_published, period="18:00", period_minutes=15) == {SECOND: 2}
