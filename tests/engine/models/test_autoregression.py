import numpy as np
import pytest
from scipy import signal

from moran_engine.models.paper.autoregression import (
    forecast_levels,
    forecast_quantities,
    sample_posterior,
)


def walk(days, rho, seed=0):
    shocks = np.random.default_rng(seed).normal(0, 0.5, days)
    return signal.lfilter([1], [1, -rho], shocks).cumsum()


@pytest.mark.parametrize(("days", "rho"), [(200, -0.4), (15, 0.95)])
def test_the_gibbs_sampler_agrees_with_quadrature(days, rho):
    values = walk(days, rho)
    x, y = np.diff(values)[:-1], np.diff(values)[1:]
    grid = np.linspace(-1, 1, 4001)
    shape, scale = 0.01 + len(y) / 2, 0.01 + np.square(y - grid[:, None] * x).sum(axis=1) / 2
    weight = np.exp(-(grid**2) / 2000) * (scale / scale.min()) ** -shape
    mean = np.average(grid, weights=weight)
    spread = np.sqrt(np.average((grid - mean) ** 2, weights=weight))
    drawn, variance = sample_posterior(values, np.arange(days), 40_000, np.random.default_rng(1))
    assert (drawn.mean(), drawn.std()) == pytest.approx((mean, spread), abs=0.004)
    assert variance.mean() == pytest.approx(np.average(scale / (shape - 1), weights=weight), 0.01)


def test_forecasts_have_the_closed_form_mean_and_variance():
    values = walk(20_000, 0.6)
    drawn = forecast_levels(values, np.arange(20_000), 2, 40_000, np.random.default_rng(1))
    assert drawn.mean() == pytest.approx(values[-1] + 0.96 * (values[-1] - values[-2]), abs=0.03)
    assert drawn.var() == pytest.approx(0.25 * (1.6**2 + 1), rel=0.05)


def test_a_gap_is_several_steps():
    steps = np.arange(0, 8000, 4)
    drawn = forecast_levels(walk(8000, 0)[steps], steps, 1, 20_000, np.random.default_rng(1))
    assert drawn.std() == pytest.approx(0.5, rel=0.06)


@pytest.mark.parametrize("values", [[0, 5, 0, 0, 9, 0, 3, 0], [1, 1e9, 1, 1e9, 1, 1e9, 1, 1e9]])
def test_quantities_stay_finite_and_not_negative(values):
    rng = np.random.default_rng(0)
    drawn = forecast_quantities(np.array(values, float), np.arange(8), 300, 500, rng)
    assert (np.isfinite(drawn) & (drawn >= 0)).all()
