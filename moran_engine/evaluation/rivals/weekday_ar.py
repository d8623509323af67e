"""A ridge autoregression of one price, with the effects of weekdays, holidays and covariates."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction.calendar import Timeline
from moran_engine.evaluation.rivals.series import WINDOW, PriceSeries

# Before data say otherwise, a price is this mix of its last value, its mean over a week of steps
# and its mean over four.
_PRIOR = np.array([0.55, 0.0, 0.25, 0.15])
_RIDGE = 0.5  # days of evidence for no effect


def weekday_ar(
    past: PriceSeries, draws: int, rng: np.random.Generator, shock_days: Ints | None = None
) -> Floats:
    """(draws,) prices, from paths with resampled residuals.

    Gaps are bridged by straight lines where they serve as lags, and are never fitted to.
    Periods that are given the same (rows, draws) `shock_days`, past steps, take their residuals
    from those days or the next on record, one row for each step ahead, and so move together.
    """
    prices, steps, horizon = past.prices, past.steps, past.horizon
    week = len(past.calendar.weekdays)
    memory = max(min(4 * week, len(prices) // 3), 2)
    grid = np.arange(max(steps[0], steps[-1] - WINDOW - memory + 1), steps[-1] + 1)
    mean, unit = prices[-WINDOW:].mean(), prices[-WINDOW:].std() or 1.0
    series = (np.interp(grid, steps, prices) - mean) / unit
    timeline = past.calendar.timeline(np.arange(grid[0], past.target + 1))
    day_types, on_record = timeline.day_types, np.isin(grid, steps)
    effects = _known_effects(past, series, timeline, on_record, memory)
    series = series - effects[:-1]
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
    return np.asarray(mean + unit * (paths[-1] + effects[-1]))


def _known_effects(
    past: PriceSeries, series: Floats, timeline: Timeline, on_record: Mask, memory: int
) -> Floats:
    """(days + 1,) what the calendar and the covariates add to `series`, and to the target.

    The autoregression runs on the rest, so a holiday does not linger into the days after it, and
    no covariate is needed between origin and target. Effects and filter are fitted in turn
    (Cochrane and Orcutt). With weekdays alone, the filter's own intercepts do the work.
    """
    days, week = len(series), timeline.week
    if not past.known and not timeline.holidays.any():
        return np.zeros(days + 1)
    # The terms are bridged over gaps as the prices are.
    grid, steps = timeline.steps[np.r_[:days, -1]], np.append(past.steps, past.target)
    recorded = past.calendar.timeline(steps)
    columns = (*np.eye(week)[recorded.day_types].T, recorded.holidays, *past.known.values())
    terms = np.column_stack([np.interp(grid, steps, column) for column in columns])
    both, rows = np.column_stack((terms[:-1], series)), np.flatnonzero(on_record[memory:])
    windows, ridge = sliding_window_view(both, memory + 1, axis=0), _RIDGE * np.eye(len(columns))

    def effects_under(taps: Floats) -> Floats:
        filtered = (windows @ np.append(-taps, 1))[rows]
        x, y = filtered[:, :-1], filtered[:, -1]
        return np.asarray(terms @ np.linalg.solve(x.T @ x + ridge, x.T @ y))

    rest = series - effects_under(_PRIOR @ _lags(week, memory))[:-1]
    return effects_under(_fit_filter(rest, timeline.day_types, on_record, week, memory)[0])


def _lags(week: int, memory: int) -> Floats:
    """(4, memory) weights, oldest first: the last value, the one before, and the two means."""
    age = np.arange(memory, 0, -1)
    lags = np.array([age == 1, age == 2, age <= week, age <= memory], float)
    return np.asarray(lags / lags.sum(axis=1, keepdims=True))


def _fit_filter(
    series: Floats, day_types: Ints, on_record: Mask, week: int, memory: int
) -> tuple[Floats, Floats, Floats]:
    """The (memory,) weights of past values, oldest first; (week,) intercepts; and the residuals."""
    filters, rows = _lags(week, memory), np.flatnonzero(on_record[memory:])
    pasts, outcomes = sliding_window_view(series, memory)[rows], series[rows + memory]
    design = np.hstack((pasts @ filters.T, np.eye(week)[day_types[rows + memory]]))
    # The prior enters as made-up observations, one for each coefficient.
    trust = np.sqrt(np.repeat([1, 1e-3], [len(_PRIOR), week]))
    made_up = trust * np.pad(_PRIOR, (0, week))
    found = np.linalg.lstsq(
        np.vstack((design, np.diag(trust))), np.append(outcomes, made_up), rcond=None
    )[0]
    return found[: len(_PRIOR)] @ filters, found[len(_PRIOR) :], outcomes - design @ found
