"""What is done to curves after a model has drawn them.

Every answer is read from the adjusted curves. So a change made here reaches prices, impact, the
largest quantity, books and plans alike.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.cleaning.own_bids import Position
from moran_engine.models.protocol import CurveDraws

# It may change the arrays that it is given, which are large and nobody else's.
Adjustment = Callable[[CurveDraws], CurveDraws]


def in_order(position: Position) -> tuple[Adjustment, ...]:
    """One period's adjustments. Each sees the curves that the one before it has left."""
    return (WithoutPosition(position),) if position.quantity else ()


def adjusted(curves: CurveDraws, adjustments: Sequence[Adjustment]) -> CurveDraws:
    for adjust in adjustments:
        curves = adjust(curves)
    return curves


@dataclass(frozen=True)
class WithoutPosition:
    """Takes out the order at any price that stood in for the caller's past bids."""

    position: Position

    def __call__(self, curves: CurveDraws) -> CurveDraws:
        quantities = curves.quantities[self.position.side]
        np.maximum(quantities - self.position.quantity, 0, out=quantities)
        return curves
