"""One auction, saved and typed in many ways, always gives the same curves."""

import datetime
import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

HEADER = "date,side,price,quantity\n"
CLEAN = HEADER + (
    "2024-03-14,demand,1200.5,10\n"
    "2024-03-14,demand,-3,2500.25\n"
    "2024-03-14,supply,0,7\n"
    "2024-03-14,supply,0,1.5\n"
)
STEPS = {"2024-03-14 demand": {-3: 2500.25, 1200.5: 10}, "2024-03-14 supply": {0: 8.5}}
SEMICOLONS = CLEAN.replace(",", ";")


def worded(header, demand, supply):
    return CLEAN.replace(HEADER, header + "\n").replace("demand", demand).replace("supply", supply)


JAPANESE = worded("日付,売買,価格,数量", "買い", "売り")
FORMS = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        encoding: JAPANESE.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932")
    },
    "cp932 in the rows only": worded(HEADER.strip(), "買", "売").encode("cp932"),
    "cp1252": worded("Date,Sens,Prix (€/MWh),Quantité", "Achat", "Vente").encode("cp1252"),
    "cp1251": worded("Дата,Сторона,Цена,Количество", "покупка", "продажа").encode("cp1251"),
    "stray byte in a title": b"caf\xe9\n" + JAPANESE.encode(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "decimal comma": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace("2500", "2.500"),
    "thousands commas": CLEAN.replace("2500.25", '"2,500.25"'),
    "thousands spaces": CLEAN.replace("2500", "2\u202f500"),
    "thousands apostrophes": CLEAN.replace("2500", "2'500"),
    "exponent": CLEAN.replace("1200.5", "1.2005E+03"),
    "minus sign": CLEAN.replace(",-3", ",\u22123"),
    "brackets": CLEAN.replace(",-3", ",(3)"),
    "trailing minus": CLEAN.replace(",-3", ",3-"),
    "full width": CLEAN.replace(",10", ",\uff11\uff10"),
    "units in cells": CLEAN.replace(",10", ",10 MWh").replace(",-3", ",-€3"),
    "capitals": CLEAN.upper(),
    "buy and sell": worded("Delivery Date,Buy/Sell,Price,Volume", "Buy", "SELL"),
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "wordy title": "Price and volume by date and side\nDate:,2024-03-15\n\n" + CLEAN,
    **{
        f"date {date}": CLEAN.replace("2024-03-14", date)
        for date in (
            *("14/03/2024", "3/14/2024", "14.03.2024", "2024/3/14", "20240314", "20240314.0"),
            *("14 Mar 2024", '"March 14th, 2024"', "14-Mar-24", "14. März 2024", "2024年3月14日"),
            *("45365", "2024-03-14 00:00:00", "2024-03-14T00:00:00Z", "Thu 14/03/2024"),
        )
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_curves(read, steps, form):
    assert steps(read(FORMS[form])) == STEPS


def test_every_row_is_read_or_counted(read, steps):
    lines = CLEAN.splitlines()
    lines[1:1] = [",,EUR/MWh,MWh"]
    lines[4:4] = ["", "# checked", "Subtotal,demand,,2510.25", lines[0]]
    lines = ["Our bids", *lines, "2024-03-14,supply,9,0", "2024-03-15,supply,,", "Source: desk"]
    bids = read("\n".join(lines))
    report = bids.report()
    assert steps(bids) == STEPS
    assert (bids.price_unit, bids.quantity_unit) == ("EUR/MWh", "MWh")
    kinds = "title,units,blank,comment,total,repeated header,zero quantity,empty,footer"
    assert report.rows_skipped == dict.fromkeys(kinds.split(","), 1)
    assert report.rows_read == 4
    assert any("Source: desk" in note for note in bids.notes)
    assert any("2024-03-15" in doubt for doubt in report.suspect)


def test_a_bidder_called_total_is_no_total(read):
    bids = read("date,side,price,quantity,bidder\n2024-03-14,sell,1,2,Total\n")
    assert bids.rows_read == 1


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("2024-02-30,demand,1,1", "'2024-02-30' is not a date"),
        ("2204-03-14,demand,1,1", "'2204-03-14' has a year out of the range 1900 to 2199"),
        ("22040314,demand,1,1", "has a year out of the range"),
        (",demand,1,1", "date is empty"),
        ("#REF!,demand,1,1", "'#REF!' is not a date"),
        ("2024-03-14,demand,1", "quantity is empty"),
        ("2024-03-14,hold,1,1", "--demand-word"),
        ("2024-03-14,demand,NaN,1", "'NaN' is not a number"),
        ("2024-03-14,demand,1e999,1", "not a finite number"),
        ("2024-03-14,demand,1_0,1", "'1_0' is not a number"),
        ("2024-03-14,demand,12²,1", "is not a number"),
        ("2024-03-14,demand,1,5k", "'5k' is not a number"),
        ("2024-03-14,demand,,1", "price is empty"),
        ("2024-03-14,demand,1,-1", "'-1' is negative"),
        ("2024-03-14,demand,12,5,100", "more cells than the header"),
        ('2024-03-14,demand,"12,5",100', "write all numbers one way"),
        ('2024-03-14,demand,1,"1', "never closed"),
    ],
)
@pytest.mark.parametrize("after", ["", "\n2024-03-14,supply,1,1\n"], ids=["last", "inside"])
def test_a_faulty_row_is_named_and_never_taken_for_a_footer(refusal, row, named, after):
    message = refusal(CLEAN + row + after)
    assert "line 6" in message
    assert named in message


