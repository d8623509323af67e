"""The exchanges' formats, with made-up numbers, and cumulative curves in general."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from moran.cli.commands.clear import clear_days
from moran.files import read_periods

JEPX = """\
電力受渡日,商品コード,入札価格(円/kWh),売入札量累積(MW),買入札量累積(MW),分断エリア連番
20300601,1,0.00,0.0,90.3,
20300601,1,0.00,10.1,90.3,
20300601,1,7.50,40.3,60.0,
20300601,1,999.99,40.3,0.0,
20300601,2,0.00,5.0,8.0,
20300601,1,0.00,1.0,2.0,1
20300601,1,3.00,4.0,2.0,1
"""
OMIE_HEAD = (
    "OMIE - Mercado de electricidad;Fecha Emisión :01/01/2030 - 13:00;;;Mercado diario;;;;\n\n"
    "Hora;Fecha;Pais;Unidad;Tipo Oferta;Energía Compra/Venta;Precio Compra/Venta;"
    "Ofertada (O)/Casada (C);\n"
)
OMIE = OMIE_HEAD + (
    "1;02/01/2030;MI;;C;1.500,0;80,00;O;\n"
    "1;02/01/2030;MI;;V;2.000,5;12,50;O;\n"
    "1;02/01/2030;MI;;C;900,0;80,00;C;\n"
    "1;02/01/2030;MI;;V;900,0;12,50;C;\n"
    ";;;;;;;;\n"
)
EPEX_HEAD = (
    "# 01/05/2030 13:00:00 PM : Aggregated Curves - Spot Market Auction - france\n"
    "Date,Week,Week Day,Hour,Price,Volume,Sale/Purchase\n"
)
EPEX = EPEX_HEAD + "".join(
    f"02/05/2030,18,4,1,{vertex}\n"
    for vertex in (
        *("-500,0,Sell", "-500,10,Sell", "20,10,Sell", "20.2,16,Sell", "4000,16,Sell"),
        *("-500,30,Purchase", "50,30,Purchase", "50.1,12,Purchase"),
        *("4000,12,Purchase", "4000,0,Purchase"),
    )
)


def described(bids):
    return bids.format, bids.price_unit, bids.quantity_unit, bids.period_minutes


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
def test_jepx_gives_the_system_curve(read, steps, encoding):
    bids = read(JEPX.encode(encoding), period=1)
    assert steps(bids) == {
        "2030-06-01 demand": {0: 30.3, 7.5: 60},
        "2030-06-01 supply": {0: 10.1, 7.5: 30.2},
    }
    assert described(bids) == ("jepx", "JPY/kWh", "MW", 30)
    assert bids.report().rows_skipped == {"other areas": 2, "other periods": 1}


def test_jepx_gives_an_area_on_request(read, refusal, steps):
    assert steps(read(JEPX, period=1, area="1"))["2030-06-01 supply"] == {0: 1, 3: 3}
    assert "--area takes 1, system" in refusal(JEPX, period=1, area="2")


def test_area_zero_is_an_area(read, steps):
    content = JEPX.replace("2.0,1\n", "2.0,0\n")
    assert steps(read(content, period=1, area=0))["2030-06-01 supply"] == {0: 1, 3: 3}


def test_omie_says_that_its_offered_curves_miss_the_price(read):
    (warning,) = read([OMIE, OMIE.replace("02/01", "03/01")]).report().suspect
    assert warning.startswith("OMIE's offered curves miss its published price")
    assert warning.endswith("moran published push NAME FILE")
    assert [one.code for one in read(OMIE, status="matched").notices] == ["matched_only"]
    assert read(EPEX).report().suspect == ()


def test_omie_hours_in_energy_and_in_power_join(read, refusal):
    power = OMIE.replace("Hora", "Periodo").replace("Energía", "Potencia").replace("02/01", "03/01")
    for files in ([OMIE, power], [power, OMIE]):
        bids = read(files)
        assert (bids.report().days, bids.quantity_unit) == (2, "MWh")
    halves = "date,half hour,side,price,quantity ({})\n2030-01-0{},1,sell,1,1"
    assert "different quantity units" in refusal([halves.format("MW", 1), halves.format("MWh", 2)])


def test_omie_never_mixes_offered_and_matched(read, refusal, steps):
    offered = read(OMIE.encode("latin-1"))
    assert steps(offered) == {"2030-01-02 demand": {80: 1500}, "2030-01-02 supply": {12.5: 2000.5}}
    assert described(offered) == ("omie", "EUR/MWh", "MWh", 60)
    assert offered.report().rows_skipped["matched"] == 2
    assert steps(read(OMIE, status="matched"))["2030-01-02 supply"] == {12.5: 900}
    assert "--status matched" in refusal(OMIE.replace(";O;", ";C;"))


def test_omie_cents_are_not_joined_with_euros(read, refusal):
    old = OMIE.replace("2030", "2008")
    assert read(old).price_unit == "cEUR/kWh"
    assert "different price units" in refusal([old, OMIE])


def test_omie_split_hours_take_the_first_area_they_have(read, refusal, steps):
    split = "1;03/01/2030;ES;;V;7,0;1,00;O;\n1;03/01/2030;PT;;V;3,0;1,00;O;\n"
    assert any("2030-01-03" in doubt for doubt in read(OMIE + split).report().suspect)
    both = steps(read(OMIE + split, area="PT,MI"))
    assert (both["2030-01-02 supply"], both["2030-01-03 supply"]) == ({12.5: 2000.5}, {1: 3})
    assert "--area" in refusal(OMIE_HEAD + split)
    assert "line 4: Pais 'M1' is not an area" in refusal(OMIE.replace(";MI;", ";M1;", 1))


def test_an_exchanges_date_order_holds_only_for_its_own_spelling(refusal):
    assert "--date-order" in refusal(OMIE.replace("02/01/2030", "1/2/2030"))


def test_epex_slopes_become_steps_at_the_middle_of_their_pieces(read, steps):
    bids = read(EPEX)
    assert steps(bids) == {
        "2030-05-02 demand": {50.05: 18, 4000: 12},
        "2030-05-02 supply": {-500: 10, 20.05: 3, 20.15: 3},
    }
    assert described(bids) == ("epex", "EUR/MWh", "MW", 60)
    assert read(EPEX.replace("france", "great-britain")).price_unit == "GBP/MWh"


@pytest.mark.parametrize(
    ("date", "hours", "row_of"),
    [
        ("31/03/2030", range(1, 24), {"2": 2, "3": None, "4": 3, "24": 23}),
        ("27/10/2030", range(1, 26), {"3": 3, "3b": 4, "4": 5, "24": 25, "25": None}),
        ("27/10/2030", [20], {"19": 20}),
        ("20/10/2030", [20], {"20": 20}),
    ],
)
def test_omie_hours_land_on_the_wall_clock(read, date, hours, row_of):
    rows = "".join(f"{hour};{date};MI;;V;1,0;{hour};O;\n" for hour in hours)
    prices = {k: b.curves[0].prices[0] for k, b in read(OMIE_HEAD + rows, read_periods).items()}
    assert {label: prices.get(label) for label in row_of} == row_of


def test_omie_quarter_hours_are_named_not_mixed(read, refusal):
    head = OMIE_HEAD.replace("Hora", "Periodo").replace("Energía", "Potencia")
    quarters = head + "".join(f"H{h}Q2;27/10/2030;MI;;V;1,0;5;O;\n" for h in (1, 4, 25))
    periods = read(quarters, read_periods)
    assert list(periods) == ["2", "10b", "94"]
    assert described(periods["2"]) == ("omie", "EUR/MWh", "MW", 15)
    assert "from hours to quarter-hours on 2030-10-27" in refusal([OMIE, quarters], period=1)


@pytest.mark.parametrize(
    ("date", "hours", "labels"),
    [
        ("27/10/2030", ["3", "3B", "4"], ["3", "3b", "4"]),
        ("27/10/2030", ["3", "4", "25"], ["3", "3b", "24"]),
        ("31/03/2030", ["2", "4", "24"], ["2", "4", "24"]),
        ("31/03/2030", ["2", "3", "23"], ["2", "4", "24"]),
    ],
)
def test_epex_hours_land_on_the_wall_clock(read, date, hours, labels):
    rows = "".join(f"{date},1,7,{hour},5,1,Sell\n" for hour in hours)
    assert list(read(EPEX_HEAD + rows, read_periods)) == labels


GME_ZONES = """\
Data,Ora,ZonaMercato,PrezzoZonale,Quantita,Prezzo,Tipo
20300107,8,NORD;SUD,41,90,300,BID
20300107,8,NORD;SUD,41,95,41,OFF
20300107,8,SARD,77,12,300,BID
20300107,8,SARD,77,15,77,OFF
20300108,8,NORD;SUD;SARD,52,80,300,BID
20300108,8,NORD;SUD;SARD,52,85,52,OFF
"""
GME_UNITS = """\
PURPOSE_CD,STATUS_CD,UNIT_REFERENCE_NO,INTERVAL_NO,BID_OFFER_DATE_DT,QUANTITY_NO,ENERGY_PRICE_NO
BID,ACC,UC_1,8,20300107,90,300
OFF,REP,UP_1,8,20300107,99,3
OFF,ACC,UP_1,8,20300107,95,41
OFF,REJ,UP_2,8,20300107,10,60
OFF,ACC,UP_1,9,20300107,95,2
"""


def outcomes(bids):
    return [(price, volume) for _, price, volume in clear_days(bids)]


def test_a_gme_zone_is_found_in_whichever_group_it_cleared(read, refusal):
    assert "choose one with --area" in refusal(GME_ZONES)
    assert "choose one with --area" in refusal(GME_ZONES.replace(",SARD,", ",,"))
    bids = read(GME_ZONES, area="sard")
    assert outcomes(bids) == [(77, 12), (52, 80)]
    assert "GME's offered curves miss" in bids.report().suspect[0]
    assert "--area fits each of" in refusal(GME_ZONES.replace(",SARD,", ",SARD;SUD,"), area="SUD")


def test_gme_offers_that_were_replaced_take_no_part(read, refusal, steps):
    assert "2 delivery periods (8, 9)" in refusal(GME_UNITS)
    bids = read(GME_UNITS, period=8)
    assert steps(bids)["2030-01-07 supply"] == {41: 95, 60: 10}
    assert bids.report().rows_skipped == {"withdrawn": 1, "other periods": 1}
    assert len(bids.report().suspect) == 1
    assert steps(read(GME_UNITS, where="status_cd=REP")) == {"2030-01-07 supply": {3: 99}}


def henex(hours, version=1):
    vertices = [("Buy", 30, -500), ("Buy", 30, 90), ("Buy", 0, 90)]
    vertices += [("Sell", 0, 10), ("Sell", 20, 10), ("Sell", 40, 10.1)]
    head = "TARGET,SIDE_DESCR,DDAY,DELIVERY_MTU,SORT,DELIVERY_DURATION,AA,QUANTITY,UNITPRICE,VER\n"
    return head + "".join(
        f"DAM,{side},20300107,2030/01/07 {hour - 1:02}:00:00,{hour},60,{n % 3 + 1},{total},"
        f"{price + hour},{version}\n"
        for hour in hours
        for n, (side, total, price) in enumerate(vertices)
    )


def test_henex_gives_sloped_curves_by_the_hour(read, refusal):
    periods = read(henex(range(1, 25)), read_periods)
    assert outcomes(periods["13"]) == [(23.05, 30)]
    assert described(periods["13"]) == ("henex", "EUR/MWh", "MW", 60)
    assert periods["13"].report().suspect == ()
    assert "--where VER=1" in refusal(henex([1]) + henex([1], version=2))


def nord_pool(*hours):
    """Rows of a report, from each hour's time and net flow."""
    columns = []
    for time, flow in hours:
        facts = {
            "Reference time": time,
            "Currency for the values": "EUR",
            "Reference price object ID": "SP1",
            "Volume for accepted blocks buy": 5,
            "Volume for accepted blocks sell": 20.5,
            "Volume for net flows": flow,
        }
        pairs = [(f"Bid curve chart data ({name})", value) for name, value in facts.items()]
        pairs.append(("Min price", -500))
        curves = {"Buy": [-500, 1000, 3000, 1000], "Sell": [-500, 900, 10, 900, 11, 1100]}
        for side, numbers in curves.items():
            pairs.append((f"{side} curve", ""))
            pairs += zip(["Price value", "Volume value"] * 3, numbers, strict=False)
        columns += zip(*pairs, strict=True)
    return [list(row) for row in zip(*columns, strict=True)]


