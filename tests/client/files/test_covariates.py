import datetime

import pandas as pd
import pytest

from moran.files import read_covariates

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
