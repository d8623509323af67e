"""Past auctions with orders added, at the prices that the exchange would have given.

Where an auction has depth, its price follows straight lines between the known orders. Beyond
those, and without depth, it follows the curves, corrected by the response.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Day, Depth, History, Side
from moran_engine.cleaning.stacked import prices_after
from moran_engine.forecast.near_steps import Cleared, own_curves
from moran_engine.forecast.response import OrderResponse
from moran_engine.notices import Code, Notice

_BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class RealAuction:
    day: Day  # without the caller's past bids, and crossing at the published price with them
    response: OrderResponse
    depth: Depth | None = None  # with the price at 0
    position: float = 0.0  # what those past bids bought; the depth is of the auction with them

    @property
    def on_curves_alone(self) -> bool:
        return self.depth is None and not self.response.corrects

    def prices(self, orders: Floats) -> Floats:
        """After each of these orders at any price; infinite if the curves cannot take it."""
        added = orders - self.position
        if self.depth is None:
            return self._on_curves(added)
        quantities, prices = self.depth
        known = added.clip(quantities[0], quantities[-1])
        found = np.interp(known, quantities, prices)
        if (beyond := added != known).any():
            ends = [end for side in Side for end in self.day.curve(side).prices[[0, -1]]]
            low, high = min(*ends, *prices), max(*ends, *prices)
            further = self._on_curves(added[beyond])
            moved = found[beyond] + further - self._on_curves(known[beyond]).clip(low, high)
            found[beyond] = np.where(np.isinf(further), further, moved.clip(low, high))
        return np.asarray(found)

    def clear(self, bids: Sequence[Bid], sizes: Floats) -> Floats:
        """(3, sizes) the parts of a `Cleared`, with `bids` times each of `sizes`."""
        limits, (bought, sold) = own_curves(bids)
        prices = self.prices(np.outer(sizes, bought - sold))  # at each cut among the limits
        cuts = (prices < np.append(limits, np.inf)).argmax(axis=1)
        below = np.append(-np.inf, limits)[cuts]
        found = np.ones((3, len(sizes)))
        found[0] = np.maximum(prices[np.arange(len(sizes)), cuts], below)
        if len(marginal := np.flatnonzero(found[0] == below)):
            # Orders at the price are filled as far as they leave it within their limit.
            cut, size, limit = cuts[marginal], sizes[marginal], below[marginal]
            demand, supply = size * -np.diff(bought)[cut - 1], size * np.diff(sold)[cut - 1]
            both = size * (bought[cut - 1] - sold[cut])
            found[1, marginal] = _largest(lambda s: self.prices(both - (1 - s) * demand) <= limit)
            found[2, marginal] = _largest(lambda s: self.prices(both + (1 - s) * supply) >= limit)
        return found

    def _on_curves(self, added: Floats) -> Floats:
        effective = self.position + self.response.effective(added).reshape(1, -1)
        found = prices_after(History((self.day,)), np.zeros(1, np.int64), effective)
        return found.reshape(added.shape)


@dataclass(frozen=True, eq=False)
class RealAuctions:
    """One period's on several days, which take the place of its scenarios."""

    auctions: Sequence[RealAuction]
    levels: Floats  # the floor and the cap

    @property
    def draws(self) -> int:
        return len(self.auctions)

    def clear(self, bids: Sequence[Bid], sizes: Floats) -> Cleared:
        return Cleared(*np.stack([one.clear(bids, sizes) for one in self.auctions], axis=1))


def _largest(allowed: Callable[[Floats], Floats]) -> Floats:
    """The largest shares, from 0 to 1, that are `allowed`."""
    whole = allowed(np.ones(1))
    low, high = whole.astype(float), np.ones(len(whole))
    for _ in range(0 if whole.all() else _BISECTIONS):
        fits = allowed(middle := (low + high) / 2)
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return low.round(9)


class Ground(StrEnum):
    """What one auction is settled on."""

    RECLEARED = "at the exchange's re-cleared prices"
    CORRECTED = "on the curves with a corrected impact"
    CURVES = "on the curves alone"

    @classmethod
    def of(cls, auction: RealAuction) -> "Ground":
        if auction.depth is not None:
            return cls.RECLEARED
        return cls.CORRECTED if auction.response.corrects else cls.CURVES


@dataclass(frozen=True, kw_only=True)
class SettledOn:
    """How many of a backtest's auctions were settled in each way."""

    recleared_count: int
    corrected_count: int
    curves_count: int
    description: str

    @classmethod
    def of(cls, grounds: Iterable[Ground]) -> Self:
        counts = Counter(grounds)
        ways = [f"{counts[one]:,} {one}" for one in Ground if counts[one]]
        how = f"all {next(iter(counts))}" if len(ways) == 1 else ", and ".join(ways)
        auctions = f"{counts.total():,} auction{'s' * (counts.total() != 1)}"
        return cls(
            recleared_count=counts[Ground.RECLEARED],
            corrected_count=counts[Ground.CORRECTED],
            curves_count=counts[Ground.CURVES],
            description=f"Orders were settled in {auctions}: {how}.",
        )

    @property
    def notices(self) -> list[Notice]:
        lacking = self.corrected_count + self.curves_count
        total = lacking + self.recleared_count
        return [Notice.of(Code.SETTLED_ON_CURVES, count=lacking, total=total)] if lacking else []
