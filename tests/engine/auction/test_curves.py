import numpy as np
import pytest
from hypothesis import given

from moran_engine.auction import Bid, Curve, Side
from moran_engine.errors import InvalidInputError
from support.auctions import ORDERS, curve


def test_bids_at_one_price_add_up_and_empty_ones_vanish():
    demand = curve(Side.DEMAND, [(10, 4), (3, 5), (10, 1), (7, 0)])
    assert demand.prices.tolist() == [3, 10]
    assert demand.cumulative.tolist() == [10, 5]
    assert demand.quantity_at([2, 3, 4, 10, 11]).tolist() == [10, 10, 5, 5, 0]
    assert demand.quantity_at([3, 10], strict=True).tolist() == [5, 0]


@pytest.mark.parametrize("side", Side)
@given(bids=ORDERS)
def test_order_does_not_matter_and_points_give_the_curve_back(side, bids):
    built = curve(side, bids)
    assert np.array_equal(built.quantities, curve(side, bids[::-1]).quantities)
    again = Curve.from_points(side, built.prices[::-1], built.cumulative[::-1])
    assert np.array_equal(again.prices, built.prices)
    assert again.quantities == pytest.approx(built.quantities)


def test_added_bids_join_their_own_side_only():
    bids = [Bid(Side.SUPPLY, 2, 1), Bid(Side.DEMAND, 9, 9)]
    assert curve(Side.SUPPLY, [(5, 3)]).with_bids(bids).cumulative.tolist() == [1, 4]


@pytest.mark.parametrize(
    ("prices", "quantities", "message"),
    [
        ([1, np.nan], [1, 1], r"prices\[1\] is nan"),
        ([1, 2], [np.inf, 1], r"quantities\[0\] is inf"),
        ([1, 2], [1, -3], r"quantities\[1\] is -3, but it may not be negative"),
        ([1e300], [1], r"prices\[0\] is 1e\+300"),
        ([1, 2], [1], "2 prices and 1 quantities"),
    ],
)
def test_a_bad_bid_is_named(prices, quantities, message):
    with pytest.raises(InvalidInputError, match=message):
        Curve.from_bids(Side.SUPPLY, prices, quantities)


def test_a_curve_that_is_not_monotone_is_refused_at_its_place():
    with pytest.raises(InvalidInputError, match="supply is 8 at price 2 but 7 at price 3"):
        Curve.from_points(Side.SUPPLY, [1, 2, 3], [5, 8, 7])
    with pytest.raises(InvalidInputError, match="demand is 8 at price 2 but 5 at price 1"):
        Curve.from_points(Side.DEMAND, [1, 2], [5, 8])
