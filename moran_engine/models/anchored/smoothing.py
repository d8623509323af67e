"""Exponentially weighted means on an uneven calendar: a gap ages all that came before it."""

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.compiling import kernel


def trailing_mean(values: Floats, steps: Ints, half_life: float) -> Floats:
    """(days, columns): each row is the weighted mean of the rows up to it."""
    decay = 0.5 ** (np.abs(steps[1:] - steps[:-1]) / half_life)
    return decayed_means(np.ascontiguousarray(values), decay)


def centred_mean(values: Floats, steps: Ints, half_life: float) -> Floats:
    """The same, looking both ways within the history."""
    backward = trailing_mean(values[::-1], steps[::-1], half_life)[::-1]
    return (trailing_mean(values, steps, half_life) + backward) / 2


@kernel("f8[:, ::1](f8[:, ::1], f8[::1])")
def decayed_means(values: Floats, decay: Floats) -> Floats:
    means = values.copy()
    weight = 1.0
    for day in range(1, len(values)):
        weight = weight * decay[day - 1] + 1
        for column in range(values.shape[1]):
            before = means[day - 1, column]
            means[day, column] = before + (values[day, column] - before) / weight
    return means


def recency(days: int, half_life: float) -> Floats:
    """(days,) weights that are 1 on the last day. Age counts days on record, so that a long gap
    does not leave the few days after it to speak alone."""
    return 0.5 ** (np.arange(days)[::-1] / half_life)