def xls(rows, spelled=lambda number: number):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    book.add_sheet("Sheet2")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell if isinstance(cell, str) else spelled(cell))
    book.save(file)
    return file.getvalue()


REPORT = nord_pool(("07.01.2030 00:00:00", 50), ("07.01.2030 01:00:00", -70))
REPORT_FORMS = {
    "numbers": lambda: xls(REPORT),
    "points": lambda: xls(REPORT, lambda number: f"{number:.3f}"),
    "commas": lambda: xls(REPORT, lambda n: f"{n:,.3f}".replace(",", "\xa0").replace(".", ",")),
    "a blank label": lambda: xls([*REPORT[:10], ["\xa0", *REPORT[10][1:]], *REPORT[11:]]),
    "frame": lambda: pd.read_excel(io.BytesIO(xls(REPORT)), engine="calamine"),
}


@pytest.mark.parametrize("form", REPORT_FORMS)
def test_nord_pool_curves_get_their_blocks_and_flows(read, form):
    periods = read(REPORT_FORMS[form](), read_periods)
    # Supply grows by 200 from 10 to 11, and at 10 is short by 34.5 and by 154.5.
    assert {label: outcomes(bids) for label, bids in periods.items()} == {
        "0000": [(10.15, 1005)],
        "0100": [(10.75, 1075)],
    }
    assert described(periods["0000"]) == ("nordpool", "EUR/MWh", "MWh", 60)
    assert periods["0000"].curves[0].date == datetime.date(2030, 1, 7)


