"""What is done to curves after a model has drawn them.

Every answer is read from the adjusted curves. So a change made here reaches prices, impact, the
largest quantity, books and plans alike. Those `for_orders` come last, and only where an answer
holds an order: they leave each draw's price and volume as they are.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Side
from moran_engine.cleaning.own_bids import Position
from moran_engine.forecast.response import OrderResponse
from moran_engine.forecast.stretching import Stretched
from moran_engine.models.protocol import CurveDraws

Adjustment = Callable[[CurveDraws], CurveDraws]

_SCORES = np.array([NormalDist().inv_cdf((rank + 0.5) / 100) for rank in range(100)])


class Adjustments(NamedTuple):
    """One period's. Each sees the curves that the one before it has left."""

    always: Sequence[Adjustment] = ()  # they may change the arrays, which are nobody else's yet
    for_orders: Sequence[Adjustment] = ()  # they may not


def in_order(
    part_sizes: Floats | None,
    position: Position,
    response: OrderResponse,
    draws: int,
    rng: np.random.Generator,
) -> Adjustments:
    """`part_sizes` are each draw's, for an area whose curves the model has read at one size."""
    always: list[Adjustment] = [] if part_sizes is None else [Resized(part_sizes)]
    # To take the caller's position out is to add the opposite order.
    opposite = position.quantity * (-1 if position.side == Side.DEMAND else 1)
    removed, for_orders = np.full(draws, position.quantity), []
    if response.corrects:
        scales = _scales(response.spread, draws, rng)
        removed = scales * np.abs(response.effective(opposite))
        for_orders.append(Stretched(response.after(opposite), scales))
    if opposite:
        always.append(WithoutOrder(position.side, removed))
    return Adjustments(always, for_orders)


def adjusted(curves: CurveDraws, adjustments: Sequence[Adjustment]) -> CurveDraws:
    for adjust in adjustments:
        curves = adjust(curves)
    return curves


@dataclass(frozen=True, eq=False)
class Resized:
    factors: Floats  # (draws,)

    def __call__(self, curves: CurveDraws) -> CurveDraws:
        for quantities in curves.quantities.values():
            quantities *= self.factors[:, None]
        return curves


@dataclass(frozen=True, eq=False)
class WithoutOrder:
    """Takes out the order at any price that stood in for the caller's past bids."""

    side: Side
    sizes: Floats  # (draws,)

    def __call__(self, curves: CurveDraws) -> CurveDraws:
        quantities = curves.quantities[self.side]
        np.maximum(quantities - self.sizes[:, None], 0, out=quantities)
        return curves


def _scales(spread: float, draws: int, rng: np.random.Generator) -> Floats:
    """(draws,) log-normal factors with a mean of 1, spread evenly over their percentiles."""
    ranks = (2 * rng.permutation(draws) + 1) * len(_SCORES) // (2 * draws)
    scales = np.exp(spread * _SCORES[ranks])
    return np.asarray(scales / scales.mean())
