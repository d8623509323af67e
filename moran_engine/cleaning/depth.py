"""Depth beside the price that each auction had without orders, and the depth that looks wrong.

That price is the published one, or else the crossing. A depth's own price for the quantity 0 is
never read: in JEPX's files it is often wrong.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np

from moran_engine.auction import Depth, Entry, History
from moran_engine.auction.dated_values import Kind
from moran_engine.cleaning.findings import Cause, Suspect
from moran_engine.cleaning.stacked import outermost_prices

# Of the price. In two years of JEPX, no order moved it the wrong way by more than half.
_MOST_WRONG_WAY = 0.75
_BEYOND_BIDS = 0.5  # of the range of all bids' prices; an area's own need not reach the limits


def checked_depth(
    history: History, prices: Mapping[date, float]
) -> tuple[dict[date, Depth], list[Suspect]]:
    """The depth that looks right, on the days that have `prices`, and the suspects among the rest.

    All days must have both sides. Each depth that is given back has the day's price at 0.
    """
    days = [day for day in sorted(history.depth) if day in prices]
    if not days:
        return {}, []
    found = {day: history.depth[day].around(prices[day]) for day in days}
    quantities, after = map(np.concatenate, zip(*found.values(), strict=True))
    places = np.repeat(np.arange(len(days)), [len(one.prices) for one in found.values()])
    before = after[quantities == 0]
    low, high = history.price_range(outermost_prices(history))
    margin = _BEYOND_BIDS * (high - low)
    beyond = ((after < low - margin) | (after > high + margin)) & (quantities != 0)
    # Where prices are near zero as a rule, the largest usual move is the measure of a large one.
    moves = np.sign(quantities) * (after - before[places])
    usual = max(np.median(np.abs(before)), np.quantile(moves, 0.9))
    wrong_way = -moves > _MOST_WRONG_WAY * np.maximum(np.abs(before[places]), usual)
    suspects = []
    for row in np.flatnonzero(beyond | wrong_way).tolist():
        entry = Entry(day := days[places[row]], Kind.DEPTH.value)
        if day in found and entry not in history.confirmed:
            del found[day]
            order = f"{'purchase' if quantities[row] > 0 else 'sale'} of {abs(quantities[row]):,g}"
            finding = (
                f"its depth says that a {order} takes the price from {prices[day]:,.10g} to "
                f"{after[row]:,.10g}, as if mistyped, in another unit or of another area"
            )
            treatment = "forecasts and backtests do without that depth"
            suspects.append(Suspect(entry, Cause.WILD_DEPTH, finding, treatment))
    return found, suspects
