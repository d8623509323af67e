"""Backtests settle orders at the prices that the exchange would have given."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moran_engine.auction import Bid, Day, Depth, OwnBids, Side
from moran_engine.evaluation import BacktestSettings, backtest, backtest_days
from moran_engine.evaluation.settlement import RealAuction
from moran_engine.forecast import FitSettings, OrderResponse
from moran_engine.notices import Code
from moran_engine.planning import PlanSettings, Storage
from support.auctions import ORDERS, QUICK, curve, day, linear_market, plain_clearing
from support.days import group_of
from support.depth import group_with_depth, with_depth

RNG = np.random.default_rng(0)
PRICES = (np.array([12, 10, 25, 30]) + RNG.normal(0, 1.5, (60, 4))).round(1)
MARKET = linear_market(100 * (PRICES[:, 2] + 20).round(1))
AT_TWENTY = linear_market([4000]).days[0]
ONE = np.ones(1)


def asked(**more):
    days = {"first_target": day(50), "last_target": day(59), "horizons": (1,)}
    return BacktestSettings(**days, draws=100, fit=FitSettings(abc=QUICK), **more)


def counts(result):
    on = result.settled_on
    return on.recleared_count, on.corrected_count, on.curves_count


def codes(result):
    return {one.code for one in result.notices}


def test_depth_is_followed_in_straight_lines_and_beyond_it_the_corrected_curves():
    depth = Depth.of([-500, 500, 1000], [19, 22, 21.5]).around(20)
    auction = RealAuction(AT_TWENTY, OrderResponse.stated(0.5), depth)
    orders = np.array([-1500, -250, 0, 750, 2000, 1e6, -1e6])
    expected = [19 - 5, 19.5, 20, 21.75, 21.5 + 5, np.inf, -np.inf]
    assert auction.prices(orders) == pytest.approx(expected)


def test_a_limit_order_is_filled_until_the_price_reaches_its_limit():
    auction = RealAuction(AT_TWENTY, OrderResponse(), Depth.of([-1000, 1000], [18, 24]).around(20))
    sizes = np.array([100, 1000])
    price, bought, _ = auction.clear([Bid(Side.DEMAND, 21, 1)], sizes)
    assert (price, bought) == (pytest.approx([20.4, 21]), pytest.approx([1, 0.25]))
    price, _, sold = auction.clear([Bid(Side.SUPPLY, 19.5, 1)], sizes)
    assert (price, sold) == (pytest.approx([19.8, 19.5]), pytest.approx([1, 0.25]))


@given(ORDERS, ORDERS, ORDERS, ORDERS, st.sampled_from([0.5, 1.0]))
def test_without_depth_a_book_clears_as_by_the_plain_rule(demand, supply, buys, sells, factor):
    # Odd sizes rule out a shared vertical stretch, on which any of its prices would do.
    demand, supply = [*demand, (7, 9.013), (-4, 9)], [*supply, (-4, 9), (7, 9)]
    real = Day(day(0), curve(Side.DEMAND, demand), curve(Side.SUPPLY, supply))
    bids = [Bid(side, *one) for side, own in zip(Side, (buys, sells), strict=True) for one in own]
    buys, sells = ([(price, factor * size) for price, size in own] for own in (buys, sells))
    found = RealAuction(real, OrderResponse.stated(factor)).clear(bids, ONE)
    assert found[0, 0] == plain_clearing(demand + buys, supply + sells)[0]


def test_plans_are_settled_at_the_recleared_prices_and_earn_what_they_promised():
    plain = group_of(PRICES, minutes=30)
    store = asked(plan=PlanSettings(storage=Storage(1000, 1000, 0.8)), quantity_unit="MW")
    result = backtest_days(group_with_depth(plain, [0.4] * 4), store)
    orders = np.array([plan.quantities for plan in result.plans])
    prices = PRICES[50:] + 0.4 * orders / 100
    assert np.array([plan.prices for plan in result.plans]) == pytest.approx(prices)
    (report,) = result.plan_reports
    assert report.strategies[0].profit == pytest.approx(-(orders * prices).sum() / 2)
    assert report.expected_profit == pytest.approx(report.strategies[0].profit, rel=0.1)
    assert all(p.profits["foresight"] == max(p.profits.values()) for p in result.plans)
    assert counts(result) == (40, 0, 0)
    assert result.settled_on.description.endswith("all at the exchange's re-cleared prices.")
    assert Code.SETTLED_ON_CURVES not in codes(result)

    without = backtest_days(plain, store)
    assert np.abs(orders).sum() > 1.5 * np.abs([p.quantities for p in without.plans]).sum()
    assert counts(without) == (0, 0, 40)
    assert {Code.SETTLED_ON_CURVES, Code.IMPACT_OF_CURVES_ALONE} <= codes(without)


def test_days_after_the_depth_are_settled_with_the_impact_that_was_learnt():
    result = backtest(with_depth(MARKET, 0.4, slice(54)), asked(bids=(Bid(Side.DEMAND, 100, 500),)))
    realised = [one.realised_price for one in result.forecasts]
    assert realised[:4] == pytest.approx(PRICES[50:54, 2] + 2)
    assert realised[4:] == pytest.approx(PRICES[54:, 2] + 2, abs=0.11)
    assert counts(result) == (4, 6, 0)
    assert Code.SETTLED_ON_CURVES in codes(result)
    assert backtest(with_depth(MARKET, 0.4), asked()).settled_on is None


def test_depth_that_forecasts_cannot_use_settles_nothing():
    result = backtest(with_depth(MARKET, -0.4), asked(bids=(Bid(Side.DEMAND, 100, 500),)))
    assert [one.realised_price for one in result.forecasts] == pytest.approx(PRICES[50:, 2] + 5)
    assert counts(result) == (0, 0, 10)
    assert Code.DEPTH_UNUSED in codes(result)


@pytest.mark.parametrize(("bought", "moved"), [(0, -2), (500, 0), (1000, 2)])
def test_orders_replace_the_callers_past_bids_in_the_recleared_auction(bought, moved):
    own = OwnBids.of({one.date: [Bid(Side.DEMAND, 100, 500)] for one in MARKET.days})
    bids = (Bid(Side.DEMAND, 100, bought),) if bought else ()
    result = backtest(replace(with_depth(MARKET, 0.4), own_bids=own), asked(bids=bids))
    assert [one.realised_price for one in result.forecasts] == pytest.approx(PRICES[50:, 2] + moved)
