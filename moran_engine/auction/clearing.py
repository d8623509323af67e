"""Uniform-price clearing.

The price is the lowest bid or offer price P at which supply offered at or below P covers demand
bid strictly above P. The volume is the lesser of that supply and the demand at or above P.
"""

from dataclasses import dataclass

import numpy as np

from moran_engine.auction.curves import Curve, Side
from moran_engine.errors import InvalidInputError

# Quantities this close, relatively, are equal: 0.3 covers 0.1 + 0.2.
TOLERANCE = 1e-12


@dataclass(frozen=True)
class Clearing:
    """The outcome of one auction. Without a trade, both prices are None."""

    price: float | None
    volume: float
    stretch_top: float | None  # the top of a vertical stretch that both curves share, else `price`


def clear(demand: Curve, supply: Curve) -> Clearing:
    """Cross two curves."""
    if (demand.side, supply.side) != (Side.DEMAND, Side.SUPPLY):
        raise InvalidInputError("clear takes a demand curve, then a supply curve", field="demand")
    prices = np.union1d(demand.prices, supply.prices)
    if not len(prices):
        return Clearing(None, 0.0, None)
    offered, outbidding = supply.quantity_at(prices), demand.quantity_at(prices, strict=True)
    at = int(np.argmax(offered >= outbidding * (1 - TOLERANCE)))
    volume = min(offered[at], float(demand.quantity_at(prices[at])))
    if volume == 0:
        return Clearing(None, 0.0, None)
    shared = offered[at] <= outbidding[at] * (1 + TOLERANCE)
    return Clearing(float(prices[at]), float(volume), float(prices[at + int(shared)]))
