"""A history's curves, aligned in price, and the anchors at which they are read."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History, Side
from moran_engine.cleaning.stacked import StackedCurves, clearing_prices, outermost_prices
from moran_engine.models.anchored.constants import Constants
from moran_engine.models.anchored.levels import Anchors
from moran_engine.models.anchored.repricing import Repricing


@dataclass(frozen=True, eq=False)
class PriceGrid:
    curves: dict[Side, StackedCurves]
    clearing: Floats | None  # (days,) a day without a trade repeats the price before it
    repricing: Repricing
    moves: Floats  # (days,)
    anchors: Anchors
    constants: Constants

    @classmethod
    def of(
        cls, history: History, sides: Sequence[Side], price_share: float, constants: Constants
    ) -> Self:
        stacks = {side: StackedCurves.of(history, side) for side in sides}
        floor, cap = history.price_range(outermost_prices(history, sides))
        prices = clearing_prices(*stacks.values()) if len(stacks) == 2 else np.empty(0)
        if len(prices) and history.published and not history.own_bids:
            # The curves cross at the step nearest to the published price, which may lie off it.
            known = np.array([history.published.get(day.date, np.nan) for day in history.days])
            prices = np.where(np.isnan(known), prices, known.clip(floor, cap))
        traded = np.flatnonzero(~np.isnan(prices))
        if not len(traded):  # nothing clears, so look where the bids are
            days = constants.particles.recent_curve_days
            bids = (stack.latest(days).prices for stack in stacks.values())
            pool, moves = np.concatenate([[floor], *bids]), np.zeros(len(history.days))
            still = Repricing.of(pool, floor, cap, 0, constants.repricing)
            anchors = Anchors.among(pool, floor, cap, constants.anchors)
            return cls(stacks, None, still, moves, anchors, constants)
        latest_trade = (traded.searchsorted(np.arange(len(prices)), "right") - 1).clip(0)
        clearing = prices[traded[latest_trade]]
        repricing = Repricing.of(clearing, floor, cap, price_share, constants.repricing)
        moves = repricing.moves(repricing.share * repricing.asinh(clearing))
        anchors = Anchors.around(clearing, floor, cap, constants.anchors)
        return cls(stacks, clearing, repricing, moves, anchors, constants)

    def levels(self) -> Floats:
        days = self.constants.particles.recent_curve_days
        return self.anchors.levels([one.latest(days) for one in self.curves.values()])

    @cached_property
    def aligned(self) -> dict[Side, Floats]:
        """Each side's (days, anchors) quantities, with each day's move undone."""
        prices = self.repricing.moved(self.anchors.prices, self.moves[:, None])
        return {side: stack.at(prices) for side, stack in self.curves.items()}
