"""How far the mean of a backtest's daily figures may lie from its true value.

Forecasts that overlap miss together, and so do those of a volatile week, so the variance of a
mean is not that of one day over their count. The equal-weighted cosine estimator (Lazarus, Lewis,
Stock and Watson) projects the series on its B slowest cosines,

    c_j = sqrt(2 / T) sum_t x_t cos(pi j (t - 1/2) / T),    variance = mean(c_j^2) / T,

and the mean over its standard error then follows Student's t with B degrees of freedom.

Alone it is still too sure of itself where losses are skewed, or stay high for weeks. So B is held
down at long horizons, the slower half of the cosines counts if it shows more variance, and short
samples get a margin. docs/methods/backtests.md has the measured size and power.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.fft import dct
from scipy.special import stdtrit

from moran_engine.arrays import Floats

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class MeanVariance:
    variance: float
    degrees_of_freedom: int


def fewest_targets(horizon: int) -> int:
    """The targets that each cosine needs, to be much slower than the overlap of the forecasts."""
    return 4 * horizon + 6


def mean_variance(values: Floats, horizon: int) -> MeanVariance | None:
    """Of (targets,) figures of forecasts `horizon` steps ahead. None if they are too few."""
    count, span = len(values), fewest_targets(horizon)
    if count < span:
        return None
    cosines = min(int(0.4 * count ** (2 / 3)), count // span)
    squares = np.square(dct(values, norm="ortho")[1 : cosines + 1])
    long_run = max(squares.mean(), squares[: (cosines + 1) // 2].mean())
    return MeanVariance(float(long_run * (1 + span / count) / count), cosines)


def cover_range(hits: Floats, horizon: int) -> tuple[float, float] | None:
    """A 95% interval for the true cover, from (targets,) hits or shares of hits.

    This is Wilson's, for the count of independent hits that would give the same variance. Unlike
    the mean give or take its error, it keeps a width where hardly any forecast missed.
    """
    if (error := mean_variance(hits, horizon)) is None:
        return None
    cover, independent = float(hits.mean()), float(len(hits))
    if np.ptp(hits) > 1e-9:
        independent = cover * (1 - cover) / max(error.variance, float(hits.var()) / len(hits))
    pull = stdtrit(error.degrees_of_freedom, 1 - SIGNIFICANCE / 2) ** 2 / independent
    centre, half = cover + pull / 2, math.sqrt(pull * cover * (1 - cover) + pull**2 / 4)
    return max(float((centre - half) / (1 + pull)), 0), min(float((centre + half) / (1 + pull)), 1)
