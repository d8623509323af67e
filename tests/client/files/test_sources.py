import datetime
import decimal
import io
import subprocess
import sys
import uuid

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from moran.files import limits, read_bids, read_covariates

DAY = datetime.date(2024, 3, 4)
COLUMNS = {
    "date": [DAY, DAY],
    "side": ["demand", "supply"],
    "price": [1.234, 0.1],
    "quantity": [5, 1234],
}
ROWS = [list(COLUMNS), *map(list, zip(*COLUMNS.values(), strict=True))]
CSV = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
STEPS = {"2024-03-04 demand": {1.234: 5}, "2024-03-04 supply": {0.1: 1234}}
RECORD = [("date", "M8[D]"), ("side", "S6"), ("price", "f4"), ("quantity", "i8")]


def workbook(**sheets):
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def parquet(columns, **settings):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file, **settings)
    return file.getvalue()


def frame():
    return pd.DataFrame(COLUMNS).astype({"date": "datetime64[ns]"})


SOURCES = {
    "text stream": lambda: io.StringIO("\ufeff" + CSV),
    "lists": lambda: COLUMNS,
    "arrays": lambda: {name: np.array(values) for name, values in COLUMNS.items()},
    "structured array": lambda: np.array(list(map(tuple, ROWS[1:])), dtype=RECORD),
    "pandas": frame,
    "pandas index": lambda: frame().set_index("date").rename_axis(None).tz_localize("Asia/Tokyo"),
    "pandas nullable": lambda: frame().astype({"side": "category", "price": "Float32"}),
    "polars": lambda: pl.DataFrame(COLUMNS, schema_overrides={"price": pl.Float32}),
    "polars lazy": lambda: pl.LazyFrame(COLUMNS),
    "arrow": lambda: pa.table(COLUMNS),
    "xlsx": lambda: workbook(bids=[["Our bids"], [], *ROWS, ["Total", None, None, 1239]]),
    "xlsx with a cover": lambda: workbook(cover=[["Made by the desk"]], bids=ROWS),
    "parquet": lambda: parquet(COLUMNS, row_group_size=1),
    "parquet from pandas": lambda: frame().astype({"price": "float32"}).to_parquet(),
    "parquet decimals": lambda: parquet(
        {**COLUMNS, "price": [decimal.Decimal("1.234"), decimal.Decimal("0.1")]}
    ),
    "parquet deltas": lambda: parquet(
        COLUMNS, use_dictionary=False, column_encoding={"side": "DELTA_BYTE_ARRAY"}
    ),
}


@pytest.mark.parametrize("source", SOURCES)
def test_each_source_gives_the_same_curves(read, steps, source):
    assert steps(read(SOURCES[source]())) == STEPS


def test_a_path_is_read_by_its_bytes_not_its_name(tmp_path, steps):
    path = tmp_path / "bids.xlsx"
    path.write_text(CSV)
    assert steps(read_bids(path)) == steps(read_bids(str(path))) == STEPS


def test_a_dash_is_standard_input(monkeypatch, steps):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV.encode("utf-16"))))
    assert steps(read_bids("-")) == STEPS


def test_what_cannot_be_read_is_named(tmp_path, refusal):
    assert "absent.csv: cannot be read" in refusal(tmp_path / "absent.csv")
    assert "is a folder" in refusal(tmp_path)
    assert "no files" in refusal([])
    assert "cannot read a int" in refusal(7)
    assert "is empty" in refusal(b"")
    assert "web page" in refusal("<!DOCTYPE html><title>Sign in</title>")
    assert "damaged workbook" in refusal(b"\xd0\xcf\x11\xe0\xa1\xb1")
    assert "is JSON" in refusal('[\n {"date": "2024-03-04", "price": 1}]'.encode("utf-16"))
    assert "is JSON" in refusal(io.StringIO('{"date": "2024-03-04", "price": 1}'))
    assert "is XML" in refusal('\ufeff<?xml version="1.0"?><a/>')
    assert "is XML" in refusal("<bids>\n <bid><price>1</price></bid></bids>")
    assert "has 1 rows" in refusal({**COLUMNS, "price": [1.0]})


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, parquet])
def test_a_missing_value_names_its_row(refusal, make):
    assert "row 2: price is empty" in refusal(make({**COLUMNS, "price": [1.0, None]}))


