"""Scoring rules, and a test of whether two forecasters differ by more than luck."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from moran_engine.arrays import Floats
from moran_engine.evaluation.sampling_error import mean_variance

PERCENTILES = np.arange(1, 100) / 100


@dataclass(frozen=True)
class DieboldMariano:
    statistic: float  # below zero where the first forecaster is the better
    p_value: float  # two-sided


def crps(percentiles: Floats, truth: float) -> float:
    """The continuous ranked probability score, as twice the mean pinball loss of 99 percentiles."""
    return float(crps_of_each(percentiles, truth))


def crps_of_each(percentiles: Floats, truth: float) -> Floats:
    """The same for each row of (..., 99) percentiles."""
    miss = truth - percentiles
    pinball = np.maximum(PERCENTILES * miss, (PERCENTILES - 1) * miss)
    return np.asarray(2 * pinball.sum(axis=-1) / len(PERCENTILES))


def diebold_mariano(ours: Floats, theirs: Floats, horizon: int) -> DieboldMariano | None:
    """Test two series of losses for equal means. None if they are too few or differ constantly."""
    gap = ours - theirs
    error = mean_variance(gap, horizon)
    if error is None or error.variance <= 1e-20 * np.square(gap).mean():
        return None
    statistic = float(gap.mean() / np.sqrt(error.variance))
    return DieboldMariano(statistic, float(2 * stdtr(error.degrees_of_freedom, -abs(statistic))))


def variogram_score(drawn: Floats, truth: Floats) -> float:
    """How far (draws, periods) scenarios miss the differences between a day's periods.

    This is Scheuerer and Hamill's score of order 1/2, as a mean over all ordered pairs of periods.
    Unlike a score of each period alone, it punishes periods that move together wrongly.
    """
    total, by_period = 0.0, drawn.T.copy()
    for period in range(1, len(truth)):
        expected = np.sqrt(np.abs(by_period[:period] - by_period[period])).sum(axis=1) / len(drawn)
        total += 2 * np.square(expected - np.sqrt(np.abs(truth[:period] - truth[period]))).sum()
    return total / len(truth) ** 2
