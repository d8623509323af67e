"""A history's curves, aligned in price, and the anchors at which they are read."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History, Side
from moran_engine.cleaning.stacked import StackedCurves, clearing_prices
from moran_engine.models.anchored import segments
from moran_engine.models.anchored.levels import RECENT, anchor_prices, price_levels
from moran_engine.models.anchored.repricing import Repricing


@dataclass(frozen=True, eq=False)
class PriceGrid:
    curves: dict[Side, StackedCurves]
    clearing: Floats | None  # (days,) a day without a trade repeats the price before it
    repricing: Repricing
    moves: Floats  # (days,)
    anchors: Floats

    @classmethod
    def of(cls, history: History, sides: Sequence[Side], price_share: float) -> Self:
        stacks = {side: StackedCurves.of(history, side) for side in sides}
        extremes = [(b.prices.min(), b.prices.max()) for b in stacks.values() if len(b.prices)]
        floor, cap = history.price_range(np.array(extremes))
        prices = clearing_prices(*stacks.values()) if len(stacks) == 2 else np.empty(0)
        traded = np.flatnonzero(~np.isnan(prices))
        if not len(traded):  # nothing clears, so look where the bids are
            bids = (stack.latest(segments.MEMORY).prices for stack in stacks.values())
            shares = np.linspace(0, 1, RECENT)
            focus = np.quantile(np.concatenate([[floor], *bids]), shares, method="nearest")
            still, anchors = (
                Repricing.of(focus, floor, cap, 0),
                anchor_prices(focus, focus, floor, cap),
            )
            return cls(stacks, None, still, np.zeros(len(history.days)), anchors)
        latest_trade = (traded.searchsorted(np.arange(len(prices)), "right") - 1).clip(0)
        clearing = prices[traded[latest_trade]]
        repricing = Repricing.of(clearing, floor, cap, price_share)
        moves = repricing.moves(repricing.share * repricing.asinh(clearing))
        anchors = anchor_prices(clearing, repricing.aligned(clearing, moves), floor, cap)
        return cls(stacks, clearing, repricing, moves, anchors)

    def levels(self, between: int) -> Floats:
        recent = [stack.latest(segments.MEMORY) for stack in self.curves.values()]
        return price_levels(self.anchors, between, recent)

    def read(self, side: Side, prices: Floats, days: int) -> Floats:
        """(days, prices) the latest aligned curves at rising prices."""
        moved = self.repricing.moved(prices, self.moves[-days:, None])
        return self.curves[side].latest(days).at(moved)

    @cached_property
    def at_anchors(self) -> dict[Side, Floats]:
        return {side: self.read(side, self.anchors, len(self.moves)) for side in self.curves}
