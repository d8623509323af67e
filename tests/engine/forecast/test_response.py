"""The price impact of orders, corrected by depth or by a stated factor."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moran_engine.auction import Bid, Depth, Entry, OwnBids, Side
from moran_engine.cleaning import suspects
from moran_engine.errors import InvalidInputError
from moran_engine.forecast import OrderResponse, intersect, max_quantity, predict, price_impact
from moran_engine.forecast.crossing import cross
from moran_engine.forecast.stretching import Stretched
from moran_engine.notices import Code
from moran_engine.planning import Auctions, BookBid, PlanSettings, Storage, clear_book, make_plan
from support.auctions import ORDERS, day, forecast_of, history_of, linear_market, quick_fit
from support.days import forecast_day, group_of
from support.depth import group_with_depth, with_depth

DAYS = 100
PLAIN = linear_market((4000 + 100 * np.random.default_rng(0).normal(size=DAYS + 20)).round(-1))
PAST = PLAIN.until(day(DAYS - 1))


@pytest.fixture(scope="module")
def forecast():
    fit = quick_fit(PAST)
    return lambda history: predict(fit, history, day(DAYS), draws=200)


def shift(forecast, order):
    side = Side.DEMAND if order > 0 else Side.SUPPLY
    return price_impact(forecast, side, [abs(order)], 0.9)[0].price_shift


def codes(forecast, **totals):
    notices = forecast.response.notices_for({Side(side): size for side, size in totals.items()})
    return [one.code for one in notices]


def test_without_depth_the_impact_is_that_of_the_curves_and_says_so(forecast):
    plain = forecast(PAST)
    assert shift(plain, 1000).mean == pytest.approx(10, rel=0.02)
    assert (plain.response.source, codes(plain)) == ("curves", [Code.IMPACT_OF_CURVES_ALONE])
    assert not plain.notices


@pytest.mark.parametrize("factor", [0.5, 1, 2])
def test_a_stated_factor_scales_the_impact(forecast, factor):
    stated = forecast(replace(PAST, impact_factor=factor))
    for order in (-400, 400):
        assert shift(stated, order).mean == pytest.approx(factor * order / 100, rel=0.03)
        same = shift(forecast(PAST), factor * order)
        assert shift(stated, order).mean == pytest.approx(same.mean)
    assert (stated.response.source, codes(stated)) == ("factor", [])


@pytest.mark.parametrize("factor", [0, -1, 60000, float("nan")])
def test_an_absurd_factor_is_refused(factor):
    with pytest.raises(InvalidInputError, match="impact_factor"):
        replace(PAST, impact_factor=factor)


def test_depth_corrects_each_side_and_size_and_leaves_all_else(forecast):
    truth = {-1000: 0.5, -500: 0.8, 500: 1.6, 1000: 1.2}
    plain = forecast(PAST)
    deep = forecast(replace(with_depth(PAST, lambda _, order: truth[order]), impact_factor=3))
    for order, times in truth.items():
        assert shift(deep, order).mean == pytest.approx(times * order / 100, rel=0.08)
    assert shift(deep, 750).mean == pytest.approx((8 + 12) / 2, rel=0.06)
    assert (deep.response.source, codes(deep, demand=1000)) == ("depth", [])
    assert codes(deep, demand=100, supply=2000) == [Code.IMPACT_BEYOND_DEPTH]
    assert intersect(deep) == intersect(plain)
    for side in Side:
        assert np.array_equal(deep.side(side), plain.side(side))


def test_depth_that_agrees_with_the_curves_changes_nothing(forecast):
    same = forecast(with_depth(PAST, 1))
    assert same.response.source == "depth"
    assert shift(same, 600) == shift(forecast(PAST), 600)


def test_the_interval_holds_the_real_shift_as_often_as_it_says(forecast):
    rng = np.random.default_rng(0)
    times = dict(zip(map(day, range(DAYS)), 0.6 * rng.lognormal(0, 0.3, DAYS), strict=True))
    found = shift(forecast(with_depth(PAST, lambda on, _: times[on])), 1000)
    real = 6 * rng.lognormal(0, 0.3, 10_000)
    assert found.mean == pytest.approx(real.mean(), rel=0.08)
    assert np.mean((found.lower <= real) & (real <= found.upper)) == pytest.approx(0.9, abs=0.05)


def test_the_latest_real_shifts_count_as_far_as_the_curves_leave_shifts_unexplained(forecast):
    noise = np.random.default_rng(1).lognormal(0, 0.5, DAYS)
    times = {day(t): noise[t] * (2 if t >= DAYS - 10 else 1) / 3 for t in range(DAYS)}
    deep = with_depth(PAST, lambda on, _: times[on])
    found = forecast(deep)
    latest = np.average(list(times.values()), weights=2 ** (np.arange(DAYS) / 5))
    assert found.response.recent.shifts == pytest.approx(
        latest * np.array([10, 5, 5, 10]), rel=0.06
    )
    # Half-way, on a logarithmic scale, from the corrected curves' shift to the latest ones.
    corrected = found.response.effective(500) / 100
    assert shift(found, 500).mean == pytest.approx(np.sqrt(corrected * 5 * latest), rel=0.04)
    assert shift(found, 500).mean > 1.1 * corrected
    old = forecast(with_depth(PAST, lambda on, _: times[on], slice(-60)))
    assert old.response.recent.weight == pytest.approx(min(old.response.spread, 0.5) / 4)


def test_it_follows_a_change_and_never_sees_later_depth(forecast):
    def times(on, _):
        return 2 if on >= day(DAYS) else 0.5 if on >= day(40) else 1

    whole = with_depth(PLAIN, times)
    found = shift(forecast(replace(PAST, depth=whole.depth)), 1000)
    assert found == shift(forecast(whole.until(day(DAYS - 1))), 1000)
    assert 4.9 < found.mean < 6


def test_the_shift_counts_from_the_published_price_and_never_from_the_depths_own(forecast):
    deep = with_depth(PAST, 0.5)
    wrong = {on: one.around(-15.0) for on, one in deep.depth.items()}
    assert shift(forecast(replace(deep, depth=wrong)), 500) == shift(forecast(deep), 500)
    raised = replace(
        deep,
        depth={on: one._replace(prices=one.prices + 9) for on, one in deep.depth.items()},
        published={one.date: one.clearing.price + 9 for one in PAST.days},
    )
    assert shift(forecast(raised), -500).mean == pytest.approx(-2.5, rel=0.05)
    assert Code.DEPTH_UNUSED in codes(forecast(replace(raised, published={})))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda one: Depth.of(-one.quantities, one.prices), "wrong way"),
        (lambda one: Depth.of(one.quantities / 1000, one.prices), "unit of its quantities"),
        (lambda one: Depth.of(one.quantities, one.prices * 100), "looks wrong"),
    ],
)
def test_depth_that_cannot_be_of_these_curves_is_not_used(forecast, change, reason):
    deep = with_depth(PAST, 0.5, slice(-20, None))
    depth = {on: change(one) for on, one in deep.depth.items()}
    depth[day(0)] = with_depth(PAST, 0.5, slice(1)).depth[day(0)]
    found = forecast(replace(PAST, depth=depth))
    assert found.response.source == "curves"
    assert any(reason in one.text for one in found.response.notices if one.code == "depth_unused")


def test_a_mistyped_depth_is_left_out_until_it_is_confirmed(forecast):
    deep, last = with_depth(PAST, 0.5), day(DAYS - 1)
    typed = deep.depth[last]._replace(prices=deep.depth[last].prices * [5, 1, 1, 1])
    slipped = replace(deep, depth={**deep.depth, last: typed})
    assert [(one.date, one.cause) for one in suspects(slipped)] == [(last, "wild_depth")]
    assert codes(forecast(slipped)) == [Code.DEPTH_LEFT_OUT]
    assert shift(forecast(slipped), -1000).mean == pytest.approx(-5, rel=0.03)
    confirmed = replace(slipped, confirmed=frozenset([Entry(last, "depth")]))
    assert (suspects(confirmed), codes(forecast(confirmed))) == ([], [])
    # It counts now, though no more than a large shift that goes the wrong way.
    assert -4.8 < shift(forecast(confirmed), -1000).mean < -4


def test_little_or_old_depth_is_named(forecast):
    assert codes(forecast(with_depth(PAST, 0.5, slice(-3, None)))) == [Code.FEW_DEPTH_DAYS]
    assert codes(forecast(with_depth(PAST, 0.5, slice(20)))) == [Code.DEPTH_OLD]


def test_curves_of_matched_bids_cannot_give_an_impact():
    loads = (4000 + 100 * np.random.default_rng(0).normal(size=30)).round()
    matched = history_of(
        lambda t: [(100, loads[t])], lambda t: [(0, 900), (20, loads[t] - 900)], 30
    )
    found = predict(quick_fit(matched), matched, day(30), draws=20)
    assert Code.IMPACT_UNKNOWN in codes(found)


def test_fills_and_the_largest_quantity_follow_the_corrected_impact(forecast):
    plain, deep = forecast(PAST), forecast(replace(PAST, impact_factor=0.5))
    room, more = (max_quantity(one, Side.DEMAND, 30).quantity for one in (plain, deep))
    assert more == pytest.approx(2 * room)
    fills = [
        intersect(one, [Bid(Side.DEMAND, 25.05, 3000)]).fills[0].expected_quantity
        for one in (plain, deep)
    ]
    assert fills[1] == pytest.approx(2 * fills[0])


def test_past_bids_are_taken_out_at_the_corrected_impact(forecast):
    usual = Bid(Side.DEMAND, 100, 1000)
    own = OwnBids.of({one.date: [usual] for one in PAST.days})
    public = intersect(forecast(PAST)).price.mean
    found = intersect(forecast(replace(with_depth(PAST, 0.5), own_bids=own)), [usual])
    assert found.price_without_bids.mean == pytest.approx(public - 5, abs=0.25)
    assert found.price.mean == pytest.approx(public, abs=0.1)


def test_each_time_of_day_has_its_own_response_in_books_and_plans():
    prices = np.repeat([10, 30], 6) + np.random.default_rng(0).normal(0, 1, (40, 12))
    plain = group_of(prices, minutes=120)
    deep = group_with_depth(plain, [0.25, None, *[0.25] * 4, *[1.5] * 6])
    found = {}
    for name, group in (("plain", plain), ("deep", deep)):
        drawn = forecast_day(group, 40, draws=100)
        found[name] = Auctions.of_day(drawn, drawn.scenarios().depths, "EUR/MWh", "MW")
    buy, sell = Bid(Side.DEMAND, 100, 600), Bid(Side.SUPPLY, -20, 600)
    book = [BookBid(str(label), buy if label <= 6 else sell) for label in range(1, 13)]
    slopes = {
        name: np.abs([one.price_shift.mean / 600 for one in clear_book(auctions, book).periods])
        for name, auctions in found.items()
    }
    # Period 2 has no depth, and learns from its neighbours'.
    assert slopes["deep"][[1, 3, 10]] == pytest.approx([0.0025, 0.0025, 0.015], rel=0.15)
    store = PlanSettings(storage=Storage(2000, 24_000, 1))
    plans = {name: make_plan(auctions, store) for name, auctions in found.items()}
    for name, plan in plans.items():
        # The best total is the spread of 20, over twice the joint slopes of its two halves.
        joint = 1 / (1 / slopes[name].reshape(2, 6)).sum(axis=1)
        assert np.abs(plan.quantities).sum() / 2 == pytest.approx(10 / joint.sum(), rel=0.05)
    assert plans["deep"].cash.distribution.mean > 1.1 * plans["plain"].cash.distribution.mean
    assert [one.code for one in plans["plain"].notices] == [Code.IMPACT_OF_CURVES_ALONE]
    assert not plans["deep"].notices


@given(
    st.lists(st.tuples(ORDERS, ORDERS), min_size=1, max_size=4),
    st.lists(st.floats(0.2, 3), min_size=4, max_size=4),
    st.floats(-0.9, 0.9).filter(lambda size: abs(size) > 0.01),
)
def test_an_order_clears_on_stretched_curves_as_its_effective_size_did(auctions, slopes, order):
    deep = [([*demand, (7, 5)], [*supply, (-4, 5)]) for demand, supply in auctions]
    plain = forecast_of([([*d, (-4, 9)], [*s, (7, 9)]) for d, s in deep], range(-4, 8))
    effective = np.append(0, np.cumsum(0.3 * np.array(slopes)))
    response = OrderResponse(sizes=0.3 * np.arange(-2, 3), effective_sizes=effective - effective[2])
    scales = np.linspace(0.8, 1.1, len(auctions))
    stretched = replace(plain, _for_orders=Stretched(response, scales))
    same, before = cross(stretched.for_orders), cross(plain)
    for part in ("prices", "stretch_tops", "volumes"):
        assert getattr(same, part) == pytest.approx(getattr(before, part))
    assert (np.diff(stretched.for_orders.side(Side.SUPPLY)) >= 0).all()
    assert (np.diff(stretched.for_orders.side(Side.DEMAND)) <= 0).all()

    def price(forecast, size):
        return cross(
            forecast, [Bid(*((Side.DEMAND, 7) if size > 0 else (Side.SUPPLY, -4)), abs(size))]
        ).prices

    for draw, size in enumerate(scales * response.effective(order)):
        low, high = (price(plain, size + slack)[draw] for slack in (-1e-9, 1e-9))
        assert low <= price(stretched, order)[draw] <= high


@pytest.mark.parametrize(
    ("quantities", "prices", "cause"),
    [
        ([1, 2], [3], "one price for each"),
        ([1, 1], [3, 4], "two prices"),
        ([1], [np.nan], "finite"),
    ],
)
def test_faulty_depth_is_refused(quantities, prices, cause):
    with pytest.raises(InvalidInputError, match=cause):
        Depth.of(quantities, prices)
