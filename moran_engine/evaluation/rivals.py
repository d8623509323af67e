"""Simple forecasters that a model must beat to be worth its keep."""

from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import Day, History
from moran_engine.forecast.autoregression import forecast_levels

_WINDOW = 364
# Before data say otherwise, a price is this mix of its last value, its mean over a week of steps
# and its mean over four.
_PRIOR = np.array([0.55, 0.0, 0.25, 0.15])


def same_weekday(history: History, target: date) -> Day:
    """The latest day on the target's weekday: a week before it, where the origin allows."""
    matches = (day for day in reversed(history.days) if day.date.weekday() == target.weekday())
    return next(matches, history.days[-1])


def paper_ar(
    prices: Floats, steps: Ints, horizon: int, draws: int, rng: np.random.Generator
) -> Floats:
    """(draws,) prices from the paper's AR(1) on price differences."""
    return forecast_levels(prices[-_WINDOW:], steps[-_WINDOW:], horizon, draws, rng)


def weekday_ar(
    prices: Floats, steps: Ints, week: int, horizon: int, draws: int, rng: np.random.Generator
) -> Floats:
    """(draws,) prices from a ridge autoregression with weekday effects and resampled residuals.

    `week` is the number of trading days in one. Gaps are bridged by straight lines where they
    serve as lags, and are never fitted to.
    """
    memory = max(min(4 * week, len(prices) // 3), 2)
    grid = np.arange(max(steps[0], steps[-1] - _WINDOW - memory + 1), steps[-1] + 1)
    centre, spread = prices[-_WINDOW:].mean(), prices[-_WINDOW:].std() or 1.0
    series = (np.interp(grid, steps, prices) - centre) / spread

    def terms(past: Floats, step: Ints) -> Floats:
        lags = past[:, -1], past[:, -2], past[:, -week:].mean(axis=1), past.mean(axis=1)
        return np.column_stack((*lags, np.eye(week)[step % week]))

    seen = np.isin(grid[memory:], steps)
    x = terms(sliding_window_view(series[:-1], memory), grid[memory:])[seen]
    y = series[memory:][seen]
    prior = np.concatenate((_PRIOR, np.zeros(week)))
    ridge = np.diag([1.0] * len(_PRIOR) + [1e-3] * week)
    weights = prior + np.linalg.solve(x.T @ x + ridge, x.T @ (y - x @ prior))
    residuals = y - x @ weights
    paths = np.tile(series[-memory:], (draws, 1))
    for step in range(steps[-1] + 1, steps[-1] + horizon + 1):
        drawn = terms(paths, np.full(draws, step)) @ weights + rng.choice(residuals, draws)
        paths = np.column_stack((paths[:, 1:], drawn.clip(-1e6, 1e6)))
    return np.asarray(paths[:, -1] * spread + centre)
