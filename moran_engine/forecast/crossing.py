"""Clearing of every draw at once, by the rule of `moran_engine.auction.clearing`.

Excess demand falls with the price, so each draw needs one bisection. A caller's bids are never
added to the draws: they are a second, small pair of curves that is looked up beside them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import Bid, Side
from moran_engine.auction.clearing import TOLERANCE
from moran_engine.compiling import inlined, kernel
from moran_engine.forecast.cuts import at_cut, filled_share
from moran_engine.forecast.draws import Forecast

_DRAWS_AT_ONCE = 32
_NEAR_CUTS = 32  # searched first, around the crossing without bids

_Curves = tuple[Floats, Floats, Ints, Floats, Floats]  # demand, supply, and what `_merged` adds


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What happens in each draw. Prices are NaN where there is no trade."""

    prices: Floats  # (draws,)
    stretch_tops: Floats  # (draws,)
    volumes: Floats  # (draws,)
    accepted: Floats  # (bids, draws) the share of each bid that is filled

    @property
    def no_trade_probability(self) -> float:
        return 1 - int(np.count_nonzero(self.volumes)) / len(self.volumes)


def cross(forecast: Forecast, bids: Sequence[Bid] = ()) -> Outcomes:
    """Clear each draw with `bids` added."""

    def work() -> Outcomes:
        prices = np.array([bid.price for bid in bids], np.float64)
        signed = [bid.quantity if bid.side == Side.DEMAND else -bid.quantity for bid in bids]
        curves = forecast.for_orders if bids else forecast
        found = cross_draws(
            curves.side(Side.DEMAND),
            curves.side(Side.SUPPLY),
            forecast.prices,
            prices,
            np.array(signed, np.float64),
            _levels_without_bids(forecast) if bids else np.empty(0, np.int64),
            TOLERANCE,
        )
        return Outcomes(found[0], found[1], found[2], found[3:])

    return work() if bids else forecast._remember("outcomes", work)


def _levels_without_bids(forecast: Forecast) -> Ints:
    return forecast._remember(
        "levels", lambda: forecast.prices.searchsorted(cross(forecast).prices)
    )


@inlined
def _merged(
    levels: Floats, bid_prices: Floats, signed: Floats
) -> tuple[Floats, Ints, Floats, Floats]:
    """All prices; and for the cut below each, and the one above the last: the number of levels
    under the cut, the caller's demand over it, and the caller's supply under it."""
    extra = np.sort(bid_prices)
    prices = np.empty(len(levels) + len(extra))
    under = np.zeros(len(prices) + 1, np.int64)
    level = bid = count = 0
    while level < len(levels) or bid < len(extra):
        if bid == len(extra) or (level < len(levels) and levels[level] <= extra[bid]):
            price, level = levels[level], level + 1
        else:
            price, bid = extra[bid], bid + 1
        if count == 0 or price > prices[count - 1]:
            prices[count] = price
            count += 1
        under[count] = level
    bought, sold = np.zeros(count + 1), np.zeros(count + 1)
    for bid in range(len(signed)):
        place = np.searchsorted(prices[:count], bid_prices[bid])
        if signed[bid] > 0:
            bought[: place + 1] += signed[bid]
        else:
            sold[place + 1 :] -= signed[bid]
    return prices[:count], under, bought, sold


@inlined
def _bisect(curves: _Curves, tolerance: float, draws: Ints, lows: Ints, width: int) -> None:
    """Raise these draws' `lows`, by under `width`, to the last cut at which supply falls short.

    A batch of draws takes each step together, so that their reads from memory overlap, and no
    branch depends on a draw.
    """
    demand, supply, under, bought, sold = curves
    for first in range(0, len(draws), _DRAWS_AT_ONCE):
        left = width
        while left > 1:
            half = left // 2
            for draw in draws[first : first + _DRAWS_AT_ONCE]:
                mid = lows[draw] + half
                wanted, offered = at_cut(demand, supply, draw, under[mid], bought[mid], sold[mid])
                lows[draw] += half * (offered < wanted * (1 - tolerance))
            left -= half


@inlined
def _last_short_cuts(curves: _Curves, tolerance: float, cuts: int, guesses: Ints) -> Ints:
    """(draws,) the last of the `cuts` at which supply falls short of demand, or else 0."""
    draws = np.arange(len(curves[0]))
    lows = np.zeros_like(draws)
    if len(guesses) and cuts > _NEAR_CUTS:
        firsts = np.minimum(np.maximum(guesses - _NEAR_CUTS // 2, 0), cuts - _NEAR_CUTS)
        lows += firsts
        _bisect(curves, tolerance, draws, lows, _NEAR_CUTS)
        # A search that ends at an edge of its range may have had to go further.
        draws = np.flatnonzero((lows == firsts) | (lows == firsts + _NEAR_CUTS - 1))
        lows[draws] = 0
    _bisect(curves, tolerance, draws, lows, cuts)
    return lows


@kernel("f8[:, ::1](f8[:, ::1], f8[:, ::1], f8[::1], f8[::1], f8[::1], i8[::1], f8)")
def cross_draws(
    demand: Floats,
    supply: Floats,
    levels: Floats,
    bid_prices: Floats,
    signed: Floats,
    guesses: Ints,
    tolerance: float,
) -> Floats:
    """(3 + bids, draws): price, top of the stretch, volume, then each bid's filled share.

    `guesses` are each draw's likely level, or empty. They change only how long it takes.
    """
    prices, under, bought, sold = _merged(levels, bid_prices, signed)
    found = np.zeros((3 + len(signed), len(demand)))
    lows = _last_short_cuts((demand, supply, under, bought, sold), tolerance, len(prices), guesses)
    for draw in range(len(demand)):
        low, cut = lows[draw], lows[draw] + 1
        wanted, cheaper = at_cut(demand, supply, draw, under[low], bought[low], sold[low])
        dearer, offered = at_cut(demand, supply, draw, under[cut], bought[cut], sold[cut])
        volume, price = min(wanted, offered), prices[low]
        if volume == 0:
            found[0, draw] = found[1, draw] = np.nan
            continue
        if offered <= dearer * (1 + tolerance):  # a shared stretch: climb to the next step
            while cut < len(prices):
                cut += 1
                step = at_cut(demand, supply, draw, under[cut], bought[cut], sold[cut])
                if step != (dearer, offered):
                    break
        found[0, draw], found[1, draw], found[2, draw] = price, prices[cut - 1], volume
        for bid in range(len(signed)):
            if bid_prices[bid] != price:
                found[3 + bid, draw] = (bid_prices[bid] > price) == (signed[bid] > 0)
            elif signed[bid] > 0:
                found[3 + bid, draw] = filled_share(
                    volume - dearer, wanted - dearer, tolerance * volume
                )
            else:
                found[3 + bid, draw] = filled_share(
                    volume - cheaper, offered - cheaper, tolerance * volume
                )
    return found
