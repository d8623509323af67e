"""The size of error to expect after each day: partly the recent one, and partly the long run's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.models.anchored.reversion import Pulls
from moran_engine.models.anchored.smoothing import recency, trailing_mean

_LEAST = 1e-6


@dataclass(frozen=True, eq=False)
class Volatility:
    price_weights: Floats  # (parts,)
    usual: Floats  # (parts,)
    half_lives: tuple[float, ...]  # rising
    recent: Floats  # (half-lives, days, parts) at the end of each day

    @classmethod
    def of(cls, pulls: Pulls, reversion: float) -> Self:
        sizes, steps = pulls.daily_errors(reversion), pulls.series.steps
        constants = pulls.series.constants.volatility
        weights = recency(len(sizes), constants.long_run_half_life_days)
        usual = weights @ sizes / weights.sum()
        half_lives = constants.recent_half_lives_days
        recent = np.stack([trailing_mean(sizes, steps, life) for life in half_lives])
        recent[:, : constants.warm_up_days] = usual
        return cls(pulls.series.price_weights, usual, half_lives, recent)

    def shared(self, sizes: Floats) -> Floats:
        """(..., parts) with one size for the two parts that set the price."""
        found = sizes.copy()
        found[..., 0] = found[..., -1] = sizes @ self.price_weights
        return found

    def daily(self, share: float, half_life: float) -> Floats:
        """(days, parts)."""
        recent = np.tensordot(self._between(np.array([half_life]))[0], self.recent, 1)
        return self.shared(share * recent + (1 - share) * self.usual) + _LEAST

    def today(self, shares: Floats, half_lives: Floats) -> Floats:
        """(samples, parts)."""
        recent = self._between(half_lives) @ self.recent[:, -1]
        return self.shared(self.usual + shares[:, None] * (recent - self.usual)) + _LEAST

    def _between(self, half_lives: Floats) -> Floats:
        """(samples, half-lives) weights that interpolate among those that were worked out."""
        known = np.arange(len(self.half_lives))
        places = np.interp(np.log(half_lives), np.log(self.half_lives), known)
        return np.asarray((1 - np.abs(places[:, None] - known)).clip(0))
