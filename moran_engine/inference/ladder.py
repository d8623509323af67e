"""The thresholds that SMC may choose from, and what each would be worth.

A rung puts all three thresholds at one quantile of the latest distances. Each summary thus
rejects the same share of proposals whatever its units, and one that the model cannot match
does not hold the other two back.
"""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.inference.population import Population

# Higher rungs would accept regions that the latest proposal no longer covers.
_QUANTILES = np.linspace(0, 0.9, 120)
_USUAL_RUNG = 80
_RECENT = 500
_HEAVIEST = 5


@dataclass(frozen=True)
class Ladder:
    """Thresholds (L, 3), rising from the target on rung 0.

    By simulation (N,): its weight, and the lowest of the `rungs` that accepts it, or L.
    By rung (L,): `worth` is the effective sample size in hand, and `gain` what one more
    simulation like the latest should add to it.
    """

    thresholds: Floats
    weights: Floats
    rungs: Ints
    worth: Floats
    gain: Floats

    @classmethod
    def of(cls, population: Population, target: Floats) -> "Ladder":
        latest = population.latest_weights.size
        recent = np.sort(population.distances[-max(latest, _RECENT) :], axis=0)
        quantiles = recent[(_QUANTILES * (len(recent) - 1)).astype(int)]
        thresholds = np.maximum(np.vstack([target, quantiles]), target)
        by_summary = zip(thresholds.T, population.distances.T, strict=True)
        rungs = np.max([steps.searchsorted(found) for steps, found in by_summary], axis=0)
        # A gamma prior for p is cut off at 1: no rung accepts what lies beyond.
        rungs[~population.possible] = len(thresholds)
        weights = _truncated(population.weights, rungs)
        latest_weights = _truncated(population.latest_weights, rungs[-latest:])
        worth = _effective_sizes(weights, rungs, len(thresholds))
        gain = _effective_sizes(latest_weights, rungs[-latest:], len(thresholds)) / latest
        return cls(thresholds, weights, rungs, worth, gain)

    def lowest(self, floor: float, goal: float, remaining: int) -> int:
        """The lowest rung worth `floor` now, and `goal` after the remaining simulations.

        If there is none, the one that comes nearest.
        """
        share = np.minimum(self.worth / floor, (self.worth + remaining * self.gain) / goal)
        return int(np.argmax(np.minimum(share, 1)))


def _truncated(weights: Floats, rungs: Ints) -> Floats:
    """Cap weights at twice the fifth heaviest in use.

    One lucky path from a region long left behind would otherwise outweigh a whole population.
    """
    in_use = weights[rungs <= _USUAL_RUNG]
    if in_use.size < _HEAVIEST:
        return weights
    capped: Floats = np.minimum(weights, 2 * np.partition(in_use, -_HEAVIEST)[-_HEAVIEST])
    return capped


def _effective_sizes(weights: Floats, rungs: Ints, count: int) -> Floats:
    """Kish's (sum w)^2 / sum w^2 of what each rung accepts."""
    total = np.bincount(rungs, weights, count)[:count].cumsum()
    squares = np.bincount(rungs, weights**2, count)[:count].cumsum()
    sizes: Floats = np.divide(total**2, squares, out=np.zeros(count), where=squares > 0)
    return sizes
