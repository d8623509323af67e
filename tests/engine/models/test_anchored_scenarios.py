"""Drawing scenarios from past errors, one term at a time, against each term's closed form."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from moran_engine.models.anchored.constants import Constants, ResidualConstants, ScenarioConstants
from moran_engine.models.anchored.residuals import Residuals
from moran_engine.models.anchored.scenarios import draw_residuals

DRAWS = 40_000
PLAIN_REPLAY = ScenarioConstants(
    blur_bandwidth_factor=0, symmetry_prior_errors=0, scale_prior_errors=1e18, widening_per_term=0
)


def period(errors, *, dates=None, count=32, lag=1, terms=0):
    """Residuals with one column. The errors are worth `count` equal ones."""
    errors = np.array(errors, float)[:, None]
    dates = np.arange(len(errors)) if dates is None else np.array(dates)
    outlook = SimpleNamespace(dates=dates, freedom=terms, pairs=SimpleNamespace(lag=lag))
    unread = dict.fromkeys(("means", "volatility", "today"))
    return Residuals(outlook=outlook, errors=errors, levels=errors, count=count, **unread)


def draw(*periods, half_life=np.inf, **switched_on):
    """(periods, draws) by a plain replay of equally likely dates, but for the terms named."""
    constants = Constants(
        residuals=ResidualConstants(replay_half_life_days=half_life),
        scenarios=replace(PLAIN_REPLAY, **switched_on),
    )
    drawn = draw_residuals(periods, DRAWS, constants, np.random.default_rng(0))
    return np.array(list(drawn))[..., 0]


def test_dates_are_replayed_in_proportion_to_their_recency_and_in_any_order():
    dates = draw(period([0, 1, 2]), half_life=1)[0].round().astype(int)
    assert np.bincount(dates) == pytest.approx(DRAWS * np.array([1, 2, 4]) / 7, abs=1)
    assert dates[:1000].mean() == pytest.approx(10 / 7, abs=0.1)


@pytest.mark.parametrize(("count", "lag", "flipped"), [(10, 1, 1 / 4), (120, 4, 1 / 8)])
def test_signs_are_flipped_by_half_the_weight_of_the_prior_of_symmetry(count, lag, flipped):
    (drawn,) = draw(period([1], count=count, lag=lag), symmetry_prior_errors=10)
    assert np.abs(drawn) == pytest.approx(1)
    assert (drawn < 0).mean() == pytest.approx(flipped, abs=0.007)


def test_the_longest_history_of_a_day_says_how_often_signs_are_flipped():
    short, _ = draw(period([1], count=10), period([1], count=40), symmetry_prior_errors=10)
    assert (short < 0).mean() == pytest.approx(1 / 10, abs=0.007)


def test_the_blur_keeps_the_variance():
    (drawn,) = draw(period([-3, -1, 1, 3]), blur_bandwidth_factor=1.5)
    assert drawn.var() == pytest.approx(5, rel=0.03)


def test_the_blur_is_normal_and_narrows_with_the_fifth_root_of_the_count():
    (drawn,) = draw(period([1], count=32), blur_bandwidth_factor=1.5)
    # A blur of 1.5 / 2 gives (1 + 0.75 z) / 1.25.
    assert stats.kstest(drawn, stats.norm(0.8, 0.6).cdf).statistic < 0.01


def test_the_blur_comes_from_a_second_date():
    (drawn,) = draw(period([0, 1]), blur_bandwidth_factor=1)
    assert (drawn == 0).mean() == pytest.approx(1 / 4, abs=0.007)


def test_an_uncertain_scale_turns_normal_errors_into_students():
    normal = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    (drawn,) = draw(period(normal, count=6, lag=4), scale_prior_errors=2)
    shares = [0.5, 0.9, 0.98]
    expected = stats.t(6 / np.sqrt(4) + 2).isf((1 - np.array(shares)) / 2)
    assert np.quantile(np.abs(drawn), shares) == pytest.approx(expected, rel=0.025)


def test_a_period_with_fewer_errors_takes_the_days_scale_further_from_one():
    long, short = draw(period([1], count=18), period([1], count=3), scale_prior_errors=2)
    assert stats.kstest(20 / long**2, stats.chi2(20).cdf).statistic < 0.01
    assert short == pytest.approx(long ** np.sqrt(20 / 5))


def test_errors_are_widened_for_the_terms_that_were_fitted_to_them():
    fitted = period([1], count=30, lag=4, terms=10)
    (drawn,) = draw(fitted, widening_per_term=0.4, errors_added_per_term=0.5)
    assert drawn == pytest.approx(1 + 0.4 * 10 / (15 + 5))


def test_the_periods_of_a_scenario_share_every_choice():
    errors = np.random.default_rng(1).normal(size=20)
    all_terms = vars(ScenarioConstants())
    first, second = draw(period(errors, terms=3), period(2 * errors, terms=3), **all_terms)
    assert second == pytest.approx(2 * first)


def test_a_period_that_lacks_a_date_replays_its_error_most_like_its_nearest_neighbours():
    far, near = period([-1, 1, -1, 1]), period([-1, 1, 1, -1])
    _, beside, late = draw(far, near, period([-50, 50], dates=[0, 1]))
    assert late == pytest.approx(50 * beside)
