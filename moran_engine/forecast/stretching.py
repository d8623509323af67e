"""Curves on which an order moves the price as it really would.

On either side of each draw's crossing, the steps keep their prices and are made wider or narrower,
until an order reaches the price that its effective size reached before. So limit orders, fills and
plans need no rule of their own.
"""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import Side
from moran_engine.auction.clearing import TOLERANCE
from moran_engine.compiling import inlined, kernel
from moran_engine.forecast.cuts import at_cut
from moran_engine.forecast.response import OrderResponse
from moran_engine.models.protocol import CurveDraws


@dataclass(frozen=True, eq=False)
class Stretched:
    response: OrderResponse
    scales: Floats  # (draws,) each draw's own factor on all effective sizes

    def __call__(self, curves: CurveDraws) -> CurveDraws:
        points = np.array([self.response.sizes, self.response.effective_sizes])
        demand, supply = (curves.quantities[side] for side in Side)
        found = stretch_curves(demand, supply, points, self.scales, TOLERANCE)
        return CurveDraws(curves.prices, dict(zip(Side, found, strict=True)))


def shifts_after(curves: CurveDraws, orders: Floats) -> Floats:
    """(draws, orders) how far each order at any price moves the price. A sale is negative."""
    demand, supply = (curves.quantities[side] for side in Side)
    prices = curves.prices[levels_after(demand, supply, np.append(0, orders), TOLERANCE)]
    return np.asarray(np.abs(prices[:, 1:] - prices[:, :1]))


@inlined
def _level_after(demand: Floats, supply: Floats, draw: int, order: float, tolerance: float) -> int:
    """The price level at which the curves cross, with an order at any price."""
    low, high = 0, demand.shape[1]  # supply does not cover at cut `low`, and does at `high`
    while high - low > 1:
        middle = (low + high) // 2
        wanted, offered = at_cut(demand, supply, draw, middle, max(order, 0.0), max(-order, 0.0))
        low, high = (low, middle) if offered >= wanted * (1 - tolerance) else (middle, high)
    return low


@kernel("i8[:, ::1](f8[:, ::1], f8[:, ::1], f8[::1], f8)")
def levels_after(demand: Floats, supply: Floats, orders: Floats, tolerance: float) -> Ints:
    found = np.empty((len(demand), len(orders)), np.int64)
    for draw in range(len(demand)):
        for column, order in enumerate(orders):
            found[draw, column] = _level_after(demand, supply, draw, order, tolerance)
    return found


@kernel("f8[:, :, ::1](f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[::1], f8)")
def stretch_curves(
    demand: Floats, supply: Floats, points: Floats, scales: Floats, tolerance: float
) -> Floats:
    """(2, draws, levels) demand and supply. `points` is (2, points): sizes and effective sizes."""
    draws, levels = demand.shape
    found = np.empty((2, draws, levels))
    sizes, effective = points[0], points[1]
    zero, slopes = np.searchsorted(sizes, 0.0), np.diff(sizes) / np.diff(effective)
    for draw in range(draws):
        low = _level_after(demand, supply, draw, 0.0, tolerance)
        volume = min(demand[draw, low], supply[draw, low])
        for way in (1, -1):  # up from the crossing, as a purchase goes, and then down
            # How far each curve lies from the volume: as it was, and as it becomes.
            old_demand = old_supply = new_demand = new_supply = size = 0.0
            point = zero
            for cut in range(low + 1, levels + 1) if way > 0 else range(low, -1, -1):
                wanted, offered = at_cut(demand, supply, draw, cut, 0.0, 0.0)
                of_demand, of_supply = wanted - volume - old_demand, offered - volume - old_supply
                if way * (of_supply - of_demand) > 0:
                    excess = (offered - wanted) / scales[draw]
                    while (
                        0 < point + way < len(slopes)
                        and way * excess > way * effective[point + way]
                    ):
                        point += way
                    slope = slopes[min(point, point + way)]
                    reached = sizes[point] + slope * (excess - effective[point])
                    ratio = max((reached - size) / (of_supply - of_demand), 0.0)
                    new_demand += ratio * of_demand
                    new_supply += ratio * of_supply
                    old_demand, old_supply, size = wanted - volume, offered - volume, reached
                if cut < levels:
                    found[0, draw, cut] = max(volume + new_demand, 0.0)
                if cut > 0:
                    found[1, draw, cut - 1] = max(volume + new_supply, 0.0)
        if volume == 0:  # without a trade there is no crossing to stretch from
            found[0, draw], found[1, draw] = demand[draw], supply[draw]
    return found
