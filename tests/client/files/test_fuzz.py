"""Any bytes give valid curves or a one-line error, in bounded memory."""

import gzip
import io
import random
import re
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moran.files import FileError, limits, read_bids, read_covariates, read_periods

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*no numbers in")

ROWS = [
    ["date", "hour", "side", "price", "quantity"],
    *(["2030-10-27", h, side, 10.5 * n, n] for h in (3, 25) for side in "BS" for n in (1, 2)),
]
TEXTS = {
    "plain": "\n".join(",".join(map(str, row)) for row in ROWS),
    "stamped": "time;side;price;volume\n2030-10-27T02:00+02:00;buy;1,5;2\n27.10.2030 3:00;s;1;1",
    "jepx": "電力受渡日,商品コード,入札価格(円/kWh),売入札量累積(MW),買入札量累積(MW),"
    "分断エリア連番\n20300601,1,0.00,1.0,9.5,\n20300601,1,7.50,4.0,6.0,\n20300601,1,0,1,2,1\n",
    "omie": "OMIE;\n\nHora;Fecha;Pais;Tipo Oferta;Energía Compra/Venta;Precio Compra/Venta;"
    "Ofertada (O)/Casada (C);\nH4Q1;27/10/2030;MI;C;1.500,0;8,5;O;\nH5Q1;27/10/2030;MI;V;2;1;C;\n;",
    "epex": "# title\nDate,Week,Week Day,Hour,Quarter hour,Price,Volume,Sale/Purchase\n"
    "31/03/2030,1,7,3,1,-5,1,Sell\n31/03/2030,1,7,3,1,9,4,Sell\n31/03/2030,1,7,4,2,9,4,Purchase\n",
    "covariates": "date,load,holiday\n14 Jan 2030,1200.5,no\n15 Jan 2030,,yes\nTotal,1200.5,\n",
}
PIECES = [
    *',;\t\n\r"#.-:/ \x00²\u0663é売',
    *("", "0", "99", "9999", "1e308", "1e-320", "nan", "Total", "3B", "24:00", "MW", "date", "Z"),
]


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def parquet(table, **settings):
    file = io.BytesIO()
    pq.write_table(table, file, **settings)
    return file.getvalue()


def with_sheet(book, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, change(part) if "sheet1" in name else part, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def zipped(*contents):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for number, content in enumerate(contents):
            archive.writestr(zipfile.ZipInfo(f"{number}.csv"), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        pieces = [rng.choice(PIECES).encode()] * 3 + [rng.randbytes(1), data[other : other + 12]]
        piece = rng.choice(pieces)
        data[at : at + rng.choice([0, 1, 4, len(piece), len(piece)])] = piece
    return bytes(data)


def is_read(read, data, reader, **options):
    """Whether the bytes were read, having checked the result or else the error."""
    try:
        result = read(data, reader, **options)
    except FileError as error:
        assert str(error).isprintable() and len(str(error)) < 2000
        return False
    if reader is read_covariates:
        assert all(np.isfinite(list(values.values())).all() for values in result.values())
        return True
    for label, bids in result.items() if reader is read_periods else [("all", result)]:
        assert re.fullmatch("[a-z0-9-]+", label)
        assert bids.report().rows_read > 0
        for curve in bids.curves:
            assert np.isfinite([curve.prices, curve.quantities]).all()
            assert (np.diff(curve.prices) > 0).all() and (curve.quantities > 0).all()
    return True


@pytest.mark.parametrize("name", TEXTS)
def test_damaged_text(read, name):
    rng = random.Random(name)
    readers = [read_covariates] if name == "covariates" else [read_periods, read_periods, read_bids]
    choices = [{}, {}, {}, {"timezone": "Europe/Rome"}, {"period": 3}, {"quantities": "sloped"}]
    outcomes = {
        is_read(
            read, mutated(TEXTS[name].encode(), rng), rng.choice(readers), **rng.choice(choices)
        )
        for _ in range(150)
    }
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", ["gzip", "zip", "xlsx", "sheet", "parquet"])
def test_damaged_containers(read, name):
    rng, book = random.Random(name), workbook()
    table = pa.table({column[0]: column[1:] for column in zip(*ROWS, strict=True)})
    whole = {"gzip": gzip.compress(TEXTS["plain"].encode(), mtime=0), "parquet": parquet(table)}
    whole["zip"] = zipped(TEXTS["plain"])
    data = whole.get(name, book)
    assert is_read(read, data, read_periods)
    damaged = (
        with_sheet(book, lambda part: mutated(part, rng)) if name == "sheet" else mutated(data, rng)
        for _ in range(60)
    )
    assert False in {is_read(read, content, read_periods) for content in damaged}


@given(
    opening=st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"date,x\n"]),
    data=st.binary(max_size=300),
)
def test_any_bytes_are_no_bids(read, opening, data):
    assert not is_read(read, opening + data, read_bids)
    is_read(read, opening + data, read_covariates)


def repeated_text():
    text = pa.DictionaryArray.from_arrays(np.zeros(20_000, np.int32), ["x" * 100_000])
    return parquet(pa.table({"date": text}), store_schema=False, compression="zstd")


BOMBS = {
    "gzip": (lambda: gzip.compress(bytes(2**22)) * 10, "unpacks to more than 8 MiB"),
    "one endless row": (lambda: gzip.compress(b"," * 2**22), "longer than the limit"),
    "a row of many lines": (
        lambda: gzip.compress(b"date,price\n" + b'"\n",' * 2**20),
        "longer than the limit",
    ),
    "xlsx": (lambda: with_sheet(workbook(), lambda _: bytes(2**25)), "unpacks to more than"),
    "xlsx far cell": (
        lambda: with_sheet(workbook(), lambda part: part.replace(b'r="E9"', b'r="ZZZ999999"')),
        "limit of 48,000,000 cells",
    ),
    "zip": (lambda: zipped(bytes(2**25)), "unpacks to more than 8 MiB"),
    "zip of many": (lambda: zipped(*[bytes(2**20)] * 32), "unpacks to more than 8 MiB"),
    "parquet rows": (
        lambda: parquet(pa.table({"date": pa.nulls(limits.ROWS + 1)})),
        "limit of 8,000,000 rows",
    ),
    "parquet pages": (
        lambda: parquet(pa.table({"date": ["x" * 2**25]}), compression="zstd"),
        "unpacks to more than",
    ),
    "parquet lists": (lambda: parquet(pa.table({"date": [[0] * 1000]})), "holds lists"),
    "parquet repeated text": (repeated_text, "no price column"),
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_small_file_that_swells_is_refused_in_bounded_memory(refusal, name):
    make, named = BOMBS[name]
    data = make()
    assert len(data) < limits.MIB
    arrow_before = pa.default_memory_pool().total_bytes_allocated()
    tracemalloc.start()
    try:
        assert named in refusal(data)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak + pa.default_memory_pool().total_bytes_allocated() - arrow_before < 40 * limits.MIB


@pytest.mark.parametrize("limit", ["BYTES", "ROWS", "COLUMNS", "CELLS", "DISTINCT_CELLS", "CURVES"])
def test_each_limit_is_named(monkeypatch, refusal, limit):
    monkeypatch.setattr(limits, limit, 1)
    assert "more than the limit of 1 " in refusal(TEXTS["plain"], period=3)
