"""Curves for an area that stood alone, of which JEPX publishes none.

The system's curves are the sum of all areas' bids. Less the curves of the parts, they leave the
bids of the areas that stood alone, and the flows into those as orders at any price. The blocks
that were accepted differ, so the price of these curves is not the area's, but their steps are.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from moran._types import Floats, Side
from moran.files.curves.steps import Steps

Curves = Mapping[Side, Steps]

_ROUNDING = 1e-5  # of the system's total; the files round each running total to 0.1 MW


def remainder(system: Curves, parts: Sequence[Curves]) -> Curves | None:
    """None if the parts hold bids that the system lacks, or leave none on a side."""
    prices = np.unique(np.concatenate([c[0] for one in (system, *parts) for c in one.values()]))

    def sizes(curves: Curves, side: Side) -> Floats:
        at, quantities = curves[side]
        return np.bincount(prices.searchsorted(at), quantities, len(prices)).astype(float)

    left = {side: sizes(system, side) - sum(sizes(one, side) for one in parts) for side in system}
    demand, supply = left["demand"], left["supply"]
    if len(prices) < 2:
        return None
    # A part's imports are supply at any price. Taken away, they are the rest's exports.
    exports, imports = max(-supply[0], 0), max(-demand[-1], 0)
    supply[0] += exports + imports
    demand[-1] += exports + imports
    slack = _ROUNDING * max(quantities.sum() for _, quantities in system.values())
    if any(one.min() < -slack or one.max() <= slack for one in left.values()):
        return None
    kept = {side: one.round(6) for side, one in left.items()}
    return {side: (prices[one > 0], one[one > 0]) for side, one in kept.items()}
