"""The joint movement of the anchors."""

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.forecast.anchored.smoothing import centred_mean, trailing_mean


def draw_anchors(
    anchors: Floats, steps: Ints, known: Floats, horizon: int, draws: int, rng: np.random.Generator
) -> Floats:
    """(draws, columns) from (days, columns) anchors and (days + 1, terms) known values."""
    x = known[:-1] - centred_mean(known[:-1], steps, 5)
    y = anchors - centred_mean(anchors, steps, 5)
    effects = np.linalg.solve(x.T @ x + 0.5 * np.eye(x.shape[1]), x.T @ y)
    level = anchors - known[:-1] @ effects
    mean = trailing_mean(level, steps, 2)
    lag = min(horizon, len(steps) // 3)
    residuals = level[lag:] - mean[:-lag]
    return mean[-1] + known[-1] @ effects + residuals[rng.integers(len(residuals), size=draws)]
