"""Exponentially weighted means on an uneven calendar: a gap ages all that came before it."""

from functools import lru_cache

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.compiling import kernel


def trailing_mean(values: Floats, steps: Ints, half_life: float) -> Floats:
    """(days, columns): each row is the weighted mean of the rows up to it."""
    return decayed_means(np.ascontiguousarray(values), steps, half_life, False)


def centred_mean(values: Floats, steps: Ints, half_life: float) -> Floats:
    """The same, looking both ways within the history."""
    return decayed_means(np.ascontiguousarray(values), steps, half_life, True)


@kernel("f8[:, ::1](f8[:, ::1], i8[:], f8, b1)")
def decayed_means(values: Floats, steps: Ints, half_life: float, both_ways: bool) -> Floats:
    days, columns = values.shape
    found, daily, share = np.zeros((days, columns)), 0.5 ** (1 / half_life), 1 / (1 + both_ways)
    for way in range(1 + both_ways):
        mean, weight = np.zeros(columns), 0.0
        for count in range(days):
            day = days - 1 - count if way else count
            gap = abs(steps[day] - steps[day + 2 * way - 1]) if count else 1
            weight = weight * (daily if gap == 1 else daily**gap) + 1
            gain, row, total = 1 / weight, values[day], found[day]
            for column in range(columns):
                mean[column] += gain * (row[column] - mean[column])
                total[column] += share * mean[column]
    return found


@lru_cache(maxsize=64)
def recency(days: int, half_life: float) -> Floats:
    """(days,) weights that are 1 on the last day. Age counts days on record, so that a long gap
    does not leave the few days after it to speak alone."""
    weights: Floats = 0.5 ** (np.arange(days)[::-1] / half_life)
    weights.flags.writeable = False
    return weights
