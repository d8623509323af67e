"""Simple forecasters that a model must beat to be worth its keep."""

from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction import Calendar, Day, History
from moran_engine.models.paper.autoregression import forecast_levels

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
    prices: Floats,
    steps: Ints,
    calendar: Calendar,
    horizon: int,
    draws: int,
    rng: np.random.Generator,
) -> Floats:
    """(draws,) prices from a ridge autoregression with weekday effects and resampled residuals.

    Gaps are bridged by straight lines where they serve as lags, and are never fitted to.
    """
    week = len(calendar.weekdays)
    memory = max(min(4 * week, len(prices) // 3), 2)
    grid = np.arange(max(steps[0], steps[-1] - _WINDOW - memory + 1), steps[-1] + 1)
    mean, unit = prices[-_WINDOW:].mean(), prices[-_WINDOW:].std() or 1.0
    series = (np.interp(grid, steps, prices) - mean) / unit
    day_types = calendar.timeline(np.arange(grid[0], grid[-1] + horizon + 1)).day_types
    taps, by_type, residuals = _fit_filter(series, day_types, np.isin(grid, steps), week, memory)
    paths = np.empty((memory + horizon, draws))
    paths[:memory] = series[-memory:, None]
    for ahead in range(horizon):
        expected = taps @ paths[ahead : ahead + memory] + by_type[day_types[len(grid) + ahead]]
        paths[memory + ahead] = (expected + rng.choice(residuals, draws)).clip(-1e6, 1e6)
    return np.asarray(mean + unit * paths[-1])


def _fit_filter(
    series: Floats, day_types: Ints, on_record: Mask, week: int, memory: int
) -> tuple[Floats, Floats, Floats]:
    """The (memory,) weights of past values, oldest first; (week,) intercepts; and the residuals."""
    age = np.arange(memory, 0, -1)
    filters = np.array([age == 1, age == 2, age <= week, age <= memory], float)
    filters /= filters.sum(axis=1, keepdims=True)
    rows = np.flatnonzero(on_record[memory:])
    pasts, outcomes = sliding_window_view(series, memory)[rows], series[rows + memory]
    design = np.hstack((pasts @ filters.T, np.eye(week)[day_types[rows + memory]]))
    # The prior enters as made-up observations, one for each coefficient.
    trust = np.sqrt(np.repeat([1, 1e-3], [len(_PRIOR), week]))
    made_up = trust * np.pad(_PRIOR, (0, week))
    found = np.linalg.lstsq(
        np.vstack((design, np.diag(trust))), np.append(outcomes, made_up), rcond=None
    )[0]
    return found[: len(_PRIOR)] @ filters, found[len(_PRIOR) :], outcomes - design @ found
