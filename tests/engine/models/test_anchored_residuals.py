"""Rescaling past errors to the target day, one factor at a time, against its closed form."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from moran_engine.models.anchored.constants import (
    Constants,
    PairConstants,
    ResidualConstants,
    ReversionConstants,
    VolatilityConstants,
)
from moran_engine.models.anchored.hyperparameters import Means
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.pairs import Pairs
from moran_engine.models.anchored.repricing import Repricing
from moran_engine.models.anchored.residuals import Residuals
from moran_engine.models.anchored.series import AnchorSeries

DAYS = 41
COLUMNS = 5  # excess demand at two anchors, total quantity at both, and the price
EXPECTED = 100
# A random walk, whose volatility is the size of each day's own error.
MEANS = Means(price_share=0.5, reversion=0, volatility_share=1, volatility_half_life=1e-3)
VOLATILITY = VolatilityConstants(
    long_run_half_life_days=np.inf, recent_half_lives_days=(1e-3, 1), warm_up_days=0
)
BY_VOLATILITY_ALONE = ResidualConstants(replay_half_life_days=np.inf, growth_prior_errors=0)


def residuals(errors, *, volatility=1, horizon=1, pull=0, extrapolated=0, **changes):
    """Of `DAYS` days, each of which is an origin. A number stands for all days or columns."""
    constants = Constants(
        reversion=ReversionConstants(mean_half_lives_days=(1,)),
        pairs=PairConstants(warm_up_days=0, history_days_per_horizon_day=10),
        volatility=VOLATILITY,
        residuals=replace(BY_VOLATILITY_ALONE, **changes),
    )
    steps = np.append(np.arange(DAYS), DAYS - 1 + horizon)
    series = AnchorSeries(
        anchors=np.array([10.0, 20.0]),
        repricing=Repricing(share=0.5, low=1, pivot=15, high=40, unit=15),
        values=np.zeros((DAYS, COLUMNS)),
        clearing=None,
        near=np.full((DAYS, 2), 0.5),
        timeline=SimpleNamespace(steps=steps),
        covariates=np.empty((DAYS + 1, 0)),
        constants=constants,
    )
    pulls = SimpleNamespace(
        series=series,
        units=np.ones(3),
        today=np.full((1, COLUMNS), pull),
        effects=SimpleNamespace(extrapolated=np.full(COLUMNS, extrapolated)),
        daily_errors=lambda _: np.full((3, DAYS), volatility, float).T,
    )
    pairs = Pairs.of(series.steps, horizon, constants.pairs)
    expected = np.full((len(pairs.origins), COLUMNS), EXPECTED)
    errors = np.full((len(pairs.targets), COLUMNS), errors, float)
    return Residuals.of(Outlook(pulls, pairs, expected, errors, 0), MEANS)


def added(found, errors, **sampled):
    """(draws, columns) what each drawn error adds, with the other hyperparameters at `MEANS`."""
    samples = {name: np.full(len(errors), at) for name, at in (vars(MEANS) | sampled).items()}
    return found.added(np.outer(errors, np.ones(COLUMNS)), samples) - EXPECTED


def close_to(expected):
    return pytest.approx(expected, rel=1e-4, abs=1e-4)


def test_errors_go_from_the_mean_volatility_of_origin_and_target_to_todays():
    found = residuals(1, volatility=np.repeat([1, 3], [20, 21]))
    assert found.errors[:, 0] == close_to(np.repeat([3, 3 / 2, 1], [19, 1, 20]))


def test_shapes_are_rescaled_by_a_root_of_their_levels_factor():
    level, shape = np.array([2, 2, 5, 5, 1]), np.array([1, -1, -3, 3, 0])
    found = residuals(level + shape, volatility=np.repeat([1, 4], [20, 21]))
    assert found.errors[0] == close_to(4 * level + 2 * shape)


@pytest.mark.parametrize(("seen", "factor"), [(1, 2), (0.01, 4), (100, 1 / 4)])
def test_errors_are_drawn_towards_the_size_that_the_reversion_implies(seen, factor):
    # In four days a random walk errs by 2. The prior is worth as much as the 37 overlapping errors.
    found = residuals(seen, horizon=4, growth_prior_errors=37 / 4, max_growth_correction_factor=4)
    assert found.errors == close_to(seen * np.sqrt(factor))


def test_uneven_weights_and_overlapping_horizons_make_errors_worth_fewer():
    found = residuals(1, horizon=4, replay_half_life_days=1)
    assert (found.count, found.independent) == close_to((3, 3 / np.sqrt(4)))


def test_each_draw_has_the_volatility_of_its_own_hyperparameters():
    found = residuals(1, volatility=np.append(np.ones(DAYS - 1), 42))  # the long run's is 2
    drawn = added(found, [42, 42, 42], volatility_share=[0, 0.5, 1])
    assert drawn[:, 0] == close_to([2, 22, 42])


def test_beyond_the_horizon_that_the_history_shows_errors_grow_as_a_random_walks():
    found = residuals(1, horizon=36)
    assert found.outlook.pairs.lag == 4
    assert added(found, [1]) == close_to(3)


def test_a_draw_with_more_reversion_goes_further_along_todays_pull():
    drawn = added(residuals(1, pull=10), [0, 0], reversion=[0, 0.3])
    assert drawn[:, 0] == close_to([0, 3])


@pytest.mark.parametrize("sign", [1, -1])
def test_an_extrapolated_effect_errs_by_its_own_size_but_is_at_most_cancelled(sign):
    standard = sign * np.array([-2, 2, -1, 1, 0, 0, 0, 0, 0, 0])
    drawn = added(residuals(1, extrapolated=10 * sign), 3 * standard)
    assert (drawn[:, 0] - 3 * standard)[:5] == close_to(sign * np.array([-10, 20, -10, 10, 0]))
