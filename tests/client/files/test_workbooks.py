"""Workbooks as other programs write them, and zip archives."""

import datetime
import gzip
import io
import zipfile

import openpyxl
import pytest
import xlwt

from moran.files import limits, read_covariates

HEADER = ["date", "side", "price", "quantity"]
DAY = datetime.date(2030, 3, 4)
BIDS = [HEADER, [DAY, "buy", 9.5, 5], [DAY, "sell", 2, 7]]
STEPS = {"2030-03-04 demand": {9.5: 5}, "2030-03-04 supply": {2: 7}}
CSV = "date,side,price,quantity\n2030-03-04,buy,9.5,5\n2030-03-04,sell,2,7\n"


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx(rows, *replacements, iso_dates=False):
    book, file = openpyxl.Workbook(iso_dates=iso_dates), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts = {n: p.replace("<v />", "<v/>").replace("<v></v>", "<v/>") for n, p in parts.items()}
    for old, new in replacements:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def test_strict_open_xml_is_read(read, steps):
    usual, strict = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"
    content = xlsx(
        BIDS,
        (f"{usual}/spreadsheetml/2006/main", f"{strict}/spreadsheetml/main"),
        (f"{usual}/officeDocument/2006/relationships", f"{strict}/officeDocument/relationships"),
        iso_dates=True,
    )
    assert steps(read(content)) == STEPS


def test_an_old_xls_is_read(read, steps):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("bids")
    for row, cells in enumerate([HEADER, ["04.03.2030", "buy", "9,5", 5], BIDS[2]]):
        for column, cell in enumerate(cells):
            style = xlwt.easyxf(num_format_str="D-MMM-YY" if cell == DAY else "General")
            sheet.write(row + 2, column + 1, cell, style)
    book.save(file)
    assert steps(read(file.getvalue())) == STEPS


@pytest.mark.parametrize("saved", ["<v/>", "", "<v>0</v>"])
@pytest.mark.parametrize("last", [[DAY, "sell", "=1+1", "=2+2"], ["=A3", "=B3", "=C3", "=D3"]])
def test_a_formula_without_its_value_is_refused(refusal, saved, last):
    message = refusal(xlsx([*BIDS, last], ("<v/>", saved)))
    assert "row 4" in message
    assert "is a formula without a saved value" in message


def test_a_covariate_of_such_formulas_is_refused(refusal):
    content = xlsx([["date", "load", "wind"], [DAY, 1, "=1+1"]])
    assert "wind is a formula" in refusal(content, reader=read_covariates)


def test_formulas_count_by_their_saved_values_and_only_where_they_are_read(read, steps):
    rows = [[*HEADER, "cost"], [*BIDS[1], "=C2*D2"], [DAY, "sell", "=C2-9.5", 7, "=C3*D3"]]
    rows.append(["Total", None, "=SUM(C2:C3)", "=SUM(D2:D3)"])
    content = xlsx(rows, ("9.5</f><v/>", "9.5</f><v>0</v>"), ('fullCalcOnLoad="1"', ""))
    assert steps(read(content)) == {**STEPS, "2030-03-04 supply": {0: 7}}


def test_an_error_is_no_empty_cell(refusal):
    content = xlsx([*BIDS, [DAY, "sell", "#REF!", "#REF!"]])
    assert "row 4: price '#REF!' is not a number" in refusal(content)


def test_each_file_of_an_archive_is_a_source(read, steps):
    members = {
        "march/": "",
        "march/4.xlsx": xlsx(BIDS),
        "march/5.1": CSV.replace("03-04", "03-05"),
        "march/6.csv.gz": gzip.compress(CSV.replace("03-04", "03-06").encode()),
        "__MACOSX/march/._5.1": b"\x00\x05\x16\x07",
        "README.txt": "Bids of March",
    }
    found = steps(read(zipped(members)))
    assert found == {k.replace("03-04", f"03-0{d}"): v for d in "456" for k, v in STEPS.items()}


def test_an_archive_may_hold_more_than_one_file_may(monkeypatch, read):
    content = zipped({str(day): CSV.replace("04", str(day)) + "\n" * 900 for day in range(10, 13)})
    monkeypatch.setattr(limits, "BYTES", 1000)
    assert read(content).report().days == 3


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (zipped({"a.csv": CSV + "2030-03-04,sell,x,1"}), "stream/a.csv, line 4: price 'x'"),
        (zipped({"a.1": CSV, "a.2": CSV.replace(",7", ",8")}), "a.1 and stream/a.2 give different"),
        (zipped({"a.zip": zipped({"a.csv": CSV})}), "an archive within an archive"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), "unusual compression"),
        (zipped({"a.csv": CSV})[:-30], "damaged or cut"),
        (zipped({"mimetype": "", "content.xml": ""}), "save it as xlsx or CSV"),
        (zipped({}), "without any file of data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_of_an_archive_are_named(refusal, content, named):
    assert named in refusal(content)
