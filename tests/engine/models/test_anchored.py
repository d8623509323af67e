"""The anchored model on markets whose true predictive law is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from moran_engine.arrays import nearest_quantiles
from moran_engine.auction import Bid, Calendar, Side
from moran_engine.cleaning.stacked import StackedCurves, clearing_prices
from moran_engine.errors import MissingValueError
from moran_engine.evaluation.past import price_of
from moran_engine.forecast import FitSettings, check_fit, intersect, predict
from moran_engine.models.anchored.constants import ReversionConstants
from moran_engine.models.anchored.levels import levels_at_bids
from moran_engine.models.anchored.regression import huber_weights, pooled_ridge
from moran_engine.models.anchored.reversion import error_growth, pull_weights
from moran_engine.models.anchored.smoothing import centred_mean, trailing_mean
from support.auctions import ORDERS, day, history_of, linear_market, quick_fit

FOUR_MEANS = ReversionConstants(mean_half_lives_days=(1, 4, 16, 64))


def noise(days, memory=0.0, seed=0):
    """An AR(1) whose shocks of 100 in load are shocks of 1 in price."""
    return signal.lfilter([1], [1, -memory], np.random.default_rng(seed).normal(0, 100, days))


def price(history, target, level=0.9, bids=()):
    return intersect(predict(quick_fit(history), history, day(target)), bids, level).price


@pytest.mark.parametrize("horizon", [1, 5])
def test_an_autoregressive_load_gives_its_known_price_law(horizon):
    load, memory = noise(700, 0.7), 0.7**horizon
    load[-1] = 250
    found = price(linear_market(4000 + load), 699 + horizon)
    spread = np.sqrt((1 - memory**2) / (1 - 0.7**2))
    assert found.median == pytest.approx(20 + 2.5 * memory, abs=0.4 * spread)
    assert found.upper - found.lower == pytest.approx(2 * 1.645 * spread, rel=0.2)


def test_a_purchase_moves_the_price_along_the_supply_curve():
    history = linear_market(4000 + noise(200))
    shifted = price(history, 200, bids=[Bid(Side.DEMAND, 100, 150)])
    assert shifted.mean - price(history, 200).mean == pytest.approx(1.5, abs=0.15)


def test_sides_that_swing_together_leave_the_price_still():
    swing, offers = 10 * noise(200), [(price / 10, 10) for price in range(1, 200)]
    history = history_of(
        lambda t: [(50, 9995 + swing[t])], lambda t: [(0, 9000 + swing[t]), *offers], 200
    )
    found = price(history, 200)
    assert (found.lower, found.upper) == pytest.approx((10, 10), abs=0.11)


def test_weekdays_are_learnt_across_gaps():
    load = 4000 + noise(300) - 800 * (np.arange(300) % 7 >= 5)
    kept = [t for t in range(299) if t % 5 or t > 290]  # the last is a Friday
    history = linear_market(load, kept)
    assert price(history, 299).median == pytest.approx(12, abs=0.7)
    assert price(history, 301).median == pytest.approx(20, abs=0.7)


def test_a_weekly_auction_can_be_forecast_more_than_a_year_ahead():
    history = linear_market(4000 + noise(1400), range(0, 1400, 7), calendar=Calendar((1,)))
    assert price(history, 1393 + 7 * 60).median == pytest.approx(20, abs=1)


def test_a_month_of_history_gives_intervals_that_cover():
    fit, hits = quick_fit(linear_market(4000 + noise(30))), []
    for seed in range(150):
        load = 4000 + noise(33, 0.6, seed)
        found = intersect(predict(fit, linear_market(load[:30]), day(32), draws=300), level=0.8)
        hits.append(found.price.lower <= load[32] / 100 - 20 <= found.price.upper)
    assert 0.73 <= np.mean(hits) <= 0.92


class TestCovariates:
    COLD = noise(201, 0.5, seed=1) / 100
    KNOWN = {day(t): value for t, value in enumerate(COLD)}  # noqa: RUF012
    LOAD = 4000 + 500 * COLD[:200] + noise(200) / 2

    def market(self, known):
        return linear_market(self.LOAD, covariates={"cold": known})

    def test_a_covariate_moves_and_sharpens_the_forecast(self):
        found = price(self.market(self.KNOWN | {day(200): 1.2}), 200)
        assert found.median == pytest.approx(26, abs=0.5)
        assert found.upper - found.lower < 2.5

    def test_a_missing_value_is_named(self):
        with pytest.raises(
            MissingValueError, match="'cold' has no value for the target 2024-07-20"
        ):
            price(self.market(self.KNOWN), 201)
        with pytest.raises(MissingValueError, match="no covariate 'wind'"):
            check_fit(self.market(self.KNOWN), FitSettings(covariates=("wind",)))

    def test_past_days_without_a_value_are_left_out_with_a_warning(self):
        history = self.market(dict(list(self.KNOWN.items())[50:]))
        found = predict(quick_fit(history), history, day(200))
        assert found.warnings == ("covariate 'cold' is missing on 50 of the past 200 days",)

    def test_a_fit_may_go_without(self):
        history = self.market(self.KNOWN)
        found, bare = (
            predict(quick_fit(one, covariates=()), one, day(205), draws=20).side(Side.DEMAND)
            for one in (history, replace(history, covariates={}))
        )
        assert np.array_equal(found, bare)


@given(st.lists(st.tuples(ORDERS, ORDERS), min_size=1, max_size=4))
def test_stacked_curves_read_and_clear_as_single_ones_do(auctions):
    history = history_of(lambda t: auctions[t][0], lambda t: auctions[t][1], len(auctions))
    stacks, levels = [StackedCurves.of(history, side) for side in Side], np.arange(-4, 8, 0.5)
    for stack in stacks:
        expected = [one.curve(stack.side).quantity_at(levels) for one in history.days]
        assert np.array_equal(stack.at(levels), expected)
    prices = np.array([price_of(one, ()) for one in history.days], float)
    assert np.array_equal(clearing_prices(*stacks), prices, equal_nan=True)


def test_trailing_means_weigh_by_age_across_gaps():
    steps, values = np.array([0, 1, 5, 6]), np.array([[3.0], [1], [4], [9]])
    expected = np.average(values[:, 0], weights=0.5 ** ((6 - steps) / 2))
    assert trailing_mean(values, steps, 2)[-1, 0] == pytest.approx(expected)


def test_pooled_ridge_is_the_penalised_least_squares_of_the_stacked_rows():
    rng = np.random.default_rng(0)
    xs = [rng.normal(size=(rows, 2)) * [1, 1e4] for rows in (50, 80)]
    ys = [x @ [[2], [3e-4]] + rng.normal(size=(len(x), 1)) for x in xs]
    weights, pooling = [rng.random(len(x)) for x in xs], np.array([[0.7, 0.3], [0, 1]])
    found, freedom = pooled_ridge(xs, ys, weights, np.array([[5.0, 20.0]]), pooling)
    x, y, w = np.vstack(xs), np.vstack(ys), np.append(0.7 * weights[0], 0.3 * weights[1])
    prior_rows = np.diag(np.sqrt([5, 20] * np.average(x**2, axis=0, weights=w)))
    rows = np.vstack((x * np.sqrt(w)[:, None], prior_rows))
    expected = np.linalg.lstsq(rows, np.append(y[:, 0] * np.sqrt(w), [0, 0]))[0]
    assert found[0, :, 0] == pytest.approx(expected)
    assert freedom[0] == pytest.approx((rows @ np.linalg.pinv(rows)).diagonal()[:-2].sum())


def test_hubers_weights_bound_the_pull_of_a_wild_error():
    errors = np.array([0.1, -0.1, 0.2, 100])
    weights = huber_weights(errors, np.ones(4), 0.7)
    assert weights * errors == pytest.approx([0.1, -0.1, 0.2, 0.7 * np.abs(errors).mean()])


def test_reversion_runs_from_a_random_walk_to_nearly_white_noise():
    assert pull_weights(0, 9, FOUR_MEANS).tolist() == [0, 0, 0, 0]
    assert error_growth(0, 9, FOUR_MEANS) == 3
    assert pull_weights(1, 9, FOUR_MEANS) == pytest.approx([0, 0, 0, 1])
    assert error_growth(1, 9, FOUR_MEANS) == pytest.approx(1, abs=0.001)


def test_the_growth_of_errors_is_that_of_the_simulated_process():
    rng, gains = np.random.default_rng(0), 1 - 0.5 ** (1 / np.array([1, 4, 16, 64]))
    today, means = np.zeros(40_000), np.zeros((40_000, 4))
    for _ in range(6):
        today = 0.5 * today + means @ [0.25, 0.125, 0.0625, 0.0625] + rng.normal(size=len(today))
        means += gains * (today[:, None] - means)
    assert error_growth(0.5, 6, FOUR_MEANS) == pytest.approx(today.std(), rel=0.01)


def test_a_centred_mean_is_that_of_the_weighted_means_before_and_after():
    steps, values = np.array([0, 1, 2, 7, 8, 11]), noise(6)
    weights = 0.5 ** (np.abs(steps[:, None] - steps) / 3)
    before, after = (one @ values / one.sum(axis=1) for one in (np.tril(weights), np.triu(weights)))
    assert centred_mean(values[:, None], steps, 3)[:, 0] == pytest.approx((before + after) / 2)


@given(st.lists(st.floats(-9, 9), min_size=1), st.lists(st.floats(0, 1), min_size=1))
def test_nearest_quantiles_are_numpys(values, shares):
    found = nearest_quantiles(np.array(values), shares)
    assert np.array_equal(found, np.quantile(values, shares, method="nearest"))


def test_a_level_moves_to_the_most_heavily_bid_price_near_it_and_anchors_stay():
    bids = [(-1, 9), (0, 9), (0.1, 1), (2.2, 2), (2.2, 2), (2.3, 3), (4, 9), (4.1, 1), (12, 9)]
    prices, quantities = np.array(bids, float).T.copy()
    levels = levels_at_bids(np.array([0.0, 4, 10]), np.array([0, 4, 7]), prices, quantities)
    assert levels.tolist() == [0, 0.1, 2.2, 3, 4, 4.1, 8, 10]