def test_an_ambiguous_date_names_its_flag(read, refusal):
    content = CLEAN.replace("2024-03-14", "03/04/2024")
    assert refusal(content) == (
        "stream, line 2: date '03/04/2024' is ambiguous: "
        "2024-04-03 with --date-order dmy, 2024-03-04 with --date-order mdy"
    )
    assert read(content, date_order="mdy").curves[0].date == datetime.date(2024, 3, 4)
    assert read(content + "13/04/2024,buy,1,1").curves[0].date == datetime.date(2024, 4, 3)
    assert "one way" in refusal(content + "13/04/2024,buy,1,1\n04/14/2024,buy,1,1")
    assert "--date-order ymd" in refusal(CLEAN.replace("2024-03-14", "24/03/14"))


@pytest.mark.parametrize(
    ("number", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)]
)
def test_an_ambiguous_number_names_its_flag(read, refusal, number, point, comma):
    content = f"date;side;price;quantity\n2024-03-14;buy;{number};5\n"
    assert f"line 2: price '{number}' is ambiguous" in refusal(content)
    assert "--decimal comma" in refusal(content)
    assert read(content, decimal="point").curves[0].prices[0] == point
    assert read(content, decimal="comma").curves[0].prices[0] == comma
    assert read(content.replace(";5", ";0,5")).curves[0].prices[0] == comma


def test_between_commas_a_point_is_decimal(read, refusal, steps):
    assert steps(read(HEADER + "2024-03-14,buy,1.234,50.125")) == {
        "2024-03-14 demand": {1.234: 50.125}
    }
    assert "--decimal" in refusal(HEADER + '2024-03-14,buy,1,"1,234"')
    assert "'12.125' is ambiguous" in refusal(HEADER + '2024-03-14,buy,12.125,"1,5"')
    assert "1,234 as 1234" in read(HEADER + '2024-03-14,buy,1.5,"1,234"').notes[0]


def test_a_download_cut_inside_a_date_is_refused(refusal):
    assert "line 6: date '2024-0' is not a date" in refusal(CLEAN + "2024-0")


def test_flags_map_any_other_file(read, refusal, steps):
    content = worded("When,Way,Limit,Lots", "1", "-1")
    assert "--price-column" in refusal(content)
    columns = {"date_column": "when", "side_column": "way", "price_column": "limit"}
    words = {"demand_word": "1", "supply_word": "-1"}
    assert steps(read(content, quantity_column="lots", **columns, **words)) == STEPS


def test_flags_stand_in_for_what_a_file_lacks(read, refusal, steps):
    assert "--header" in refusal(CLEAN.removeprefix(HEADER))
    assert steps(read(CLEAN.removeprefix(HEADER), header=HEADER.strip())) == STEPS
    bare = "price,quantity\n0,8.5\n"
    assert "--side" in refusal(bare)
    assert "--date" in refusal(bare, side="supply")
    assert steps(read(bare, side="supply", date="2024-03-14")) == {"2024-03-14 supply": {0: 8.5}}
    assert read(CLEAN, side="demand").report().rows_skipped == {"other side": 2}


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"encoding": "klingon"}, "--encoding"),
        ({"encoding": "ascii"}, "line 1: byte 0xe6"),
        ({"separator": ";;"}, "--separator"),
        ({"decimal": "comma"}, "--decimal comma"),
        ({"date_order": "ydm"}, "--date-order"),
        ({"price_column": "cost"}, "no --price-column 'cost'"),
        ({"date": "2024-03-15"}, "--date"),
        ({"period": 3}, "no delivery periods"),
    ],
)
def test_a_wrong_option_is_named(refusal, options, named):
    assert named in refusal(JAPANESE, **options)


def test_two_columns_for_one_role_are_not_guessed_between(refusal):
    assert "--quantity-column" in refusal("date,side,price,quantity,volume\n2024-03-14,buy,1,2,3")


def test_mixed_units_are_refused(refusal):
    assert "one unit" in refusal(CLEAN.replace(",10", ",10 MWh").replace(",7", ",7 kWh"))


@settings(max_examples=40)
@given(
    cents=st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=8, unique=True),
    marks=st.sampled_from([",.", ".,", " ,", "'.", " ."]),
    separator=st.sampled_from(",;\t|"),
)
def test_numbers_survive_any_marks(read, cents, marks, separator):
    spelled = (f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks)) for cent in cents)
    rows = [HEADER.strip().split(","), *(["2024-03-14", "buy", f'"{p}"', "1"] for p in spelled)]
    bids = read("\n".join(separator.join(row) for row in rows))
    assert bids.curves[0].prices.tolist() == sorted(cent / 100 for cent in cents)
