"""Exponentially weighted means. The rivals keep their own, so that no change to a model moves them.

Age counts days on record, so that a long gap does not leave the few days after it to speak alone.
"""

import numpy as np

from moran_engine.arrays import Floats

_MOST_HALVINGS = 900  # more would round a weight to zero


def age_weights(days: int, half_life: float) -> Floats:
    """(days,) weights that rise to 1 on the last day."""
    return np.exp2(np.maximum(np.arange(1 - days, 1) / half_life, -_MOST_HALVINGS))


def running_mean(values: Floats, half_life: float) -> Floats:
    """The weighted mean of (days, ...) `values` up to each day."""
    weights = age_weights(len(values), half_life)
    return np.asarray((values.T * weights).cumsum(axis=-1) / weights.cumsum()).T