def test_nord_pool_repeats_an_hour_only_in_autumn(read, refusal):
    def report(day):
        return xls(nord_pool((f"{day} 02:00:00", 50), (f"{day} 02:00:00", -70)))

    assert outcomes(read(report("27.10.2030"), period="02:00b")) == [(10.75, 1075)]
    assert "comes twice" in refusal(report("28.10.2030"))


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        (REPORT[:-1], "'Sell curve' of 07.01.2030 00:00:00 is cut short"),
        (REPORT[:9] + REPORT[10:], "row 10: 07.01.2030 00:00:00 '3000' should be a 'Volume value'"),
        (REPORT[:5] + REPORT[6:], "no row 'Volume for net flows'"),
        ([*REPORT[:5], [*REPORT[5][:3], ""], *REPORT[6:]], "row 6: 07.01.2030 01:00:00 is empty"),
        ([REPORT[0], [*REPORT[1][:3], "NOK"], *REPORT[2:]], "prices in EUR and NOK"),
    ],
)
def test_faults_of_a_nord_pool_report_are_named(refusal, rows, named):
    assert named in refusal(xls(rows), period="00:00")


def test_a_column_for_each_side_must_say_what_it_holds(read, refusal, steps):
    content = "date,price,buy volume,sell volume\n2030-01-01,1,5,2\n2030-01-01,2,,6\n"
    assert "--quantities cumulative" in refusal(content)
    assert steps(read(content, quantities="bids"))["2030-01-01 supply"] == {1: 2, 2: 6}
    assert steps(read(content.replace("volume", "cumulative"))) == {
        "2030-01-01 demand": {1: 5},
        "2030-01-01 supply": {1: 2, 2: 4},
    }


