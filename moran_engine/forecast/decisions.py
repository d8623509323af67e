"""How much a trader can buy or sell, and what that does to the price.

Orders here take any price: a purchase stands at the top price level, a sale at the bottom one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.auction import Bid, Side
from moran_engine.auction.clearing import TOLERANCE
from moran_engine.auction.curves import require_number
from moran_engine.errors import InvalidInputError
from moran_engine.forecast.crossing import cross
from moran_engine.forecast.distribution import Distribution, describe_trades, require_level
from moran_engine.forecast.draws import Forecast

_HAIR = 100 * TOLERANCE


@dataclass(frozen=True)
class Rung:
    """The price after an order of one size. Prices are given a trade; None if no draw trades."""

    quantity: float
    price: Distribution | None
    price_shift: Distribution | None
    no_trade_probability: float


@dataclass(frozen=True)
class MaxQuantity:
    quantity: float
    room_probability: float  # that any quantity at all fits within the limit


def price_impact(
    forecast: Forecast, side: Side, quantities: Sequence[float] = (), level: float = 0.95
) -> tuple[Rung, ...]:
    """The price after buying (demand) or selling (supply) each quantity of a ladder."""
    require_level("level", level)
    plain = cross(forecast)
    any_price = float(forecast.prices[-1 if side == Side.DEMAND else 0])
    rungs = []
    for index, quantity in enumerate(quantities if len(quantities) else _ladder(forecast)):
        require_number(f"quantities[{index}]", quantity)
        if quantity < 0:
            raise InvalidInputError(
                f"quantities[{index}] is negative; the side says who sells",
                field=f"quantities[{index}]",
            )
        outcome = cross(forecast, [Bid(side, any_price, quantity)] if quantity else [])
        price = describe_trades(outcome.prices, level)
        shift = describe_trades(outcome.prices - plain.prices, level)
        rungs.append(Rung(quantity, price, shift, outcome.no_trade_probability))
    return tuple(rungs)


def max_quantity(
    forecast: Forecast, side: Side, price_limit: float, probability: float = 0.9
) -> MaxQuantity:
    """The most that is filled in full at a price within the limit, with the given chance.

    A purchase leaves the price at or below the limit exactly while supply up to the limit covers
    it and all demand above the limit, so each draw's room is a difference, and needs no search.
    A sale mirrors that, but must stay a hair short: at exactly its room the curves share a
    vertical stretch, whose lower end is the price.
    """
    require_number("price_limit", price_limit)
    require_level("probability", probability)
    demand, supply = map(forecast.for_orders.side, Side)
    cut = int(forecast.prices.searchsorted(price_limit, "right" if side == Side.DEMAND else "left"))
    nothing = np.zeros(forecast.draws)
    offered = supply[:, cut - 1] if cut > 0 else nothing
    wanted = demand[:, cut] if cut < len(forecast.prices) else nothing
    room = np.sort(offered - wanted if side == Side.DEMAND else wanted * (1 - _HAIR) - offered)
    needed = max(math.ceil(probability * len(room) - 1e-9), 1)
    return MaxQuantity(max(float(room[-needed]), 0.0), float((room > 0).mean()))


def _ladder(forecast: Forecast) -> list[float]:
    """Eleven round quantities from zero to about a tenth of the expected volume."""
    size = cross(forecast).volumes.mean() or forecast.side(Side.SUPPLY)[:, -1].mean() or 1.0
    size = max(size, 1e-12)
    decade = 10.0 ** math.floor(math.log10(size / 100))
    step = min((1, 2, 5, 10), key=lambda m: abs(math.log(m * decade * 100 / size))) * decade
    return [float(f"{rung * step:.3g}") for rung in range(11)]
