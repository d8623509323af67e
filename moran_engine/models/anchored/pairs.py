"""Past origins and their targets: the examples from which one horizon is learnt."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Ints

_WARM_UP = 3  # days before the first origin


@dataclass(frozen=True, eq=False)
class Pairs:
    origins: Ints  # (pairs + 1,) rows of the history; the last is today's origin
    targets: Ints  # (pairs,) rising rows of the history
    horizon: int
    lag: int  # the horizon, or less where the history is too short to show it

    @classmethod
    def of(cls, steps: Ints, horizon: int) -> Self:
        """Days exactly one horizon apart; where gaps leave few such, the next day on record."""
        lag = min(horizon, len(steps) // 3)
        origins = np.arange(_WARM_UP, len(steps))
        targets = steps.searchsorted(steps[origins] + lag)
        origins, targets = origins[targets < len(steps)], targets[targets < len(steps)]
        exact = steps[targets] - steps[origins] == lag
        if exact.mean() >= 0.5:
            origins, targets = origins[exact], targets[exact]
        return cls(np.append(origins, len(steps) - 1), targets, horizon, lag)