def test_a_curve_that_is_not_monotone_names_both_rows(refusal):
    message = refusal(JEPX.replace("999.99,40.3", "999.99,40.2"), period=1)
    assert "line 5" in message
    assert "below 40.3 at price 7.50 (line 4)" in message


def test_running_totals_are_not_silently_taken_for_bids(read, refusal):
    rows = "".join(f"2030-01-01,sell,{price},{10 * price}\n" for price in range(1, 20))
    assert "--quantities cumulative" in refusal("date,side,price,volume\n" + rows)
    assert "running totals" in read("date,side,price,quantity\n" + rows).report().suspect[0]


BIDS = st.dictionaries(st.integers(-50, 400), st.integers(1, 10**6), min_size=1, max_size=12)


def accumulated(bids, side):
    prices = sorted(bids, reverse=side == "demand")
    totals = np.cumsum([bids[price] for price in prices]) / 10
    return {"date": ["2030-01-01"] * len(prices), "price": prices, side: totals}


@settings(max_examples=40)
@given(bids=BIDS, side=st.sampled_from(["demand", "supply"]))
def test_cumulative_points_give_back_their_bids_exactly(read, steps, bids, side):
    found = steps(read(accumulated(bids, side), quantities="cumulative"))
    assert found == {f"2030-01-01 {side}": {price: size / 10 for price, size in bids.items()}}


@settings(max_examples=40)
@given(bids=BIDS, side=st.sampled_from(["demand", "supply"]))
def test_sloped_steps_pass_through_every_vertex(read, bids, side):
    vertices = accumulated(bids, side)
    (curve,) = read(vertices, quantities="sloped").curves
    for price, total in zip(vertices["price"], vertices[side], strict=True):
        inside = curve.prices <= price if side == "supply" else curve.prices >= price
        assert curve.quantities[inside].sum() == pytest.approx(total)
