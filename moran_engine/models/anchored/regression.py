"""Ridge regression that a few wild days cannot steer."""

import numpy as np

from moran_engine.arrays import Floats

_REWEIGHTINGS = 2
_HUBER = 0.7  # errors beyond this many mean absolute errors count linearly, not squared


def ridge(x: Floats, y: Floats, weights: Floats, prior: Floats, prior_days: Floats) -> Floats:
    """(terms,) coefficients for (rows, terms) `x`. Each prior counts as `prior_days` typical rows,
    so that no unit of `x` or `y` matters."""
    weighted = x.T * weights
    gram = weighted @ x
    size = np.sqrt(np.diag(gram))
    size = np.where(size > 1e-12 * size.max(), size, np.inf)  # a silent term keeps its prior
    penalty = np.diag(prior_days / weights.sum())
    step = np.linalg.solve(gram / np.outer(size, size) + penalty, weighted @ (y - x @ prior) / size)
    return prior + step / size


def robust_ridge(
    x: Floats, y: Floats, weights: Floats, prior: Floats, prior_days: Floats
) -> Floats:
    """The same under Huber's loss, which aims nearer the median than the mean."""
    coefficients = ridge(x, y, weights, prior, prior_days)
    for _ in range(_REWEIGHTINGS):
        huber = huber_weights(y - x @ coefficients, weights)
        coefficients = ridge(x, y, weights * huber, prior, prior_days)
    return coefficients


def huber_weights(errors: Floats, weights: Floats) -> Floats:
    size = np.abs(errors)
    bound = _HUBER * (size @ weights) / weights.sum()
    return np.asarray(bound / np.maximum(size, bound)) if bound > 0 else np.ones(len(size))
