"""Pieces of the clearing rule that compiled code shares.

A cut is the gap between two neighbouring prices: demand above it meets supply below it.
"""

from moran_engine.arrays import Floats
from moran_engine.compiling import inlined


@inlined
def at_cut(
    demand: Floats, supply: Floats, draw: int, level: int, bought: float, sold: float
) -> tuple[float, float]:
    """All demand over a cut and all supply under it."""
    wanted = demand[draw, level] if level < demand.shape[1] else 0.0
    offered = supply[draw, level - 1] if level > 0 else 0.0
    return wanted + bought, offered + sold


@inlined
def filled_share(left: float, standing: float, slack: float) -> float:
    """The filled share of the `standing` quantity at the clearing price."""
    if left <= slack:
        return 0.0
    return 1.0 if left >= standing - slack else left / standing
