"""The expected anchors, one horizon on, from every past origin and from today's.

A change over the horizon is regressed on how far today stands from its own trailing means, short
and long. A block of anchors is split into its level near the clearing price, which all share, and
its shape around that level; each part forgets at its own pace. So a few coefficients, shrunk to
a prior, do the work of the thousands in a full vector autoregression.
"""

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction.calendar import Timeline
from moran_engine.models.anchored.pairs import Pairs
from moran_engine.models.anchored.regression import ridge, robust_ridge
from moran_engine.models.anchored.smoothing import centred_mean, recency, trailing_mean

_HALF_LIVES = np.array([1.0, 4.0, 16.0, 64.0])
_ONE_STEP_PRIOR = np.array([0.2, 0.15, 0.1, 0.15])  # tomorrow's pull towards each of those means
_PRIOR_DAYS = 20.0
_CROSS_PRIOR_DAYS = 50.0  # for no pull from the other block's level
_MEMORY = 200.0
_FAR_WEIGHT = 0.01  # of an anchor far from the clearing price, in learning the shape
_ANNUAL_SHARE = 0.1  # of last year's move over the same weeks


def expect(series: Floats, near: Floats, timeline: Timeline, pairs: Pairs) -> Floats:
    """(pairs + 1, blocks, anchors) expectations of (days, blocks, anchors) `series`.

    `near` (days, anchors) weighs the anchors by their nearness to each day's usual price.
    """
    flat, steps = series.reshape(len(series), -1), timeline.steps[:-1]
    start = series[pairs.origins]
    means = [trailing_mean(flat, steps, half_life)[pairs.origins] for half_life in _HALF_LIVES]
    pulls = np.stack(means).reshape(-1, *start.shape) - start  # (memories, pairs + 1, ...)
    start = start + _annual_move(flat, timeline, pairs).reshape(start.shape)
    change, near = series[pairs.targets] - start[:-1], near[pairs.origins]
    level_pulls = np.einsum("mpba,pa->bpm", pulls, near)
    level_change = np.einsum("pba,pa->bp", change, near[:-1])
    weights, prior = recency(len(change), _MEMORY), _prior(pairs.lag)
    for block in range(series.shape[1]):
        level = _level(np.roll(level_pulls, -block, axis=0), level_change[block], weights, prior)
        start[:, block] += level[:, None]
        if series.shape[2] > 1:
            x = pulls[:, :, block] - level_pulls[block].T[:, :, None]
            y = change[:, block] - level_change[block][:, None]
            start[:, block] += _shape(x, y, weights[:, None] * (near[:-1] + _FAR_WEIGHT), prior)
    return start


def _level(pulls: Floats, change: Floats, weights: Floats, prior: Floats) -> Floats:
    """(pairs + 1,) moves of a level, from (blocks, pairs + 1, memories) pulls, its own first."""
    x = np.hstack(list(pulls))
    others = x.shape[1] - len(prior)
    days = np.repeat([_PRIOR_DAYS, _CROSS_PRIOR_DAYS], [len(prior), others])
    return np.asarray(x @ robust_ridge(x[:-1], change, weights, np.pad(prior, (0, others)), days))


def _shape(pulls: Floats, change: Floats, weights: Floats, prior: Floats) -> Floats:
    """(pairs + 1, anchors) moves of a shape, with one set of coefficients for all its anchors."""
    x = pulls[:, :-1].reshape(len(pulls), -1).T
    days = np.full(len(prior), _PRIOR_DAYS / 5)  # each day shows several anchors
    return np.tensordot(ridge(x, change.ravel(), weights.ravel(), prior, days), pulls, 1)


def _prior(lag: int) -> Floats:
    """The one-step prior run forward `lag` steps, as pulls on today's trailing means."""
    forecast = np.concatenate(([1 - _ONE_STEP_PRIOR.sum()], _ONE_STEP_PRIOR))
    gain = np.concatenate(([1.0], 1 - 0.5 ** (1 / _HALF_LIVES)))
    step = np.diag(1 - gain) + np.outer(gain, forecast)
    return np.asarray(np.linalg.matrix_power(step, lag)[0, 1:])


def _annual_move(flat: Floats, timeline: Timeline, pairs: Pairs) -> Floats:
    """(pairs + 1, columns): a share of the smoothed move that followed 52 weeks earlier."""
    steps, week, then = timeline.steps[:-1], timeline.week, timeline.year_before[pairs.origins]
    lag = min(pairs.lag, 52 * week)  # a year back, a longer horizon would end after the origin
    origin, target = steps.searchsorted(then), steps.searchsorted(then + lag)
    seen = (origin > 3 * week) & (steps[target] - then <= lag + week)
    if not seen.any():
        return np.zeros((len(then), flat.shape[1]))
    move = centred_mean(flat, steps, 10.0)[target] - trailing_mean(flat, steps, 16.0)[origin]
    return np.asarray(_ANNUAL_SHARE * move * seen[:, None])
