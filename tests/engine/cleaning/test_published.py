from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moran_engine.auction import Bid, Calendar, Day, GroupHistory, History, Side, day_periods
from moran_engine.cleaning import suspects
from moran_engine.cleaning.published import Misses, reconciled
from moran_engine.cleaning.screening import clean
from moran_engine.evaluation import BacktestSettings, backtest, backtest_days
from moran_engine.forecast import FitSettings, intersect, predict
from support.auctions import ORDERS, QUICK, curve, day, plain_clearing, quick_fit
from support.slips import market, scaled, with_slip

BOTH = tuple(Side)
IMPORTS = (250 + np.random.default_rng(1).normal(0, 20, 100)).round()
WHOLE = market()
PRICES = {one.date: one.clearing.price for one in WHOLE.days}
OFFERED = market(imports=IMPORTS, published=PRICES)


def prices_of(history):
    return [one.clearing.price for one in history.days]


def interval(fit, history, target=100):
    price = intersect(predict(fit, history, day(target))).price
    return np.array([price.lower, price.median, price.upper])


@pytest.fixture(scope="module")
def fit():
    return quick_fit(WHOLE.until(day(29)))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.tuples(ORDERS, ORDERS, st.integers(-3, 6)), min_size=1, max_size=4))
def test_any_curves_are_made_to_clear_at_the_step_nearest_the_price(auctions):
    # Bids at the limits give every day a trade, at any price between them.
    auctions = [([(9, 0.5), *bids], [(-9, 0.5), *offers], p + 0.2) for bids, offers, p in auctions]
    history = History(
        tuple(
            Day(day(number), curve(Side.DEMAND, bids), curve(Side.SUPPLY, offers))
            for number, (bids, offers, _) in enumerate(auctions)
        ),
        published={day(number): price for number, (*_, price) in enumerate(auctions)},
    )
    made = reconciled(history, Misses.of(history))
    for after, (bids, offers, price) in zip(made.days, auctions, strict=True):
        nearest = min((at for at, _ in bids + offers), key=lambda at: abs(at - price))
        steps = [
            list(zip(one.prices.tolist(), one.quantities.round(9).tolist(), strict=True))
            for one in map(after.curve, Side)
        ]
        assert plain_clearing(*steps)[0] == nearest
        assert all((np.diff(after.curve(side).prices) > 0).all() for side in Side)


def test_the_quantity_that_closes_the_gap_is_the_imports():
    misses = Misses.of(OFFERED)
    assert np.abs(misses.net_supply - IMPORTS).max() < 50  # the largest step
    assert misses.crossing.tolist() == prices_of(OFFERED)
    assert prices_of(clean(OFFERED, BOTH).history) == prices_of(WHOLE)


def test_curves_that_cross_at_their_prices_stay_as_they_are():
    rounded = replace(WHOLE, published={date: price + 0.003 for date, price in PRICES.items()})
    assert clean(rounded, BOTH).history is rounded


def test_one_day_that_misses_its_price_moves_no_day_without_one():
    published = dict(list(PRICES.items())[::2]) | {day(50): PRICES[day(50)] + 20}
    found = prices_of(clean(replace(WHOLE, published=published), BOTH).history)
    assert np.flatnonzero(np.subtract(found, prices_of(WHOLE))).tolist() == [50]


@pytest.mark.parametrize("kept", [slice(None), slice(1, None, 3), slice(70, None)])
def test_a_forecast_aims_at_the_published_price_even_where_days_lack_one(fit, kept):
    wanted = interval(fit, WHOLE)
    published = dict(list(PRICES.items())[kept]) | {day(99): PRICES[day(99)]}
    found = interval(fit, replace(OFFERED, published=published))
    assert np.abs(found - wanted).max() < np.ptp(wanted) / 5
    assert interval(fit, replace(OFFERED, published={}))[1] > wanted[2]


def test_missing_prices_are_warned_of_only_where_the_curves_miss(fit):
    few = dict(list(PRICES.items())[90:99])
    warnings = predict(fit, replace(OFFERED, published=few), day(100), draws=10).warnings
    assert [one.split(",")[0] for one in warnings] == [
        f"{day(99)} has no published price",
        "only 9 of 100 days have a published price",
    ]
    assert predict(fit, replace(WHOLE, published=few), day(100), draws=10).warnings == ()


def test_a_price_that_comes_before_its_curves_moves_the_origin_and_the_forecast(fit):
    def after(price):
        return replace(WHOLE, published={day(100): price})

    forecast = predict(fit, after(90), day(101))
    assert (forecast.origin, forecast.horizon, forecast.warnings) == (day(100), 1, ())
    assert interval(fit, after(90), 101)[1] > interval(fit, after(30), 101)[1] + 2
    assert prices_of(clean(after(90), BOTH).history)[:100] == prices_of(WHOLE)


def test_a_price_on_a_day_without_an_auction_is_no_origin(fit):
    weekdays = tuple(one for one in WHOLE.days[:96] if one.date.weekday() < 5)
    history = History(weekdays, Calendar((1, 2, 3, 4, 5)), published={day(96): 60.0})
    assert f"{day(96):%A}" == "Saturday"
    assert predict(fit, history, day(98), draws=10).origin == day(95)


