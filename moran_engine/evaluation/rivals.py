"""Simple forecasters that a model must beat to be worth its keep."""

from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction import Calendar, History
from moran_engine.models.paper.autoregression import forecast_levels

WINDOW = 364
# Before data say otherwise, a price is this mix of its last value, its mean over a week of steps
# and its mean over four.
_PRIOR = np.array([0.55, 0.0, 0.25, 0.15])


def same_weekday(history: History, target: date) -> int:
    """The place of the latest day on the target's weekday; failing that, of the latest day."""
    places = reversed(range(len(history.days)))
    return next((at for at in places if history.days[at].date.weekday() == target.weekday()), -1)


def paper_ar(
    prices: Floats, steps: Ints, horizon: int, draws: int, rng: np.random.Generator
) -> Floats:
    """(draws,) prices from the paper's AR(1) on price differences."""
    return forecast_levels(prices[-WINDOW:], steps[-WINDOW:], horizon, draws, rng)


def weekday_ar(
    prices: Floats,
    steps: Ints,
    calendar: Calendar,
    horizon: int,
    draws: int,
    rng: np.random.Generator,
    shock_days: Ints | None = None,
) -> Floats:
    """(draws,) prices from a ridge autoregression with weekday effects and resampled residuals.

    Gaps are bridged by straight lines where they serve as lags, and are never fitted to.
    Periods that are given the same (rows, draws) `shock_days`, past steps, take their residuals
    from those days or the next on record, one row for each step ahead, and so move together.
    """
    week = len(calendar.weekdays)
    memory = max(min(4 * week, len(prices) // 3), 2)
    grid = np.arange(max(steps[0], steps[-1] - WINDOW - memory + 1), steps[-1] + 1)
    mean, unit = prices[-WINDOW:].mean(), prices[-WINDOW:].std() or 1.0
    series = (np.interp(grid, steps, prices) - mean) / unit
    day_types = calendar.timeline(np.arange(grid[0], grid[-1] + horizon + 1)).day_types
    on_record = np.isin(grid, steps)
    taps, by_type, residuals = _fit_filter(series, day_types, on_record, week, memory)
    paths = np.empty((memory + horizon, draws))
    paths[:memory] = series[-memory:, None]
    for ahead in range(horizon):
        expected = taps @ paths[ahead : ahead + memory] + by_type[day_types[len(grid) + ahead]]
        if shock_days is None:
            shocks = rng.choice(residuals, draws)
        else:  # the last row is the target's, also for a period that starts from an earlier day
            days = shock_days[(ahead - horizon) % len(shock_days)]
            shocks = residuals[grid[memory:][on_record[memory:]][:-1].searchsorted(days)]
        paths[memory + ahead] = (expected + shocks).clip(-1e6, 1e6)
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
