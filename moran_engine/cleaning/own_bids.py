"""Taking a caller's own past bids out of the public curves.

Curves that hold a desk's bids lead to a forecast that holds them too, and a what-if would then add
them a second time. What is left without them is the market that the desk bids against.
"""

from datetime import date

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import History, Side
from moran_engine.auction.history import Stacked
from moran_engine.errors import InvalidInputError
from moran_engine.particles.kernels.compiling import kernel

_ROUNDING = 1e-9
_MOST_MISPLACED = 0.2  # of the quantity; exchanges round prices, and merge small steps
_RECENT = 90  # days that mostly set a forecast's level


def without_own_bids(history: History) -> tuple[History, list[str]]:
    """The history less its `own_bids`, and warnings. All days must have the same sides.

    A bid comes out of the step at its price, and what that lacks out of the nearest steps.
    """
    if (own := history.own_bids) is None or not history.days:
        return history, []
    dates = [day.date for day in history.days]
    ordinals = np.array([day.toordinal() for day in dates])
    places = ordinals.searchsorted(own.days).clip(max=len(dates) - 1)
    known, stacks, misplaced = ordinals[places] == own.days, {}, np.zeros(len(places))
    for side in history.sides:
        rows = known & ((own.quantities > 0) == (side == Side.DEMAND))
        prices, quantities, starts = history.stacked(side)
        left = quantities.copy()
        misplaced[rows], lacking = take_out(
            prices, left, starts, places[rows], own.prices[rows], np.abs(own.quantities[rows])
        )
        if lacking >= 0:
            raise InvalidInputError(
                f"your past bids of {dates[lacking]} come to more than that day's whole {side}; "
                "check their side, their unit and their period"
            )
        kept = left > _ROUNDING * quantities
        stacks[side] = Stacked(prices[kept], left[kept], np.append(0, kept.cumsum())[starts])
    share = misplaced.sum() / (np.abs(own.quantities[known]).sum() or 1)
    return history.with_curves(dates, stacks), _warnings(dates, places[known], share)


def _warnings(dates: list[date], places: Ints, misplaced: float) -> list[str]:
    if not len(places):
        return [f"none of your past bids lies on a day with curves, {dates[0]} to {dates[-1]}"]
    warnings = []
    if misplaced > _MOST_MISPLACED:
        warnings.append(
            f"{misplaced:.0%} of your past bids' quantity is not in the curves at its price, and "
            "was taken from the nearest prices; check their dates, periods and units"
        )
    if places.max() < len(dates) - 1:
        warnings.append(
            f"your past bids end on {dates[places.max()]}; if you bid since, add those bids, or "
            "they are counted twice"
        )
    if places.min() > max(len(dates) - _RECENT, 0):
        warnings.append(
            f"your past bids begin on {dates[places.min()]}; if you bid before, add those bids, or "
            "part of them is counted twice"
        )
    return warnings


@kernel("Tuple((f8[::1], i8))(f8[::1], f8[::1], i8[::1], i8[::1], f8[::1], f8[::1])")
def take_out(
    prices: Floats, left: Floats, starts: Ints, days: Ints, bid_prices: Floats, bids: Floats
) -> tuple[Floats, int]:
    """Lessens `left`. Gives what each bid lacked at its price, and a day with too little, or -1."""
    rest, misplaced = bids.copy(), bids.copy()
    for anywhere in (False, True):
        for bid, day in enumerate(days):
            first, end, price = starts[day], starts[day + 1], bid_prices[bid]
            above = first + np.searchsorted(prices[first:end], price)
            below = above - 1
            while rest[bid] > _ROUNDING * bids[bid]:
                down = price - prices[below] if below >= first else np.inf
                up = prices[above] - price if above < end else np.inf
                if not anywhere and min(down, up) > _ROUNDING * abs(price):
                    break
                if min(down, up) == np.inf:
                    return misplaced, day
                step = below if down < up else above
                below, above = (below - 1, above) if down < up else (below, above + 1)
                taken = min(left[step], rest[bid])
                left[step], rest[bid] = left[step] - taken, rest[bid] - taken
            if not anywhere:
                misplaced[bid] = rest[bid]
    return misplaced, -1
