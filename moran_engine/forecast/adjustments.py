"""What is done to curves after a model has drawn them.

Every answer is read from the adjusted curves. So a change made here reaches prices, impact, the
largest quantity, books and plans alike.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Side
from moran_engine.cleaning.own_bids import Position
from moran_engine.forecast.response import OrderResponse
from moran_engine.forecast.stretching import Stretched, shifts_after
from moran_engine.models.protocol import CurveDraws

_SCORES = np.array([NormalDist().inv_cdf((rank + 0.5) / 100) for rank in range(100)])


class Adjusted(NamedTuple):
    curves: CurveDraws  # an adjustment may change their arrays, which are nobody else's yet
    for_orders: Stretched | None = None  # applied last, and only where an answer holds an order


Adjustment = Callable[[Adjusted], Adjusted]


def in_order(
    part_sizes: Floats | None,
    position: Position,
    response: OrderResponse,
    draws: int,
    rng: np.random.Generator,
) -> list[Adjustment]:
    """One period's. `part_sizes` are each draw's, for curves that were read at one size."""
    found: list[Adjustment] = []
    if part_sizes is not None:
        found.append(Resized(part_sizes))
    if response.corrects:
        found.append(WithResponse(response, _scales(response.spread, draws, rng)))
    if position.quantity:
        found.append(WithoutPosition(position))
    return found


def adjusted(curves: CurveDraws, adjustments: Sequence[Adjustment]) -> Adjusted:
    """Each adjustment sees what the one before it has left."""
    found = Adjusted(curves)
    for adjust in adjustments:
        found = adjust(found)
    return found


@dataclass(frozen=True, eq=False)
class Resized:
    factors: Floats  # (draws,)

    def __call__(self, drawn: Adjusted) -> Adjusted:
        for quantities in drawn.curves.quantities.values():
            quantities *= self.factors[:, None]
        return drawn


@dataclass(frozen=True, eq=False)
class WithResponse:
    """Corrects the impact of orders, and leaves each draw's price and volume as they are."""

    response: OrderResponse
    scales: Floats  # (draws,) as in `Stretched`

    def __call__(self, drawn: Adjusted) -> Adjusted:
        if len(drawn.curves.quantities) < len(Side):
            return drawn
        scales = self.scales
        if recent := self.response.recent:
            shifts = shifts_after(drawn.curves, self.response.effective(recent.orders))
            scales = scales * recent.factor_for(shifts)
        return drawn._replace(for_orders=Stretched(self.response, scales))


@dataclass(frozen=True, eq=False)
class WithoutPosition:
    """Takes out the order at any price that stood in for the caller's past bids."""

    position: Position

    def __call__(self, drawn: Adjusted) -> Adjusted:
        side, size = self.position.side, self.position.quantity
        quantities, removed = drawn.curves.quantities[side], np.array([size])
        if stretched := drawn.for_orders:
            opposite = -size if side == Side.DEMAND else size  # the order that takes it out
            removed = stretched.scales * np.abs(stretched.response.effective(opposite))
            stretched = replace(stretched, response=stretched.response.after(opposite))
        np.maximum(quantities - removed[:, None], 0, out=quantities)
        return drawn._replace(for_orders=stretched)


def _scales(spread: float, draws: int, rng: np.random.Generator) -> Floats:
    """(draws,) log-normal factors with a mean of 1, spread evenly over their percentiles."""
    ranks = (2 * rng.permutation(draws) + 1) * len(_SCORES) // (2 * draws)
    scales = np.exp(spread * _SCORES[ranks])
    return np.asarray(scales / scales.mean())
