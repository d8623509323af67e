"""Scoring rules, and a test of whether two forecasters differ by more than luck."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from moran_engine.arrays import Floats

PERCENTILES = np.arange(1, 100) / 100


@dataclass(frozen=True)
class DieboldMariano:
    statistic: float  # below zero where the first forecaster is the better
    p_value: float  # two-sided


def crps(percentiles: Floats, truth: float) -> float:
    """The continuous ranked probability score, as twice the mean pinball loss of 99 percentiles."""
    miss = truth - percentiles
    return float(2 * np.maximum(PERCENTILES * miss, (PERCENTILES - 1) * miss).mean())


def diebold_mariano(ours: Floats, theirs: Floats, horizon: int) -> DieboldMariano | None:
    """Test two series of losses for equal means. None if they are too few or differ constantly.

    Forecasts `horizon` steps ahead overlap, so the variance of the mean difference takes in
    autocovariances: up to twice the overlap, under Bartlett weights, which keep it positive. The
    small-sample factor and Student's t are Harvey, Leybourne and Newbold's.
    """
    gap, count = ours - theirs, len(ours)
    if count < max(10, 3 * horizon):
        return None
    centred = gap - gap.mean()
    lags = max(2 * (horizon - 1), int(count ** (1 / 3)))
    variance = centred @ centred + 2 * sum(
        (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1)
    )
    if variance <= 1e-20 * (gap @ gap):
        return None
    correction = np.sqrt((count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count)
    statistic = float(correction * gap.sum() / np.sqrt(variance))
    return DieboldMariano(statistic, float(2 * stdtr(count - 1, -abs(statistic))))


def variogram_score(drawn: Floats, truth: Floats) -> float:
    """How far (draws, periods) scenarios miss the differences between a day's periods.

    This is Scheuerer and Hamill's score of order 1/2, as a mean over all ordered pairs of periods.
    Unlike a score of each period alone, it punishes periods that move together wrongly.
    """
    total = 0.0
    for period in range(1, len(truth)):
        expected = np.sqrt(np.abs(drawn[:, :period] - drawn[:, period, None])).mean(axis=0)
        total += 2 * np.square(expected - np.sqrt(np.abs(truth[:period] - truth[period]))).sum()
    return total / len(truth) ** 2
