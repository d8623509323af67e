"""The thresholds that SMC may choose from, and the effective sample size that each would leave.

A candidate puts all three thresholds at one quantile of the latest distances. Each summary thus
rejects the same share of proposals whatever its units, and one that the model cannot match
does not hold the other two back.
"""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.inference.population import Population

# Higher quantiles would accept regions that the latest proposal no longer covers.
_QUANTILES = np.linspace(0, 0.9, 120)
_USUAL_CANDIDATE = 80
_RECENT = 500
_HEAVIEST = 5


@dataclass(frozen=True)
class Candidates:
    """Thresholds (L, 3), rising from the target, which is candidate 0.

    By simulation (N,): its weight, and `accepted_from`, the lowest candidate that accepts it, or L.
    By candidate (L,): `ess` is the worst parameter's effective sample size, and `gain` what one
    more simulation like the latest should add to it.
    """

    thresholds: Floats
    weights: Floats
    accepted_from: Ints
    ess: Floats
    gain: Floats

    @classmethod
    def of(cls, population: Population, target: Floats) -> "Candidates":
        latest = population.latest_weights.size
        recent = np.sort(population.distances[-max(latest, _RECENT) :], axis=0)
        quantiles = recent[(_QUANTILES * (len(recent) - 1)).astype(int)]
        thresholds = np.maximum(np.vstack([target, quantiles]), target)
        by_summary = zip(thresholds.T, population.distances.T, strict=True)
        accepted_from = np.max([steps.searchsorted(found) for steps, found in by_summary], axis=0)
        # A gamma prior for p is cut off at 1: no candidate accepts what lies beyond.
        accepted_from[~population.possible] = len(thresholds)
        weights = _truncated(population.weights, accepted_from)
        latest_weights = _truncated(population.latest_weights, accepted_from[-latest:])
        values, count = population.parameters, len(thresholds)
        ess = effective_sizes(values, weights, accepted_from, count)
        gain = (
            effective_sizes(values[-latest:], latest_weights, accepted_from[-latest:], count)
            / latest
        )
        return cls(thresholds, weights, accepted_from, ess.min(axis=1), gain.min(axis=1))

    def lowest(self, floor: float, goal: float, remaining: int) -> int:
        """The lowest candidate with an ESS of `floor` now, and of `goal` after `remaining` more.

        If there is none, the one that comes nearest.
        """
        share = np.minimum(self.ess / floor, (self.ess + remaining * self.gain) / goal)
        return int(np.argmax(np.minimum(share, 1)))


def _truncated(weights: Floats, accepted_from: Ints) -> Floats:
    """Cap weights at twice the fifth heaviest in use.

    One lucky path from a region long left behind would otherwise outweigh a whole population.
    """
    in_use = weights[accepted_from <= _USUAL_CANDIDATE]
    if in_use.size < _HEAVIEST:
        return weights
    capped: Floats = np.minimum(weights, 2 * np.partition(in_use, -_HEAVIEST)[-_HEAVIEST])
    return capped


def effective_sizes(values: Floats, weights: Floats, accepted_from: Ints, count: int) -> Floats:
    """What the draws (N, d) accepted by each of `count` candidates are worth (count, d).

    Kish's (sum w)^2 / sum w^2 flatters a sample whose heavy weights lie in a parameter's tails. So
    it is lowered to that parameter's variance over the variance of its weighted mean, if less.
    """
    used = accepted_from < count
    if not used.any():
        return np.zeros((count, values.shape[1]))
    columns, weights, accepted_from = values[used].T, weights[used], accepted_from[used]
    weights = weights / weights.max()
    # Sums of squares about a point of the lowest candidate lose no digits on those near it.
    columns = columns - columns[:, [accepted_from.argmin()]]

    def summed(terms: Floats) -> Floats:
        return np.array(
            [np.bincount(accepted_from, row, count).cumsum() for row in np.atleast_2d(terms)]
        )

    total, squares = summed(weights), summed(weights**2)
    once, twice = weights * columns, weights**2 * columns
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = summed(once) / total
        spread = summed(once * columns) - mean**2 * total
        error = summed(twice * columns) - 2 * mean * summed(twice) + mean**2 * squares
        by_mean = np.where((spread > 0) & (error > 0), total * spread / error, np.inf)
        sizes: Floats = np.where(squares > 0, np.minimum(total**2 / squares, by_mean), 0)
    return sizes.T
