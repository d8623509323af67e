import datetime

import pandas as pd
import pytest

from moran.files import read_covariates
from moran.files.covariates import read_period_covariates

FIRST, SECOND = datetime.date(2030, 1, 14), datetime.date(2030, 1, 15)
CLEAN = "date,load,holiday\n2030-01-14,1200.5,0\n2030-01-15,,1\n"
VALUES = {"load": {FIRST: 1200.5}, "holiday": {FIRST: 0, SECOND: 1}}
FRAME = pd.DataFrame(
    {"load": [1200.5, None], "holiday": [False, True]}, index=pd.to_datetime([FIRST, SECOND])
)
FORMS = {
    "clean": CLEAN,
    "spreadsheet": (
        "Prognose\n\nHOLIDAY;Datum;Load\nno;14.01.2030;1.200,5\n\nyes;15.01.2030;n/a\nSumme;;1\n"
    ).encode("utf-16"),
    "frame": FRAME,
    "frame saved": FRAME.to_csv(),
    "overlapping files": [CLEAN, "date,holiday\n2030-01-15,1\n"],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_values(read, form):
    assert read(FORMS[form], read_covariates) == VALUES


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (CLEAN + "2030-01-14,7,0\n", "line 4: load '7' is a second value for 2030-01-14"),
        (CLEAN + "2030-01-16,high,0\n", "line 4: load 'high' is not a number"),
        (CLEAN + "2030-13-16,,0\n", "line 4: date '2030-13-16' is not a date"),
        ("when,load\n2030-01-14,1\n", "--date-column"),
        ("date\n2030-01-14\n", "no column of numbers"),
        ("date;load\n2030-01-14;1.234\n", "--decimal"),
        ("date,température\n2030-01-14,1\n".encode("cp1252"), "--encoding cp1252"),
    ],
)
def test_faults_are_named(refusal, content, named):
    assert named in refusal(content, reader=read_covariates)


def test_a_column_of_remarks_is_left_out_with_a_warning(read):
    with pytest.warns(UserWarning, match="'remark'"):
        found = read("date,remark,load\n2030-01-14,checked,1200.5\n", read_covariates)
    assert found == {"load": VALUES["load"]}


def test_hourly_values_need_a_period_and_daily_ones_serve_any(read, refusal):
    hourly = "date,hour,load\n2030-01-14,1,10\n2030-01-14,2,20\n"
    assert "--period" in refusal(hourly, reader=read_covariates)
    assert read(hourly, read_covariates, period=2) == {"load": {FIRST: 20}}
    assert read(CLEAN, read_covariates, period=2) == VALUES


def export(*rows, header='"MTU (CET/CEST)","Load [MW] - BZN|XX"'):
    """ENTSO-E's layout, from (time range, value) pairs."""
    return "\n".join([header, *(f'"{when}","{value}"' for when, value in rows)])


def hours(day, *starts):
    return [(f"{day} {h:02}:00 - {day} {h + 1:02}:00", n) for n, h in enumerate(starts, start=1)]


def by_label(found):
    (values,) = found.values()
    return {f"{date:%d} {period.label}": value for (date, period), value in values.items()}


def test_a_time_range_gives_the_date_and_the_period(read):
    content = export(
        ("14.01.2030 23:00 - 15.01.2030 00:00", 7),
        ("15.01.2030 22:00 - 15.01.2030 23:00", 8),
        ("15.01.2030 23:00 - 16.01.2030 00:00", "-"),
        ("16.01.2030 23:00 - 17.01.2030 00:00", "n/e"),
    )
    assert read(content, read_covariates, period="23:00") == {"load [mw] - bzn|xx": {FIRST: 7}}


@pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
@pytest.mark.parametrize("order", [1, -1])
def test_the_second_row_of_the_repeated_hour_is_its_second_pass(read, zone, order):
    content = export(*hours("27.10.2030", 1, 2, 2, 3)[::order])
    found = by_label(read(content, read_period_covariates, timezone=zone))
    assert found == {"27 0100": 1, "27 0200": 2, "27 0200b": 3, "27 0300": 4}


@pytest.mark.parametrize(("day", "starts"), [("20.10.2030", (2, 2)), ("27.10.2030", (1, 1, 2, 2))])
def test_other_repeated_hours_are_refused(refusal, day, starts):
    assert "second value" in refusal(export(*hours(day, *starts)), reader=read_period_covariates)


def test_ranges_across_a_clock_change_keep_their_length(read):
    content = export(
        ("31/03/2030 01:45:00 (CET) - 31/03/2030 03:00:00 (CEST)", 1),
        ("27/10/2030 02:45:00 (CEST) - 27/10/2030 02:00:00 (CET)", 2),
        ("27/10/2030 02:45:00 (CET) - 27/10/2030 03:00:00", 3),
    )
    found = read(content, read_period_covariates, period_minutes=15)
    assert by_label(found) == {"31 0145": 1, "27 0245": 2, "27 0245b": 3}


def test_the_zone_that_a_header_names_is_honoured(read, refusal):
    rows = hours("03/04/2030", 22)
    utc, central = export(*rows, header="MTU (UTC),load"), export(*rows)
    assert "is in UTC" in refusal(utc, reader=read_covariates)
    for content, zone, label in ((utc, "Rome", "04 0000"), (central, "Lisbon", "03 2100")):
        content += "\n" + content.splitlines()[1].replace(" 22:", " 12:").replace(" 23:", " 13:")
        found = read(content, read_period_covariates, timezone=f"Europe/{zone}")
        assert by_label(found)[label] == 1


@pytest.mark.parametrize(
    ("zone", "label"),
    [
        ("UTC+1", "14 1100"),
        ("UTC-5", "14 1700"),
        ("GMT -03:30", "14 1530"),
        ("UTC+05:30", "14 0630"),
        ("UTC+0545", "14 0615"),
    ],
)
def test_an_offset_in_the_header_keeps_its_sign_and_its_minutes(read, zone, label):
    content = f"Time ({zone}),load\n2030-01-14 12:00,1\n2030-01-14 13:00,2\n"
    assert by_label(read(content, read_period_covariates, timezone="UTC"))[label] == 1


def test_a_range_is_a_day_or_less(read, refusal):
    day = export(("14.01.2030 00:00 - 15.01.2030 00:00", 5), header="MTU,load")
    assert read(day, read_covariates) == {"load": {FIRST: 5}}
    assert "a day or less" in refusal(day.replace("15.01", "21.01"), reader=read_covariates)


@pytest.mark.parametrize(
    ("forecast", "outcome"),
    [
        ("Day-ahead Total Load Forecast [MW] - BZN|XX", "Actual Total Load [MW] - BZN|XX"),
        ("Generation - Solar  [MW] Day Ahead/ BZN|XX", "Generation - Solar  [MW] Current / BZN|XX"),
    ],
)
def test_an_outcome_beside_a_forecast_is_named(read, forecast, outcome):
    content = f"Time (CET/CEST),{forecast},{outcome}\n14.01.2030 12:00 - 14.01.2030 13:00,5,6\n"
    with pytest.warns(UserWarning, match="known only after the auction") as caught:
        found = read(content, read_covariates)
    assert "Ahead" not in str(caught[0].message).title()
    assert list(found.values()) == [{FIRST: 5}, {FIRST: 6}]
