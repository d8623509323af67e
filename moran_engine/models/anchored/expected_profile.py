"""Sharing strength along the day, as far as the market's own history supports.

A period's expected price lies some way from its usual one. Part of that gap is estimation error,
which makes the profile wiggle, and a planner would trade the wiggles. One robust regression over
all periods and past days finds how the errors went with three terms:

- the neighbours' gap less the period's own, which smooths the profile;
- the whole day's gap less the period's own, which flattens it;
- the whole day's gap, which corrects the day's mean price.

Only gaps are smoothed, so a peak that comes every day stays as sharp as it is.
"""

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.models.anchored.constants import DayConstants
from moran_engine.models.anchored.neighbours import closeness
from moran_engine.models.anchored.regression import huber_weights, pooled_ridge
from moran_engine.models.anchored.smoothing import recency


def profile_corrections(
    real: Floats, expected: Floats, usual: Floats, movable: Mask, lag: int, constants: DayConstants
) -> Floats:
    """(periods,) what to add to the target's prices.

    `real` is (dates, periods), with NaN where a period lacks a date. The other tables have one
    more row, the target's. Only `movable` expectations are corrected, or learnt from.
    """
    dates, periods = real.shape
    if not movable[:-1].any():
        return np.zeros(periods)
    known = ~np.isnan(expected)
    gaps = np.where(known, expected - usual, 0)
    near, whole_day = (
        gaps @ weights / np.maximum(known @ weights, np.finfo(float).tiny)
        for weights in (
            closeness(periods, constants.neighbour_width_hours / 24).T,
            np.ones((periods, 1)),
        )
    )
    terms = np.stack(np.broadcast_arrays(near - gaps, whole_day - gaps, whole_day), axis=-1)
    x, y = terms[:-1][movable[:-1]], (real - expected[:-1])[movable[:-1]]
    recent = recency(dates, constants.evidence_half_life_days)[movable[:-1].nonzero()[0]]
    prior = np.full((1, terms.shape[-1]), constants.prior_days * periods * lag)
    coefficients = np.zeros(terms.shape[-1])
    for _ in range(2):
        robust = huber_weights(y - x @ coefficients, recent, constants.huber_bound_in_mean_errors)
        fitted, _ = pooled_ridge([x], [y[:, None]], [recent * robust], prior, np.eye(1))
        coefficients = fitted.ravel()
    return np.asarray(terms[-1] @ coefficients * movable[-1])
