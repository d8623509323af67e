"""The paper's Bayesian AR(1) on differences, for its first and last jumps and its price rival.

    r_t = rho r_(t-1) + e_t,   e_t ~ N(0, s2),   rho ~ N(0, 1000),   s2 ~ InvGamma(0.01, 0.01)

Both conditionals are conjugate, so a Gibbs sampler runs one short chain for each draw. rho is
kept within (-1, 1): the paper takes the differences as stationary, and on a short history its
vague prior would otherwise let forecasts explode.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from moran_engine.arrays import Floats, Ints

_RHO_VARIANCE = 1000.0
_SHAPE = _SCALE = 0.01
# Each sweep divides a chain's distance from the posterior by about the number of differences. So it
# takes this many, and more for a short series.
_FEWEST_SWEEPS, _SWEEPS_TIMES_DIFFERENCES = 2, 60


def sample_posterior(
    values: Floats, steps: Ints, draws: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """(draws,) rho and s2, given `values` observed on the rising trading-day numbers `steps`.

    A difference counts in the regression if it and the one before it span one step each. Where
    gaps leave hardly any such pair, all differences count, as those of a random walk.
    """
    change, span = np.diff(values), np.diff(steps)
    paired = (span[1:] == 1) & (span[:-1] == 1)
    x, y = change[:-1][paired], change[1:][paired]
    regress = len(y) >= 3
    if not regress:
        x, y = np.zeros_like(change), change / np.sqrt(span)
    xx, xy, yy = x @ x, x @ y, y @ y
    rho = np.full(draws, np.clip(xy / xx, -1, 1) if xx else 0.0)
    for _ in range(_FEWEST_SWEEPS + _SWEEPS_TIMES_DIFFERENCES // max(len(y), 1)):
        squares = np.maximum(yy - 2 * rho * xy + rho**2 * xx, 0)
        variance = (_SCALE + squares / 2) / rng.gamma(_SHAPE + len(y) / 2, size=draws)
        if regress:
            precision = xx / variance + 1 / _RHO_VARIANCE
            rho = _stationary_normal(xy / variance / precision, precision**-0.5, rng)
    return rho, variance


def forecast_levels(
    values: Floats, steps: Ints, horizon: int, draws: int, rng: np.random.Generator
) -> Floats:
    """(draws,) values `horizon` steps after the last. A series that never moved stays put."""
    level = np.full(draws, values[-1])
    if np.ptp(values) == 0:
        return level
    rho, variance = sample_posterior(values, steps, draws, rng)
    change = np.full(draws, values[-1] - values[-2] if steps[-1] - steps[-2] == 1 else 0.0)
    for _ in range(horizon):
        change = rho * change + np.sqrt(variance) * rng.standard_normal(draws)
        level += change
    return level


def forecast_quantities(
    values: Floats, steps: Ints, horizon: int, draws: int, rng: np.random.Generator
) -> Floats:
    """The same on the log scale. A series that touches zero is first raised by its mean."""
    if np.ptp(values) == 0:
        return np.full(draws, values[-1])
    lift = 0.0 if values.min() > 0 else values.mean()
    logs = np.log(values + lift)
    drawn = np.minimum(forecast_levels(logs, steps, horizon, draws, rng), logs.max() + 20)
    return np.asarray(np.maximum(np.exp(drawn) - lift, 0))


def _stationary_normal(mean: Floats, deviation: Floats, rng: np.random.Generator) -> Floats:
    """Normal draws truncated to (-1, 1). Those that fall outside are drawn again."""
    plain = mean + deviation * rng.standard_normal(len(mean))
    if (outside := np.abs(plain) >= 1).any():
        plain[outside] = _by_inversion(mean[outside], deviation[outside], rng)
    return plain


def _by_inversion(mean: Floats, deviation: Floats, rng: np.random.Generator) -> Floats:
    """The same, however little lies within: by inversion in the lower tail, where it is precise."""
    sign, size = np.where(mean < 0, -1.0, 1.0), np.abs(mean)
    low, high = ndtr((-1 - size) / deviation), ndtr((1 - size) / deviation)
    share = np.maximum(low + (high - low) * rng.random(len(mean)), 1e-300)
    drawn: Floats = sign * np.where(high > 1e-300, size + deviation * ndtri(share), 1.0)
    return np.clip(drawn, -1, 1)
