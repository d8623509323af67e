import json

import pytest
from hypothesis import given, settings

from moran_engine.auction import Clearing, Side, clear
from moran_engine.errors import InvalidInputError
from support.auctions import ORDERS, curve, plain_clearing


def cleared(demand, supply):
    return clear(curve(Side.DEMAND, demand), curve(Side.SUPPLY, supply))


@pytest.mark.parametrize(
    ("demand", "supply", "expected"),
    [
        ([(20, 6)], [(1, 2), (8, 9)], Clearing(8, 6, 8)),
        ([(70, 40)], [(6, 15)], Clearing(70, 15, 70)),
        ([(11, 2)], [(0, 3)], Clearing(0, 2, 0)),
        ([(-4, 9)], [(-60, 1)], Clearing(-4, 1, -4)),
        ([(14, 3), (2, 1)], [(6, 3), (17, 1)], Clearing(6, 3, 14)),
        ([(90, 0.1), (80, 0.2)], [(7, 0.3), (50, 4)], Clearing(7, 0.3, 50)),
        ([(5, 1)], [(6, 1)], Clearing(None, 0, None)),
        ([], [], Clearing(None, 0, None)),
    ],
    ids=["offer", "scarcity", "zero", "negative", "stretch", "rounding", "no trade", "no bids"],
)
def test_small_auctions(demand, supply, expected):
    assert cleared(demand, supply) == expected


@settings(max_examples=500)
@given(ORDERS, ORDERS)
def test_clearing_follows_the_rule_in_exact_arithmetic(demand, supply):
    found = cleared(demand, supply)
    expected = plain_clearing(demand, supply)
    assert (found.price, found.volume, found.stretch_top) == pytest.approx(expected)


def test_swapped_sides_are_refused():
    with pytest.raises(InvalidInputError, match="demand curve, then"):
        clear(curve(Side.SUPPLY, []), curve(Side.DEMAND, []))


def test_the_reference_cases_beside_the_real_data(real_data):
    path = real_data.parent / "clearing-cases.json"
    if not path.exists():
        pytest.skip("no clearing-cases.json beside MORAN_REAL_DATA")
    for case in json.loads(path.read_text()):
        found = cleared(*([(bid["price"], bid["quantity"]) for bid in case[s]] for s in Side))
        assert (found.price, found.volume) == pytest.approx((case["price"], case["volume"])), case
