"""The exchanges' formats, with made-up numbers, and cumulative curves in general."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