def test_several_sheets_of_bids_need_a_choice(read, refusal):
    content = workbook(March=ROWS, April=ROWS[:2])
    assert "'March', 'April'; choose one with --sheet" in refusal(content)
    assert read(content, sheet="april").rows_read == 1
    assert "no --sheet 'May'" in refusal(content, sheet="May")


@pytest.mark.parametrize(
    ("package", "source"), [("python-calamine", "xlsx"), ("pyarrow", "parquet")]
)
def test_a_missing_package_gives_its_install_command(monkeypatch, refusal, package, source):
    content = SOURCES[source]()
    monkeypatch.setitem(sys.modules, package.replace("-", "_"), None)
    assert refusal(content).endswith(f"pip install {package}")


def test_reading_csv_imports_nothing_heavy():
    heavy = {"pandas", "polars", "pyarrow", "python_calamine", "moran_engine", "moran_service"}
    code = f"import sys, moran.files as f; f.read_bids('-'); print({heavy} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], input=CSV, text=True, capture_output=True)
    assert done.stdout == "set()\n", done.stderr


def test_daily_files_join_in_date_order(read, steps):
    bids = read([CSV.replace("03-04", "03-05"), COLUMNS])
    assert list(steps(bids)) == [*STEPS, "2024-03-05 demand", "2024-03-05 supply"]


def test_a_day_in_two_sources_is_never_summed(read, refusal, steps):
    twice = read([CSV, CSV])
    assert steps(twice) == STEPS
    assert twice.notes == ("kept one of the equal copies of 2024-03-04",)
    message = refusal([CSV, CSV.replace(",5", ",6")])
    assert "stream 1 and stream 2 give different demand for 2024-03-04" in message


def test_sources_must_agree_on_units(read, refusal):
    def priced(unit, day):
        return CSV.replace("price", f"price ({unit})").replace("03-04", day)

    assert read([priced("€/MWh", "03-04"), priced("eur/mwh", "03-05")]).price_unit == "EUR/MWh"
    assert "different price units" in refusal([priced("EUR", "03-04"), priced("GBP", "03-05")])


def test_the_row_numbers_of_a_filtered_frame_count_against_no_limit(monkeypatch):
    monkeypatch.setattr(limits, "DISTINCT_CELLS", 20)
    rows = pd.DataFrame(COLUMNS).iloc[[0, 1] * 50].set_axis([n * n for n in range(100)])
    assert read_bids(io.BytesIO(rows.to_parquet())).rows_read == 100


def test_odd_parquet_columns_need_no_pandas(tmp_path):
    prices = [decimal.Decimal("1.234"), decimal.Decimal("0.1")]
    odd = {
        "entered": pa.array([1, 2], pa.timestamp("ns", "UTC")),
        "clock": pa.array([1, 2], pa.time64("ns")),
        "delay": pa.array([1, 2], pa.duration("ns")),
        "key": pa.array([uuid.UUID(int=n).bytes for n in (1, 2)], pa.uuid()),
        "extra": pa.array(["{}", "[]"], pa.json_()),
        "price": pa.array(prices, pa.decimal64(8, 3)),
    }
    code = (
        "import sys, moran.files as f; print([c.prices.tolist() for c in f.read_bids('-').curves])"
    )
    (tmp_path / "pandas.py").write_text("raise ModuleNotFoundError('pandas')")
    done = subprocess.run(
        [sys.executable, "-c", code],
        input=parquet({**COLUMNS, **odd}),
        capture_output=True,
        cwd=tmp_path,
    )
    assert done.stdout.strip() == b"[[1.234], [0.1]]", done.stderr


def test_a_series_is_read_as_its_frame_is(read):
    midnights = pd.date_range("2024-03-03 15:00", periods=2, tz="UTC")
    load = pd.Series([1.0, 2.0], midnights, name="Load")
    days = {DAY: 1, datetime.date(2024, 3, 5): 2}
    for source in (load.to_frame(), load, [load], {"Load": load.rename(None)}):
        assert read(source, read_covariates, timezone="Asia/Tokyo") == {"load": days}
    both = read({"Load": load, "Wind": load[:1]}, read_covariates, timezone="Asia/Tokyo")
    assert both == {"load": days, "wind": {DAY: 1}}


def test_series_that_share_their_dates_are_one_table(read, steps):
    assert steps(read(dict(frame().set_index("date").items()))) == STEPS
    assert steps(read(dict(frame().set_index("date", drop=False).items()))) == STEPS
