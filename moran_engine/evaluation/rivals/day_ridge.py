"""A rival that reads the whole day: a robust ridge regression for each period.

A period's price is regressed on its own past, on its neighbours' and the rest of the origin's day,
on the day types of origin and target, and on the covariates. Near periods pool their evidence.
A scenario adds one whole past day of errors, at today's volatility, so its periods move together.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.evaluation.rivals.series import PriceSeries
from moran_engine.evaluation.rivals.smoothing import age_weights, running_mean
from moran_engine.evaluation.rivals.walks import SPREAD_GROWTH

# Half-lives, in days on record.
_SHORT, _WEEK, _USUAL, _REGRESSION = 2.0, 7.0, 28.0, 300.0
_VOLATILITY = (14.0, 90.0)
# Shares of the day.
_NEAR, _POOLED = 1 / 24, 1 / 32
_PARTS = ((0, 1 / 4), (1 / 4, 1 / 2), (1 / 2, 3 / 4), (3 / 4, 1), (11 / 12, 1))

_RIDGE, _CALENDAR_RIDGE = 2.0, 0.5  # days of evidence for no effect
_HUBER = 0.7  # errors beyond this many mean absolute errors count linearly, not squared
_FITS = 3
_MOST_LEVERAGE = 2 / 3
_ERROR_DAYS = 180
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class _Days:
    """All periods, on every day on which any of them traded."""

    steps: Ints  # (days,)
    traded: Mask  # (days, periods)
    prices: Floats  # (days, periods); estimated where there was no trade
    usual: Floats  # (days, periods) their running means


def day_ridge(periods: Sequence[PriceSeries], draws: int) -> Floats:
    """(draws, periods) scenarios of the one target of `periods`, which are in the day's order."""
    days = _lined_up(periods)
    steps, target = days.steps, periods[0].target
    horizon = target - int(steps[-1])
    # A history too short for the horizon learns a shorter one, and its errors are scaled up.
    lag = min(horizon, max(int(steps[-1] - steps[len(steps) // 2]), 1))
    earlier = steps.searchsorted(steps - lag, "right") - 1
    targets = np.flatnonzero(earlier >= 0)
    origins = np.append(earlier[targets], len(steps) - 1)

    # The bound keeps the rounding errors of a constant price from passing for its moves.
    unit = max(float((days.prices - days.usual).std()), _TINY * np.abs(days.prices).max()) or 1.0
    changes = (days.prices[targets] - days.usual[origins[:-1]]) / unit
    terms, ridge = _terms(periods, days, unit, origins, np.append(targets, len(steps)))
    change, errors = _fit(terms, changes.T.copy(), days.traded[targets].T.copy(), ridge, lag)

    errors = _across_periods(errors.T, days.traded[targets])
    errors *= (horizon / (steps[targets] - steps[origins[:-1]]))[:, None] ** SPREAD_GROWTH
    errors = _at_latest_volatility(errors, steps[targets], lag)[-_ERROR_DAYS:]
    rows = ((np.arange(draws) + 0.5) * len(errors) / draws).astype(int)
    return np.asarray(days.usual[-1] + unit * (change + errors[rows]))


def _lined_up(periods: Sequence[PriceSeries]) -> _Days:
    """A period without a price is taken to lie as far from its usual one as its neighbours do."""
    all_steps = np.concatenate([period.steps for period in periods])
    steps = np.flatnonzero(np.bincount(all_steps - all_steps.min())) + all_steps.min()
    traded = np.zeros((len(steps), len(periods)), bool)
    usual, deviations = np.zeros((2, *traded.shape))
    for column, period in enumerate(periods):
        rows = steps.searchsorted(period.steps)
        means = running_mean(period.prices, _USUAL)
        traded[rows, column], deviations[rows, column] = True, period.prices - means
        usual[:, column] = means[(traded[:, column].cumsum() - 1).clip(0)]
    return _Days(steps, traded, usual + _across_periods(deviations, traded), usual)


def _across_periods(values: Floats, present: Mask) -> Floats:
    """(days, periods) values, with those not present bridged within their day."""
    values, places = np.array(values, order="C"), np.arange(values.shape[1])
    for day in np.flatnonzero(~present.all(axis=1)):
        values[day] = np.interp(places, places[present[day]], values[day, present[day]])
    return values


def _terms(
    periods: Sequence[PriceSeries], days: _Days, unit: float, origins: Ints, targets: Ints
) -> tuple[Floats, Floats]:
    """(periods, terms, pairs) for pairs of an origin and a target, and the (terms,) penalties.

    Both are given as places among the days. The last pair is the forecast's, whose target comes
    after them all.
    """
    steps, count = days.steps, len(periods)
    timeline = periods[0].calendar.timeline(np.append(steps, periods[0].target))
    means = (running_mean(days.prices, half_life) for half_life in (_SHORT, _WEEK))
    today, short, week = ((one - days.usual)[origins] / unit for one in (days.prices, *means))
    # The day before the origin, and the latest one on the target's weekday.
    back = (timeline.steps[origins] - timeline.steps[targets]) % timeline.week
    yesterday, same_weekday = (
        (days.prices[(steps.searchsorted(at, "right") - 1).clip(0)] - days.usual[origins]) / unit
        for at in (steps[origins] - 1, steps[origins] - back)
    )
    own = [today, short, week, yesterday, same_weekday, today @ _neighbours(count, _NEAR).T]
    for name in sorted({name for period in periods for name in period.known}):
        own += _covariate_terms(periods, name, timeline.steps, origins, targets)

    parts = [slice(int(first * count), int(np.ceil(end * count))) for first, end in _PARTS]
    whole_day = [*(today[:, part] for part in parts), yesterday[:, parts[-1]], week]
    day_types = np.column_stack((np.eye(timeline.week)[timeline.day_types], timeline.holidays))
    calendar = np.hstack((day_types[targets], day_types[origins]))
    shared = np.column_stack((*(part.mean(axis=1) for part in whole_day), calendar))

    terms = np.empty((count, len(own) + shared.shape[1], len(origins)))
    for place, term in enumerate(own):
        terms[:, place] = term.T
    terms[:, len(own) :] = shared.T.copy()
    ridge = np.full(terms.shape[1], _RIDGE)
    ridge[-calendar.shape[1] :] = _CALENDAR_RIDGE
    return terms, ridge


def _covariate_terms(
    periods: Sequence[PriceSeries], name: str, steps: Ints, origins: Ints, targets: Ints
) -> list[Floats]:
    """Each (pairs, periods): how far the target's value and recent ones lie from the usual one."""
    values = np.zeros((len(steps), len(periods)))
    for column, period in enumerate(periods):
        if (known := period.known.get(name)) is not None:
            values[:-1, column] = np.interp(steps[:-1], period.steps, known[:-1])
            values[-1, column] = known[-1]
    short, week, usual = (
        running_mean(values, half_life)[origins] for half_life in (_SHORT, _WEEK, _USUAL)
    )
    terms = [value - usual for value in (values[targets], values[origins], short, week)]
    spread = terms[0][:-1].std(axis=0)
    return [term / np.where(spread > _TINY, spread, np.inf) for term in terms]


def _fit(
    terms: Floats, changes: Floats, traded: Mask, ridge: Floats, lag: int
) -> tuple[Floats, Floats]:
    """The (periods,) changes expected of the last pair, and the (periods, pairs - 1) past errors.

    Each error is about what it would be had its day been left out of the fit, since the residuals
    of a short history are much smaller than its forecasts' errors. Pairs that overlap share much
    of their error, so leverage counts for more at a longer `lag`.
    """
    x, pooling = terms[..., :-1], _neighbours(len(terms), _POOLED)
    weights = recent = traded * age_weights(x.shape[2], _REGRESSION)
    for done in range(1, _FITS + 1):
        # A period at a time, so that its weighted terms stay in the processor's cache.
        squares = np.array([one @ one.T for one in map(np.multiply, x, np.sqrt(weights))])
        inverse = np.linalg.inv(np.tensordot(pooling, squares, 1) + np.diag(ridge))
        moments = pooling @ (x @ (weights * changes)[..., None])[..., 0]
        fitted = (moments[:, None] @ inverse @ terms)[:, 0]
        errors = changes - fitted[:, :-1]
        if done < _FITS:
            sizes = np.abs(errors) * traded
            bound = _HUBER * sizes.sum(axis=1) / traded.sum(axis=1).clip(1) + _TINY
            weights = recent * bound[:, None] / np.maximum(sizes, bound[:, None])
    distances = [np.einsum("td,td->d", a @ b, b) for a, b in zip(inverse, x, strict=True)]
    leverage = np.sqrt(lag) * weights * distances
    return fitted[:, -1], errors / (1 - leverage.clip(max=_MOST_LEVERAGE))


def _at_latest_volatility(errors: Floats, steps: Ints, lag: int) -> Floats:
    """(days, periods) errors, each rescaled from the volatility known at its origin."""
    sizes = np.abs(errors) @ _neighbours(errors.shape[1], _NEAR).T
    # The overall mean comes first, so that no error is divided by just one or two before it.
    first = np.tile(sizes.mean(axis=0), (int(_WEEK), 1))
    sizes, days = np.vstack((first, sizes)), np.append(np.full(len(first), steps[0] - lag), steps)
    volatility = np.sum([running_mean(sizes, h) for h in _VOLATILITY], axis=0) + _TINY
    then = days.searchsorted(steps - lag, "right") - 1
    return np.asarray(errors * volatility[-1] / volatility[then])


def _neighbours(periods: int, width: float) -> Floats:
    """(periods, periods) Gaussian weights that sum to 1 in each row."""
    times = np.arange(periods) / periods
    weights = np.exp(-0.5 * np.square((times[:, None] - times) / width))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
