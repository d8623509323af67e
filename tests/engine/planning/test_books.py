import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moran_engine.auction import Bid, Side
from moran_engine.errors import InvalidInputError
from moran_engine.forecast import intersect
from moran_engine.planning import Auctions, BookBid, Cash, Levels, clear_book
from moran_engine.planning.books import Settlement
from support.auctions import ORDERS, forecast_of
from support.books import LEVELS, auctions_of, by_hand, thin_day
from support.days import forecast_day, group_of

BIDS = st.builds(
    Bid,
    st.sampled_from(Side),
    st.integers(-9, 15).map(lambda k: k / 2),
    st.integers(1, 8).map(lambda k: k / 10),
)


@settings(max_examples=600)
@given(
    st.lists(st.tuples(ORDERS, ORDERS), min_size=1, max_size=2),
    st.lists(BIDS, max_size=4),
    st.sampled_from([0, 0.3, np.inf]),
)
def test_a_book_clears_as_by_hand_however_few_steps_are_kept(scenarios, bids, reach):
    book = [BookBid("1", bid) for bid in bids]
    settled = Settlement.of(auctions_of([scenarios], reach=reach), book)
    prices, fills = zip(*(by_hand(auction, bids) for auction in scenarios), strict=True)
    without = [by_hand(auction, [])[0] for auction in scenarios]
    assert settled.prices[0] == pytest.approx(np.array(prices, float), nan_ok=True)
    assert settled.prices_without_bids[0] == pytest.approx(np.array(without, float), nan_ok=True)
    assert [one.expected_quantity for one in settled.fills] == pytest.approx(np.mean(fills, axis=0))


def test_kept_steps_serve_every_order_within_their_reach_and_no_larger_one():
    stairs = [(price, 1) for price in range(20)]
    steps = forecast_of([([(20, 10.5)], stairs)], LEVELS).near_steps(3)
    assert len(steps.codes) < 10
    for side, limit, sign in ((Side.DEMAND, 20, 1), (Side.SUPPLY, -3, -1)):
        order = [Bid(side, limit, 1)]
        assert steps.clear(order, np.arange(4.0)).prices[0].tolist() == [
            10 + sign * size for size in range(4)
        ]
        assert steps.clear(order, np.array([5.0])) is None


def test_the_days_figures_are_those_of_each_scenario_cleared_by_hand():
    rng = np.random.default_rng(1)
    day = thin_day(rng, 3, 40)
    book = [
        BookBid(str(rng.integers(1, 4)), Bid(side, int(rng.integers(4, 16)), 1.5))
        for side in 6 * list(Side)
    ]
    cash, bought, sold, filled = np.zeros(40), np.zeros(40), np.zeros(40), np.zeros((12, 40))
    for scenario in range(40):
        for place, label in enumerate("123"):
            rows = [row for row, one in enumerate(book) if one.period == label]
            price, fills = by_hand(day[place][scenario], [book[row].bid for row in rows])
            for row, megawatts in zip(rows, fills, strict=True):
                buys, filled[row, scenario] = book[row].bid.side == Side.DEMAND, megawatts
                (bought if buys else sold)[scenario] += megawatts / 2
                cash[scenario] += (-1 if buys else 1) * price * 1000 * megawatts / 2
    found = clear_book(auctions_of(day, 0.5, ("JPY/kWh", "MW")), book, Levels(risk_level=0.9))
    assert found.cash.distribution.mean == pytest.approx(cash.mean())
    assert found.cash.distribution.lower == pytest.approx(np.quantile(cash, 0.025))
    assert found.cash.value_at_risk == pytest.approx(-np.sort(cash)[3])
    assert found.cash.expected_shortfall == pytest.approx(-np.sort(cash)[:4].mean())
    assert found.cash.loss_probability == (cash < -1e-6).mean()
    assert (found.bought.mean, found.sold.mean) == pytest.approx((bought.mean(), sold.mean()))
    assert found.energy.median == pytest.approx(np.median(bought - sold))
    assert [one.probability for one in found.fills] == (filled > 1e-9).mean(axis=1).tolist()
    assert [one.full_probability for one in found.fills] == np.isclose(filled, 1.5).mean(1).tolist()


def test_the_shortfall_of_normal_cash_is_its_closed_form():
    cash = Cash.of(np.random.default_rng(0).normal(10, 100, 400_001), Levels())
    assert cash.value_at_risk == pytest.approx(164.49 - 10, rel=0.01)
    assert cash.expected_shortfall == pytest.approx(206.27 - 10, rel=0.01)


def test_a_scenario_on_the_edge_of_the_bad_days_counts_in_part():
    cash = Cash.of(np.array([5.0, -10, 20, -4]), Levels(risk_level=0.625))
    assert (cash.value_at_risk, cash.expected_shortfall) == pytest.approx((4, (10 + 2) / 1.5))


@pytest.mark.parametrize("quantity", [100, 2500])
def test_a_periods_share_of_a_book_is_its_own_what_if(quantity):
    forecast = forecast_day(group_of(np.random.default_rng(0).normal(20, 2, (60, 3))), 60, 200)
    bids = [Bid(Side.DEMAND, 70, quantity), Bid(Side.SUPPLY, 20, 50)]
    auctions = Auctions.of_day(forecast, forecast.scenarios().depths)
    found = clear_book(auctions, [BookBid("2", bid) for bid in bids])
    alone = intersect(forecast.period("2"), bids)
    assert found.fills == alone.fills
    assert (found.periods[1].price, found.periods[1].price_shift) == (
        alone.price,
        alone.price_shift,
    )
    assert found.periods[0].price == found.periods[0].price_without_bids


@pytest.mark.parametrize(
    ("label", "message"),
    [("9", "bid 2 is for period '9', .* run from 1 to 2"), ("", "bid 2 names no period")],
)
def test_a_bid_for_a_period_that_the_day_lacks_is_named(label, message):
    bid = Bid(Side.DEMAND, 5, 1)
    auctions = auctions_of(thin_day(np.random.default_rng(0), 2, 1))
    with pytest.raises(InvalidInputError, match=message):
        clear_book(auctions, [BookBid("1", bid), BookBid(label, bid)])
