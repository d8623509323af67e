"""The size of error to expect after each day: partly the recent one, and partly the long run's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.models.anchored.hyperparameters import HALF_LIVES
from moran_engine.models.anchored.reversion import Pulls
from moran_engine.models.anchored.smoothing import recency, trailing_mean

_LONG_RUN = 90.0
_WARM_UP = 6  # days that have too few before them, and take the long run's
_LEAST = 1e-6


@dataclass(frozen=True, eq=False)
class Volatility:
    price_weights: Floats  # (parts,)
    usual: Floats  # (parts,)
    recent: Floats  # (half-lives, days, parts) at the end of each day

    @classmethod
    def of(cls, pulls: Pulls, reversion: float) -> Self:
        sizes, steps = pulls.daily_errors(reversion), pulls.series.steps
        weights = recency(len(sizes), _LONG_RUN)
        usual = weights @ sizes / weights.sum()
        recent = np.stack([trailing_mean(sizes, steps, life) for life in HALF_LIVES])
        recent[:, :_WARM_UP] = usual
        return cls(pulls.series.price_weights, usual, recent)

    def shared(self, sizes: Floats) -> Floats:
        """(..., parts) with one size for the two parts that set the price."""
        found = sizes.copy()
        found[..., 0] = found[..., -1] = sizes @ self.price_weights
        return found

    def daily(self, share: float, half_life: float) -> Floats:
        """(days, parts)."""
        recent = np.tensordot(_between(np.array([half_life]))[0], self.recent, 1)
        return self.shared(share * recent + (1 - share) * self.usual) + _LEAST

    def today(self, shares: Floats, half_lives: Floats) -> Floats:
        """(samples, parts)."""
        recent = _between(half_lives) @ self.recent[:, -1]
        return self.shared(self.usual + shares[:, None] * (recent - self.usual)) + _LEAST


def _between(half_lives: Floats) -> Floats:
    """(samples, half-lives) weights that interpolate among those that were worked out."""
    places = np.interp(np.log(half_lives), np.log(HALF_LIVES), np.arange(len(HALF_LIVES)))
    return np.asarray((1 - np.abs(places[:, None] - np.arange(len(HALF_LIVES)))).clip(0))
