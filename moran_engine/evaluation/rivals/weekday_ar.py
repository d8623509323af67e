"""A ridge autoregression of one price, with the effects of weekdays, holidays and covariates."""

import numpy as np

from moran_engine.arrays import Floats, Ints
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
    first = grid[0] + memory  # the first step with enough days before it
    day_types, fitted = timeline.day_types, steps[steps >= first] - first
    effects = _known_effects(past, series, timeline, fitted, memory)
    series = series - effects[:-1]
    lagged = _lagged(series, week, memory)[:, fitted]
    weights, by_type, residuals = _fit_filter(lagged, day_types[memory:][fitted], week)
    # The weight of each single past value, oldest first, is the filter's response to it alone.
    taps = weights @ _lagged(np.eye(memory, memory + 1), week, memory)[1:, :, 0]
    paths = np.empty((memory + horizon, draws))
    paths[:memory] = series[-memory:, None]
    for ahead in range(horizon):
        expected = taps @ paths[ahead : ahead + memory] + by_type[day_types[len(grid) + ahead]]
        if shock_days is None:
            shocks = rng.choice(residuals, draws)
        else:  # the last row is the target's, also for a period that starts from an earlier day
            days = shock_days[(ahead - horizon) % len(shock_days)]
            shocks = residuals[fitted[:-1].searchsorted(days - first)]
        paths[memory + ahead] = (expected + shocks).clip(-1e6, 1e6)
    return np.asarray(mean + unit * (paths[-1] + effects[-1]))


def _known_effects(
    past: PriceSeries, series: Floats, timeline: Timeline, fitted: Ints, memory: int
) -> Floats:
    """(days + 1,) what the calendar and the covariates add to `series`, and to the target.

    The autoregression runs on the rest, so a holiday does not linger into the days after it, and
    no covariate is needed between origin and target. Effects and filter are fitted in turn
    (Cochrane and Orcutt). With weekdays alone, the filter's own intercepts do the work.
    `fitted` are the places of the days on record, among those after the first `memory`.
    """
    days, week = len(series), timeline.week
    if not past.known and not timeline.holidays.any():
        return np.zeros(days + 1)
    steps = np.append(past.steps, past.target)
    recorded = past.calendar.timeline(steps)
    on_record = [*(recorded.day_types == np.arange(week)[:, None]), recorded.holidays]
    # The terms are bridged over gaps as the prices are.
    grid = np.append(timeline.steps[:days], past.target)
    terms = _bridged(np.array([*on_record, *past.known.values()], float), steps, grid)
    lagged = _lagged(np.vstack((terms[:, :-1], series)), week, memory).take(fitted, axis=-1)

    def effects_under(weights: Floats) -> Floats:
        filtered = np.append(1, -weights) @ lagged.swapaxes(0, 1)
        x, y = filtered[:-1], filtered[-1]
        return np.linalg.solve(x @ x.T + _RIDGE * np.eye(len(x)), x @ y)

    rest = np.append(-effects_under(_PRIOR), 1) @ lagged
    weights = _fit_filter(rest, timeline.day_types[memory:][fitted], week)[0]
    return np.asarray(effects_under(weights) @ terms)


def _bridged(rows: Floats, steps: Ints, grid: Ints) -> Floats:
    """(rows, grid) values on straight lines between the (rows, steps) ones."""
    places = np.interp(grid, steps, np.arange(len(steps)))
    before, after = (rows.take(f(places).astype(int), axis=1) for f in (np.floor, np.ceil))
    return np.asarray(before + (after - before) * (places % 1))


def _lagged(values: Floats, week: int, memory: int) -> Floats:
    """(5, ..., days - memory) of (..., days) values, for each day after the first `memory`.

    They are the day's value, the last one, the one before, and the means of a week and of `memory`.
    """
    days, week = values.shape[-1], min(week, memory)
    sums = np.zeros((*values.shape[:-1], days + 1))
    values.cumsum(axis=-1, out=sums[..., 1:])
    singles = (values[..., memory - lag : days - lag] for lag in range(3))
    means = ((sums[..., memory:-1] - sums[..., memory - n : -1 - n]) / n for n in (week, memory))
    return np.array([*singles, *means])


def _fit_filter(lagged: Floats, day_types: Ints, week: int) -> tuple[Floats, Floats, Floats]:
    """From (5, days) `_lagged` prices: the lags' (4,) weights, (week,) intercepts and residuals."""
    design = np.concatenate((lagged[1:], day_types == np.arange(week)[:, None]))
    # The prior counts as one made-up day for each weight, and as hardly any for an intercept.
    trust, moments = np.array([1] * len(_PRIOR) + [1e-3] * week), design @ lagged[0]
    moments[: len(_PRIOR)] += _PRIOR
    found = np.linalg.solve(design @ design.T + np.diag(trust), moments)
    return found[: len(_PRIOR)], found[len(_PRIOR) :], lagged[0] - found @ design
