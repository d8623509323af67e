"""Past origins and their targets: the examples from which one horizon is learnt."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Ints
from moran_engine.models.anchored.constants import PairConstants


@dataclass(frozen=True, eq=False)
class Pairs:
    origins: Ints  # (pairs + 1,) rows of the history; the last is today's origin
    targets: Ints  # (pairs,) rising rows of the history
    horizon: int
    lag: int  # the horizon, or less where the history is too short to show it

    @classmethod
    def of(cls, steps: Ints, horizon: int, constants: PairConstants) -> Self:
        """Days exactly one horizon apart; where gaps leave few such, the next day on record."""
        lag = min(horizon, len(steps) // constants.history_days_per_horizon_day)
        origins = np.arange(constants.warm_up_days, len(steps))
        targets = steps.searchsorted(steps[origins] + lag)
        origins, targets = origins[targets < len(steps)], targets[targets < len(steps)]
        exact = steps[targets] - steps[origins] == lag
        if exact.mean() >= constants.min_exact_share:
            origins, targets = origins[exact], targets[exact]
        return cls(np.append(origins, len(steps) - 1), targets, horizon, lag)
