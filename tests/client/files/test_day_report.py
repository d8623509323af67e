import datetime
from dataclasses import replace

import pytest

from moran.files import ReadOptions, read_periods
from moran.files.day_report import day_notes, day_report, unplaced_days
from support import toy_market

SPRING, AUTUMN = datetime.date(2024, 3, 31), datetime.date(2024, 10, 27)


def report_of(periods):
    return day_report(periods, {label: bids.report() for label, bids in periods.items()})


@pytest.mark.parametrize("zone", [None, "Europe/Madrid"])
@pytest.mark.parametrize(("day", "hours"), [(SPRING, 23), (AUTUMN, 25)])
def test_a_clock_change_is_no_gap(zone, day, hours):
    bids = toy_market.whole_days(3, day + datetime.timedelta(days=1), hours={str(day): hours})
    periods = read_periods(bids, ReadOptions(timezone=zone))
    report = report_of(periods)
    assert (report.days, report.gaps, report.suspect) == (3, (), ())
    assert unplaced_days(periods) == ([] if zone else [day])
    assert len(day_notes(periods)) == (0 if zone else 1)


def test_an_hour_missing_on_another_day_is_suspect():
    periods = read_periods(toy_market.whole_days(2, hours={"2024-08-03": 23}))
    assert report_of(periods).suspect == ("some periods have no curves on 2024-08-03 (24)",)
    assert unplaced_days(periods) == []


def test_what_many_periods_say_is_said_once():
    bids = toy_market.whole_days(5, count=4)
    bids["quantity"][(bids["date"] == "2024-08-03") & (bids["period"] > 1)] *= 10
    demand, supply = report_of(read_periods(bids)).suspect
    assert demand.startswith("period 2: the last day's demand (2024-08-03) is far larger")
    assert (demand[-15:], supply[-15:]) == ("(likewise 3, 4)",) * 2


def test_each_row_left_out_is_counted_once(read):
    rows = "".join(f"2030-01-14,{n},sell,1,{size}\n" for n in (1, 2, 3) for size in (5, 0))
    report = report_of(read(f"Bids\ndate,period,side,price,quantity\n{rows}", read_periods))
    assert (report.rows_read, report.rows_skipped) == (3, {"title": 1, "zero quantity": 3})


def test_a_zone_unknown_to_this_machine_does_not_stop_the_report():
    periods = read_periods(toy_market.periods())
    elsewhere = {label: replace(bids, time_zone="Mars/Gale") for label, bids in periods.items()}
    assert report_of(elsewhere) == report_of(periods)


EPEX = "Date,Week,Week Day,Hour,Price,Volume,Sale/Purchase\n14/01/2030,3,1,1,5,10,Sell\n"
JEPX = "電力受渡日,商品コード,入札価格,売入札量累積,買入札量累積\n20300114,1,5,10,10\n"


@pytest.mark.parametrize(
    ("content", "given", "zone"),
    [
        (JEPX, None, "Asia/Tokyo"),
        (EPEX, None, "Europe/Berlin"),
        ("# Great Britain\n" + EPEX, None, ""),
        (EPEX, "utc", "UTC"),
    ],
)
def test_the_time_zone_is_the_exchanges_unless_one_is_given(read, content, given, zone):
    assert read(content, timezone=given).time_zone == zone
