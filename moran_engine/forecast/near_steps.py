"""The steps of each draw's curves near their crossing.

An order moves the price only as far as its quantity reaches, so these few steps clear it exactly as
the whole curves do. That lets a day of many periods answer what-ifs without keeping its curves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import Bid, Side
from moran_engine.auction.clearing import TOLERANCE
from moran_engine.compiling import inlined, kernel
from moran_engine.forecast.cuts import at_cut, filled_share

Codes = NDArray[np.int32]


class Cleared(NamedTuple):
    """All are (draws, sizes). Without a trade the price is NaN."""

    prices: Floats
    demand_shares: Floats  # the filled share of demand bid at exactly that price
    supply_shares: Floats

    def filled(self, side: Side, limits: Floats | float) -> Floats:
        """The filled share of orders with these limit prices."""
        if side == Side.DEMAND:
            return np.where(limits == self.prices, self.demand_shares, limits > self.prices)
        return np.where(limits == self.prices, self.supply_shares, limits < self.prices)


@dataclass(frozen=True, eq=False)
class NearSteps:
    levels: Floats  # (levels,) rising prices
    cuts: Ints  # (draws, 2) the first and the last that are kept; cut k lies just below level k
    at_first_cut: Floats  # (draws, 2) demand and supply
    starts: Ints  # (draws + 1,) where each draw's steps begin
    codes: Codes  # (steps,) twice the level, plus 1 for supply
    quantities: Floats  # (steps,) that side's cumulative quantity at the cut above the step

    @classmethod
    def of(cls, levels: Floats, demand: Floats, supply: Floats, reach: float = np.inf) -> Self:
        """Of (draws, levels) cumulative quantities, deep enough to buy or sell `reach`."""
        return cls(levels, *find_near_steps(demand, supply, reach))

    @property
    def draws(self) -> int:
        return len(self.cuts)

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in vars(self).values())

    def clear(self, bids: Sequence[Bid], sizes: Floats) -> Cleared | None:
        """With `bids` added, their quantities times each of `sizes`. None if that takes a price
        beyond the steps that are kept."""
        prices, own = own_curves(bids)
        found = np.empty((3, self.draws, len(sizes)))
        kept = self.levels, self.cuts, self.at_first_cut, self.starts, self.codes, self.quantities
        within = clear_steps(*kept, prices, own, sizes, TOLERANCE, found)
        return Cleared(*found) if within else None


def own_curves(bids: Sequence[Bid]) -> tuple[Floats, Floats]:
    """Their rising prices, and (2, prices + 1) their demand and supply at the cuts among those."""
    prices, place = np.unique([float(bid.price) for bid in bids], return_inverse=True)
    bought, sold = (
        np.bincount(place, [bid.quantity * (bid.side == side) for bid in bids], len(prices))
        for side in Side
    )
    own = [np.append(bought[::-1].cumsum()[::-1], 0.0), np.append(0.0, sold.cumsum())]
    return prices, np.array(own)


@kernel("Tuple((i8[:, ::1], f8[:, ::1], i8[::1], i4[::1], f8[::1]))(f8[:, ::1], f8[:, ::1], f8)")
def find_near_steps(
    demand: Floats, supply: Floats, reach: float
) -> tuple[Ints, Floats, Ints, Codes, Floats]:
    draws, levels = demand.shape
    cuts, at_first_cut = np.empty((draws, 2), np.int64), np.empty((draws, 2))
    for draw in range(draws):
        for end in range(2):
            low, high = 0, levels  # excess supply is short of the bound at `low`, not at `high`
            while high - low > 1:
                middle = (low + high) // 2
                wanted, offered = at_cut(demand, supply, draw, middle, 0.0, 0.0)
                past = offered - wanted > reach if end else offered - wanted >= -reach
                low, high = (low, middle) if past else (middle, high)
            cuts[draw, end] = high if end else low
    most = 2 * (cuts[:, 1] - cuts[:, 0]).sum() + 1
    codes, quantities = np.empty(most, np.int32), np.empty(most)
    starts, count = np.zeros(draws + 1, np.int64), 0
    for draw in range(draws):
        wanted, offered = at_cut(demand, supply, draw, cuts[draw, 0], 0.0, 0.0)
        at_first_cut[draw, 0], at_first_cut[draw, 1] = wanted, offered
        for level in range(cuts[draw, 0], cuts[draw, 1]):
            above, below = at_cut(demand, supply, draw, level + 1, 0.0, 0.0)
            # Written first and counted after, since a branch here would be mispredicted.
            codes[count], quantities[count] = 2 * level, above
            count += above != wanted
            codes[count], quantities[count] = 2 * level + 1, below
            count += below != offered
            wanted, offered = above, below
        starts[draw + 1] = count
    return cuts, at_first_cut, starts, codes[:count].copy(), quantities[:count].copy()


@kernel(
    "b1(f8[::1], i8[:, ::1], f8[:, ::1], i8[::1], i4[::1], f8[::1],"
    " f8[::1], f8[:, ::1], f8[::1], f8, f8[:, :, ::1])"
)
def clear_steps(
    levels: Floats,
    cuts: Ints,
    at_first_cut: Floats,
    starts: Ints,
    codes: Codes,
    quantities: Floats,
    own_prices: Floats,
    own: Floats,
    sizes: Floats,
    tolerance: float,
    found: Floats,
) -> bool:
    """`own` is (2, own prices + 1): the caller's demand and supply at the cuts among its prices."""
    most = len(levels) + len(own_prices) + 1
    prices = np.empty(most)  # the one below each cut
    rows = np.empty((most, 4))  # at each cut: the market's demand and supply, then the caller's
    for draw in range(len(cuts)):
        first, last = cuts[draw, 0], cuts[draw, 1]
        bid = np.searchsorted(own_prices, levels[first]) if first else 0
        bids = len(own_prices)
        if last < len(levels):
            bids = np.searchsorted(own_prices, levels[last])
        step, count = starts[draw], 0
        wanted, offered = at_first_cut[draw, 0], at_first_cut[draw, 1]
        rows[0, 0], rows[0, 1], rows[0, 2], rows[0, 3] = wanted, offered, own[0, bid], own[1, bid]
        prices[0] = np.nan
        while step < starts[draw + 1] or bid < bids:
            price = levels[codes[step] >> 1] if step < starts[draw + 1] else np.inf
            if bid < bids and own_prices[bid] <= price:
                price, bid = own_prices[bid], bid + 1
            else:
                supplies = codes[step] & 1
                wanted = wanted if supplies else quantities[step]
                offered = quantities[step] if supplies else offered
                step += 1
            count += price != prices[count]
            prices[count], rows[count, 0], rows[count, 1] = price, wanted, offered
            rows[count, 2], rows[count, 3] = own[0, bid], own[1, bid]

        cut = 0  # the lowest at which supply covers demand
        for column, size in enumerate(sizes):
            while cut <= count and not _covers(rows, cut, size, tolerance):
                cut += 1
            while cut > 0 and _covers(rows, cut - 1, size, tolerance):
                cut -= 1
            if cut > count or (cut == 0 and first > 0):
                return False
            below = max(cut - 1, 0)
            wanted = rows[below, 0] + size * rows[below, 2]
            cheaper = rows[below, 1] + size * rows[below, 3]
            dearer = rows[cut, 0] + size * rows[cut, 2]
            offered = rows[cut, 1] + size * rows[cut, 3]
            volume = min(wanted, offered)
            slack = tolerance * volume
            found[0, draw, column] = prices[cut] if volume > 0 else np.nan
            found[1, draw, column] = filled_share(volume - dearer, wanted - dearer, slack)
            found[2, draw, column] = filled_share(volume - cheaper, offered - cheaper, slack)
    return True


@inlined
def _covers(rows: Floats, cut: int, size: float, tolerance: float) -> bool:
    wanted: float = rows[cut, 0] + size * rows[cut, 2]
    offered: float = rows[cut, 1] + size * rows[cut, 3]
    return offered >= wanted * (1 - tolerance)
