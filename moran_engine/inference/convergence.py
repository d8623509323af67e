"""Split R-hat and effective sample size of chains, on normal scores of ranks.

They follow Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021), and are always finite.
"""

import numpy as np
from scipy.special import ndtri

from moran_engine.arrays import Floats

# What chains that never move report, in place of infinity.
WORST_R_HAT = 100.0


def r_hat(draws: Floats) -> float:
    """Near 1 when the halves of all chains (chains, steps) agree."""
    within, total = _variances(_split_scores(draws))
    return float(np.sqrt(total / within)) if total < WORST_R_HAT**2 * within else WORST_R_HAT


def effective_sample_size(draws: Floats) -> float:
    """How many independent draws the chains (chains, steps) are worth."""
    scores = _split_scores(draws)
    within, total = _variances(scores)
    if np.ptp(scores) == 0:
        return 1.0
    steps = scores.shape[1]
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * steps)
    autocovariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :steps].mean(axis=0) / steps
    correlation = 1 - (within - autocovariance) / total
    correlation[0] = 1
    # Geyer's initial monotone sequence: sums of pairs, for as long as they are positive.
    pairs = correlation[: steps // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(min=0).sum() - 1
    return float(scores.size / max(time, 1.0))


def _split_scores(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]])
    _, inverse, ties = np.unique(halves.ravel(), return_inverse=True, return_counts=True)
    ranks = ties.cumsum() - (ties - 1) / 2
    scores: Floats = ndtri((ranks - 3 / 8) / (halves.size + 1 / 4))[inverse]
    return scores.reshape(halves.shape)


def _variances(scores: Floats) -> tuple[float, float]:
    """The variance within chains, and that of the posterior as all chains estimate it."""
    steps = scores.shape[1]
    within = float(scores.var(axis=1, ddof=1).mean())
    return within, within * (steps - 1) / steps + float(scores.mean(axis=1).var(ddof=1))