def test_prices_far_ahead_of_the_curves_are_warned_of(fit):
    history = replace(WHOLE, published={day(number): 60.0 for number in range(100, 105)})
    (warning,) = predict(fit, history, day(105), draws=10).warnings
    assert warning.startswith(f"the curves end on {day(99)}")


def test_no_forecast_sees_a_price_of_its_target_or_after_its_origin(fit):
    known = replace(OFFERED, published=PRICES | {day(100): 140.0, day(101): 140.0})
    assert interval(fit, known).tolist() == interval(fit, OFFERED).tolist()
    cut = replace(OFFERED, days=OFFERED.days[:90], published=dict(list(PRICES.items())[:90]))
    for history in (OFFERED.until(day(89)), OFFERED.window(0, 90)):
        assert interval(fit, history, 95).tolist() == interval(fit, cut, 95).tolist()


def test_a_known_first_jump_is_that_of_the_curves_as_they_came(fit):
    told = replace(OFFERED, first_jumps={Side.SUPPLY: {day(100): 400.0}})
    forecast = predict(fit, told, day(100))
    assert (forecast.side(Side.SUPPLY)[:, 0] == 400).all()
    wanted = interval(fit, WHOLE)
    assert abs(intersect(forecast).price.median - wanted[1]) < np.ptp(wanted) / 5


@pytest.mark.parametrize("history", [WHOLE, OFFERED], ids=["whole", "offered"])
@pytest.mark.parametrize(("number", "factor"), [(50, 1000), (100, 1000), (100, 0.001), (50, 10)])
def test_a_published_price_in_another_unit_is_named_and_not_used(history, number, factor):
    dirty = replace(history, published=PRICES | {day(number): 60 * factor})
    assert [(one.date, one.cause) for one in suspects(dirty)] == [
        (day(number), "wild_published_price")
    ]
    assert np.abs(np.subtract(prices_of(clean(dirty, BOTH).history), prices_of(WHOLE))).max() < 15


def test_all_prices_in_another_unit_are_named():
    history = replace(OFFERED, published={date: price / 1000 for date, price in PRICES.items()})
    assert len(suspects(history)) == 100
    assert prices_of(clean(history, BOTH).history) == prices_of(OFFERED)


def replay(first=90, **more):
    return BacktestSettings(
        first_target=day(first),
        last_target=day(99),
        horizons=(1,),
        fit=FitSettings(abc=QUICK),
        draws=100,
        **more,
    )


def naive_error(result):
    (report,) = result.reports
    return next(one.price_mae for one in report.scores if one.forecaster == "last-curve")


def test_a_backtest_and_its_rivals_are_judged_by_the_published_price():
    published = {date: price + 0.003 for date, price in PRICES.items()}
    result = backtest(replace(OFFERED, published=published), replay())
    came = list(published.values())[89:]
    assert [one.realised_price for one in result.forecasts] == came[1:]
    assert naive_error(result) == pytest.approx(np.abs(np.diff(came)).mean())
    assert np.mean([abs(one.percentiles[49] - one.realised_price) for one in result.forecasts]) < 12


def test_a_backtest_adds_bids_to_the_curves_that_cross_at_the_published_price():
    result = backtest(OFFERED, replay(bids=(Bid(Side.DEMAND, 3000, 1e-6),)))
    assert [one.realised_price for one in result.forecasts] == list(PRICES.values())[90:]


def test_a_backtest_scores_no_day_that_looks_wrong_or_lacks_its_price():
    published = {date: price for date, price in PRICES.items() if date != day(92)}
    dirty = with_slip(replace(OFFERED, published=published), 96, scaled(prices=100))
    result = backtest(dirty, replay())
    assert [one.target for one in result.forecasts] == [
        day(number) for number in (90, 91, 93, 94, 95, 97, 98, 99)
    ]
    assert result.warnings[:2] == (
        f"auctions that look wrong were not scored: {day(96)}",
        f"auctions that have no published price were not scored: {day(92)}",
    )


def test_a_groups_backtest_is_judged_by_the_published_prices():
    group = GroupHistory.of((period, OFFERED) for period in day_periods(["1", "2"]))
    result = backtest_days(group, replay(97))
    assert [one.realised_price for one in result.forecasts] == list(PRICES.values())[97:]
    assert naive_error(result) == pytest.approx(np.abs(np.diff(list(PRICES.values())[96:])).mean())


@pytest.mark.parametrize("model", ["anchored", "paper"])
def test_a_cap_holds_from_its_first_day(model):
    history = replace(market(30), cap=150.0, limits_from=day(31))
    fit = quick_fit(history, model=model, **{"particles": 50} if model == "paper" else {})
    before, after = (predict(fit, history, day(number), draws=20) for number in (30, 31))
    assert (before.prices[-1], after.prices[-1]) == (3000, 150)
    assert np.median(after.side(Side.DEMAND)[:, -1]) == pytest.approx(1000, abs=150)
