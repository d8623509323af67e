"""Which summaries the model fails to match, and how to say so."""

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.inference.outcome import Outcome
from moran_engine.inference.settings import SUMMARIES
from moran_engine.notices import Code, Notice

_MEANINGS = (
    "jumps (the mean number of jumps in a curve)",
    "shape (the mean curve)",
    "volatility (the mean move between consecutive curves)",
)
# A summary is judged by the closest tenth of the posterior's simulations.
_CLOSEST = 0.1
# Without given thresholds, they are far off beyond this c fraction, unless noise explains it.
_FAR = 0.1
# Noise scatters distances over the whole range below the threshold; a misfit piles them up near it.
# The shape distance compares whole curves, so even noise keeps it from coming near zero.
_PILED_UP = np.array([0.4, 0.7, 0.4])


def find_unmatched(
    outcome: Outcome, target: Floats | None, scales: Floats
) -> tuple[tuple[str, ...], list[Notice]]:
    """The names of the summaries left far off, and a notice for each."""
    closest = np.quantile(outcome.distances, _CLOSEST, axis=0)
    if target is None:
        blamed = (closest > _FAR * scales) & (closest > _PILED_UP * outcome.thresholds)
        advice = [
            f"simulations stay {share:.0%} or more of its scale away" for share in closest / scales
        ]
    else:
        missed = outcome.thresholds > target
        matching = (outcome.distances <= target).mean(axis=0)
        blamed = missed & _rarest(matching, _CLOSEST)
        advice = [
            f"its threshold reached {reached:.3g}, not {wanted:.3g}; "
            "raise it, or leave the thresholds out to let them adapt"
            for reached, wanted in zip(outcome.thresholds, target, strict=True)
        ]
    at = np.flatnonzero(blamed)
    names = tuple(SUMMARIES[j] for j in at)
    return names, [
        Notice.of(Code.FIT_MISMATCH, subject=SUMMARIES[j], summary=_MEANINGS[j], advice=advice[j])
        for j in at
    ]


def no_first_state(simulations: int, thresholds: Floats, nearest: Floats, matches: Floats) -> str:
    """Why Algorithm 1 could not start, from each summary's least distance and count of matches."""
    causes = [
        f"{_MEANINGS[j]}, within {thresholds[j]:.3g} in {matches[j]:.0f} draws from the prior "
        f"and {nearest[j]:.3g} away at best"
        for j in np.flatnonzero(_rarest(matches, 0))
    ]
    return (
        f"Algorithm 1 found no first state in {simulations} simulations: the model fails to match "
        f"{'; and '.join(causes)}. Raise the threshold, or leave the thresholds out to let them "
        "adapt"
    )


def _rarest(matching: Floats, rare: float) -> Mask:
    """The summaries that match rarely, or else the one that matches least."""
    return matching <= max(rare, matching.min())
