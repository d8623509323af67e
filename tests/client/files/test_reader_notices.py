"""Each warning of a reader has its code, and says what it concerns."""

import datetime

import pytest

import moran
from moran.files import Bids, read_bids, read_book, read_covariates, read_periods
from moran.files.day_report import day_notes, day_report
from support import toy_market

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")

HEAD = "date,side,price,quantity"


def jan(*days):
    return tuple(datetime.date(2030, 1, day) for day in days)


def day(number, size=5, steps=1):
    return "".join(f"2030-01-{number:02},sell,{n},{size / steps}\n" for n in range(steps))


def facts(notices):
    return [(one.code, one.periods, one.dates, one.column) for one in notices]


def report_of(columns):
    periods = read_periods(columns)
    return day_report(periods, {label: bids.report() for label, bids in periods.items()})


USUAL = f"{HEAD}\n{day(1, 5)}{day(2, 6)}{day(3, 7)}"


@pytest.mark.parametrize(
    ("content", "options", "code", "dates", "column"),
    [
        (USUAL + day(4, 1), {}, "last_day_small", jan(4), ""),
        (USUAL + day(4, 99), {}, "last_day_large", jan(4), ""),
        (USUAL + day(4, 7), {}, "last_day_copied", jan(4), ""),
        (USUAL + day(4, 0), {}, "last_day_empty", jan(4), ""),
        (USUAL + day(4, 0) + day(5), {}, "days_empty", jan(4), ""),
        (USUAL + "2030-01-02,buy,1,1\n", {}, "side_missing", jan(1, 3), ""),
        (USUAL + "2030-01-04,,,\n2030-01-05,,,\n,sell,,\n", {}, "empty_rows", jan(4, 5), ""),
        (
            f"{HEAD}\n" + "".join(day(n, n + 7, steps=4) for n in (1, 2, 3)) + day(4),
            {"quantities": "bids"},
            "last_day_few_steps",
            jan(4),
            "",
        ),
        (
            f"{HEAD},run\n02/01/2030,sell,1,1,a\n03/01/2030,sell,1,1,b\n13/01/2030,sell,1,1,a\n",
            {"where": "run=a"},
            "where_skips_days",
            jan(3),
            "",
        ),
        (
            f"{HEAD},run\n2030-01-01,sell,1,1,a\n2030-01-01,sell,2,1,b\n",
            {},
            "rows_added_up",
            (),
            "run",
        ),
        (
            f"{HEAD},period\n2030-01-01,sell,1,1,1\n2030-01-02,sell,1,1,2\n",
            {"period": 1},
            "only_other_rows",
            jan(2),
            "",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_a_report_says_what_each_notice_concerns(read, content, options, code, dates, column):
    report = read(content, **options).report()
    assert facts(report.notices) == [(code, (), dates, column)]
    assert report.suspect == (report.notices[0].message,)


def test_readers_without_a_report_give_their_notices_to_a_collector(read):
    with moran.collect_notices() as found:
        read("date,load,sky,wind\n2030-01-01,5,grey,calm\n", read_covariates)
        read("side,price,quantity\nbuy,1,1\nsel 300\n", read_book)
    assert facts(found) == [
        ("column_not_read", (), (), "sky"),
        ("column_not_read", (), (), "wind"),
        ("reading_note", (), (), ""),
    ]


def test_of_very_many_notices_no_code_and_no_day_is_lost(read):
    files = [f"{HEAD}\n{day(n)}2030-01-{n + 1:02},,,\n" for n in range(1, 24)]
    files.append(f"{HEAD},run\n2030-01-24,sell,1,1,a\n2030-01-24,sell,2,1,b\n")
    assert facts(read(files).notices[20:]) == [
        ("empty_rows", (), jan(22, 23, 24), ""),
        ("rows_added_up", (), (), "run"),
    ]


def test_the_doubts_of_bids_that_a_caller_made_have_no_code():
    bids = Bids(read_bids(toy_market.bids(days=1)).curves, doubts=("typed in haste",))
    assert bids.report().notices == (moran.Notice("unspecified", "typed in haste"),)


def test_periods_share_a_notice_only_on_the_same_subject():
    bids = toy_market.whole_days(5, count=4)
    date, period, supply = bids["date"], bids["period"], bids["side"] == "supply"
    bids["quantity"][(date == "2024-08-03") & (period == 1) & supply] /= 10
    bids["quantity"][(date == "2024-08-03") & (period > 1) & (period < 4)] *= 10
    lacking = ((date == "2024-08-01") & (period < 3)) | ((date == "2024-08-02") & (period == 3))
    absent = (date == "2024-07-31") & (period == 4)
    notices = report_of(toy_market.rows_where(bids, ~(lacking & supply) & ~absent)).notices
    last = (toy_market.day(0),)
    assert [fact[:3] for fact in facts(notices)] == [
        ("side_missing", ("1", "2"), (toy_market.day(-2),)),
        ("side_missing", ("3",), (toy_market.day(-1),)),
        ("last_day_large", ("2", "3"), last),  # demand
        ("last_day_small", ("1",), last),
        ("last_day_large", ("2", "3"), last),  # supply
        ("periods_missing", ("4",), (toy_market.day(-3),)),
    ]


def test_notes_on_different_days_are_both_kept(read):
    rows = [f"2030-01-0{n},sell,1,1,{n}\n" for n in (1, 2)]
    files = [f"{HEAD},period\n{''.join(rows)}"] * 2
    assert [note[:8] + note[-11:] for note in day_notes(read(files, read_periods))[1:]] == [
        "period 1 2030-01-01",
        "period 2 2030-01-02",
    ]
