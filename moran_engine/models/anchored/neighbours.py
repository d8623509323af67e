"""Means over the periods of a day, where each period may lack other days."""

from collections.abc import Sequence

import numpy as np

from moran_engine.arrays import Floats, Ints


def closeness(periods: int, width: float) -> Floats:
    """(periods, periods) Gaussian weights whose rows sum to 1. `width` is a share of the day."""
    places = np.arange(periods) / periods
    weights = np.exp(-0.5 * np.square((places[:, None] - places) / width))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def means_over_periods(
    values: Sequence[Floats], steps: Sequence[Ints], weights: Floats
) -> list[Floats]:
    """For each period, the mean of all periods' (days, columns) `values` on each of its days.

    `steps` number those days, and row i of (periods, periods) `weights` is period i's. The mean is
    0 on a day that no period with any weight has.
    """
    days = np.unique(np.concatenate(steps))
    places = [days.searchsorted(own) for own in steps]
    table = np.zeros((len(values), len(days), values[0].shape[1] + 1))
    for row, own, found in zip(table, places, values, strict=True):
        row[own, :-1], row[own, -1] = found, 1
    sums = np.tensordot(weights, table, 1)
    means = sums[..., :-1] / np.maximum(sums[..., -1:], np.finfo(float).tiny)
    return [row[own] for row, own in zip(means, places, strict=True)]
