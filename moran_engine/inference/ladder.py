"""The thresholds that SMC may choose from, and what each would be worth.

A rung puts all three thresholds at one quantile of the latest distances. Each summary thus
rejects the same share of proposals whatever its units, and one that the model cannot match
does not hold the other two back.
"""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.inference.population import Population

_QUANTILES = np.linspace(0, 1, 128)
_RECENT = 500


@dataclass(frozen=True)
class Ladder:
    """Thresholds (L, 3), rising from the target on rung 0 to some that accept everything.

    `rungs` (N,) is the lowest that accepts each simulation. By rung (L,): `worth` is the effective
    sample size in hand, and `gain` what one more simulation like the latest should add to it.
    """

    thresholds: Floats
    rungs: Ints
    worth: Floats
    gain: Floats

    @classmethod
    def of(cls, population: Population, target: Floats) -> "Ladder":
        latest = population.latest_weights.size
        recent = np.sort(population.distances[-max(latest, _RECENT) :], axis=0)
        quantiles = recent[(_QUANTILES * (len(recent) - 1)).astype(int)]
        thresholds = np.vstack([target, quantiles, population.distances.max(axis=0)])
        thresholds = np.maximum(thresholds, target)
        by_summary = zip(thresholds.T, population.distances.T, strict=True)
        rungs = np.max([steps.searchsorted(found) for steps, found in by_summary], axis=0)
        # A gamma prior for p is cut off at 1: no rung accepts what lies beyond.
        rungs[~population.possible] = len(thresholds)
        return cls(
            thresholds,
            rungs,
            worth=_effective_sizes(population.weights, rungs, len(thresholds)),
            gain=_effective_sizes(population.latest_weights, rungs[-latest:], len(thresholds))
            / latest,
        )

    def lowest(self, floor: float, goal: float, remaining: int) -> int:
        """The lowest rung worth `floor` now, and `goal` after the remaining simulations."""
        affordable = (self.worth >= floor) & (self.worth + remaining * self.gain >= goal)
        return int(np.argmax(affordable if affordable.any() else self.worth))


def _effective_sizes(weights: Floats, rungs: Ints, count: int) -> Floats:
    """Kish's (sum w)^2 / sum w^2 of what each rung accepts."""
    total = np.bincount(rungs, weights, count)[:count].cumsum()
    squares = np.bincount(rungs, weights**2, count)[:count].cumsum()
    return np.divide(total**2, squares, out=np.zeros(count), where=squares > 0)
