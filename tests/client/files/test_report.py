import datetime

import pytest


def day(number, demand=100, supply=100):
    date = f"2030-01-{number:02}"
    sides = (("buy", 40 + number, demand), ("sell", -number, supply))
    return "".join(f"{date},{side},{p},{q}\n" for side, p, q in sides if q is not None)


HISTORY = "date,side,price,quantity\n" + "".join(day(number) for number in (1, 2, 5, 6))


def test_the_report_says_what_was_read(read):
    report = read(HISTORY).report()
    january = datetime.date(2030, 1, 1).replace
    assert (report.days, report.first_date, report.last_date) == (4, january(), january(day=6))
    assert (report.gaps, report.missing_days) == (((january(day=3), january(day=4)),), 2)
    assert (report.lowest_price, report.highest_price) == (-6, 46)
    assert (report.rows_read, report.rows_skipped, report.suspect) == (8, {}, ())


@pytest.mark.parametrize(
    ("rows", "suspect"),
    [
        (day(7, 0, 0), "the last day is empty or all zero, and was left out: 2030-01-07 demand"),
        (day(3, 0, 0), "empty or all zero, and left out: 2030-01-03 demand"),
        ("2030-01-07,,,\n", "empty price and quantity were left out, the last being '2030-01-07'"),
        (day(7, supply=None), "no supply on 2030-01-07"),
        (day(7, demand=10), "demand (2030-01-07) is far smaller than usual: 10 against 100"),
        (day(7, supply=100_000), "supply (2030-01-07) is far larger"),
        (day(6).replace("01-06", "01-07"), "exact copy of 2030-01-06"),
        (day(7).replace("2030", "2003"), "is a year mistyped?"),
        ("2030-01-03,buy,1,5\n2030-01-03,buy,2,6\n" * 2, "appears twice"),
    ],
)
def test_the_report_names_what_is_suspect(read, rows, suspect):
    assert suspect in read(HISTORY + rows).report().suspect[0]


def test_a_file_of_zeros_is_refused(refusal):
    assert "every quantity is zero" in refusal("date,side,price,quantity\n" + day(1, 0, 0))
