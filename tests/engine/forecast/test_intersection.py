import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moran_engine.auction import Bid, Side
from moran_engine.errors import InvalidInputError
from moran_engine.forecast import Fill, intersect, max_quantity, price_impact
from moran_engine.forecast.crossing import cross
from moran_engine.forecast.distribution import describe
from support.auctions import ORDERS, forecast_of, plain_clearing

LEVELS = range(-3, 7)
OWN = st.lists(
    st.builds(
        Bid,
        st.sampled_from(Side),
        st.integers(-9, 15).map(lambda k: k / 2),
        st.integers(1, 8).map(lambda k: k / 10),
    ),
    max_size=3,
)
STAIRS = [(price, 10) for price in range(1, 11)]
# Demand of 15, 25 ... 55 meets supply of 10 at each price, so the prices are 2, 3 ... 6.
FIVE = forecast_of([([(20, load)], STAIRS) for load in range(15, 56, 10)], range(21))


@settings(max_examples=500)
@given(ORDERS, ORDERS, OWN)
def test_a_draw_clears_as_its_bids_would(demand, supply, own):
    outcome = cross(forecast_of([(demand, supply)], LEVELS), own)
    added = {side: [(b.price, b.quantity) for b in own if b.side == side] for side in Side}
    price, volume, top = plain_clearing(demand + added[Side.DEMAND], supply + added[Side.SUPPLY])
    found = outcome.prices[0], outcome.volumes[0], outcome.stretch_tops[0]
    assert found == pytest.approx(np.array([price, volume, top], float), nan_ok=True)


@pytest.mark.parametrize("side", Side)
def test_orders_clear_alike_however_far_they_move_each_draws_price(side):
    stairs = [(price, 10) for price in range(100)]
    loads = range(5, 1000, 25)  # more draws than are searched at once
    forecast = forecast_of([([(99, load)], stairs) for load in loads], range(100))
    for size in range(10, 1100, 30):
        order = [(99.5 if side == Side.DEMAND else -0.5, size)]
        bought, sold = (order, []) if side == Side.DEMAND else ([], order)
        expected = [plain_clearing([(99, load), *bought], stairs + sold)[0] for load in loads]
        assert cross(forecast, [Bid(side, *order[0])]).prices.tolist() == expected


@settings(max_examples=300)
@given(OWN, OWN)
def test_fills_add_up_to_the_volume_on_each_side(some, more):
    own = some + more
    outcome = cross(forecast_of([([], [])], LEVELS), own)
    for side in Side:
        pairs = zip(own, outcome.accepted[:, 0], strict=True)
        filled = sum(bid.quantity * share for bid, share in pairs if bid.side == side)
        assert filled == pytest.approx(outcome.volumes[0])


def test_a_what_if_by_hand():
    found = intersect(FIVE, [Bid(Side.DEMAND, 4.5, 10)], level=0.5, probabilities=[0, 1])
    # The bid lifts 2 and 3 to 3 and 4, sets 4.5 with half of itself, and misses 5 and 6.
    assert (found.price.mean, found.price.lower, found.price.upper) == (4.5, 4, 5)
    assert found.price.quantiles == (3, 6)
    assert (found.price_without_bids.median, found.price_shift.mean) == (4, 0.5)
    assert found.fills == (Fill(0.6, 0.4, 5.0),)
    assert (found.volume.mean, found.volume_without_bids.mean) == (40, 35)


def test_no_trade_is_a_probability_and_never_a_price():
    apart, meeting = ([(1, 1)], [(2, 1)]), ([(5, 1)], [(3, 2)])
    found = intersect(forecast_of([apart, apart, apart, meeting], LEVELS))
    assert (found.no_trade_probability, found.price.lower, found.volume.mean) == (0.75, 3, 0.25)
    assert intersect(forecast_of([apart], LEVELS)).price is None


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=40), st.floats(0.01, 0.99))
def test_summaries_agree_with_numpy(values, level):
    found = describe(np.array(values), level, [0.3])
    expected = np.quantile(values, [0.5, (1 - level) / 2, (1 + level) / 2, 0.3])
    assert [found.median, found.lower, found.upper, *found.quantiles] == pytest.approx(
        expected, abs=1e-6
    )


def test_the_price_climbs_and_falls_along_the_ladder():
    def medians(side, ladder):
        return [rung.price.median for rung in price_impact(FIVE, side, ladder)]

    assert medians(Side.DEMAND, [0, 10, 30, 500]) == [4, 5, 7, 20]
    assert medians(Side.SUPPLY, [10, 500]) == [3, 0]
    assert [rung.quantity for rung in price_impact(FIVE, Side.DEMAND)][:3] == [0, 0.5, 1]


@pytest.mark.parametrize(
    ("side", "limit", "probability", "quantity", "room"),
    [
        (Side.DEMAND, 7, 0.8, 25, 1),
        (Side.DEMAND, 7.9, 0.81, 15, 1),
        (Side.DEMAND, 4, 0.9, 0, 0.6),
        (Side.DEMAND, -1, 0.5, 0, 0),
        (Side.DEMAND, 99, 0.9, 100, 1),
        (Side.SUPPLY, 2, 0.8, 15, 1),
        (Side.SUPPLY, 99, 0.5, 0, 0),
    ],
)
def test_the_largest_quantity_is_the_largest_that_fills(side, limit, probability, quantity, room):
    found = max_quantity(FIVE, side, limit, probability)
    assert (found.quantity, found.room_probability) == pytest.approx((quantity, room))

    def chance(size):
        """That an order which takes any price is filled, at a price within the limit."""
        outcome = cross(FIVE, [Bid(side, 1e3 if side == Side.DEMAND else -1e3, size)])
        within = outcome.prices <= limit if side == Side.DEMAND else outcome.prices >= limit
        return (within & (outcome.accepted[0] == 1)).mean()

    assert chance(quantity + 0.01) < probability
    assert quantity == 0 or chance(found.quantity) >= probability


@pytest.mark.parametrize("level", [0, 1, 95, np.nan])
def test_a_level_must_be_a_probability(level):
    with pytest.raises(InvalidInputError, match="between 0 and 1"):
        intersect(FIVE, level=level)
