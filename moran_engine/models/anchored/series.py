"""A history as one table of numbers, with a row for each day.

Demand and supply swing together, and only their difference sets the price. So the columns come in
three parts: excess demand at each anchor, total quantity at each anchor, and the price itself, of
which a share moves the curves. A market with one side has that side's anchors and a price of 0.

A part's level is its mean near the price at which the market clears; its shape is the rest.
"""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction.calendar import Timeline
from moran_engine.auction.curves import LARGEST, rising
from moran_engine.compiling import kernel
from moran_engine.models.anchored.constants import Constants
from moran_engine.models.anchored.grid import PriceGrid
from moran_engine.models.anchored.repricing import Repricing
from moran_engine.models.anchored.smoothing import trailing_mean
from moran_engine.models.protocol import Inputs


@dataclass(frozen=True, eq=False, kw_only=True)
class AnchorSeries:
    anchors: Floats  # (anchors,) rising aligned prices
    repricing: Repricing
    values: Floats  # (days, columns)
    clearing: Floats | None  # (days,) the prices themselves; None if the market never clears
    near: Floats  # (days, anchors) weights, summing to 1, that centre on each day's usual price
    timeline: Timeline  # (days + 1,) the last is the target
    covariates: Floats  # (days + 1, names) likewise. NaN is not known
    constants: Constants  # every later step reads them here

    @classmethod
    def of(cls, grid: PriceGrid, inputs: Inputs) -> Self:
        tables = grid.aligned
        blocks = list(tables.values())
        if len(blocks) == 2:
            blocks = [blocks[0] - blocks[1], blocks[0] + blocks[1]]
        prices = 0 * grid.moves if grid.clearing is None else grid.repricing.asinh(grid.clearing)
        # A known first jump is one more covariate, whose past is in the curves themselves.
        first_jumps = [
            np.append(rising(table, side)[:, 0], known)
            for side, table in tables.items()
            if (known := inputs.history.first_jump(side, inputs.target)) is not None
        ]
        return cls(
            anchors=grid.anchors.prices,
            repricing=grid.repricing,
            values=np.column_stack((*blocks, prices)),
            clearing=grid.clearing,
            near=_nearness(grid, inputs.timeline.steps[:-1]),
            timeline=inputs.timeline,
            covariates=np.column_stack((inputs.covariates, *first_jumps)),
            constants=grid.constants,
        )

    @property
    def steps(self) -> Ints:
        return self.timeline.steps[:-1]

    @cached_property
    def parts(self) -> Ints:
        """(columns,) the part of each."""
        return np.arange(self.values.shape[1]) // len(self.anchors)

    @cached_property
    def importance(self) -> Floats:
        """(columns,) the weight of each in its part's level today."""
        return np.append(np.tile(self.near[-1], self.parts[-1]), 1)

    @cached_property
    def price_weights(self) -> Floats:
        """(parts,) how much each has to do with the price."""
        weights = np.zeros(self.parts[-1] + 1)
        weights[[0, -1]] = 1 - self.repricing.share, self.repricing.share
        return weights

    def levels(self, rows: Floats, days: Ints | slice = slice(None)) -> Floats:
        """(rows, parts) of (rows, columns), each near the price of one of `days`."""
        return weighted_blocks(rows, self.near[days])

    def sides(self, rows: Floats) -> list[Floats]:
        """Each side's (..., anchors) quantities, demand first."""
        count = len(self.anchors)
        first, second = rows[..., :count], rows[..., count:-1]
        return [(second + first) / 2, (second - first) / 2] if second.size else [first]

    def crossings(self, rows: Floats) -> Floats:
        """(rows,) the aligned prices at which both sides cross, with lines between anchors."""
        demand, supply = self.sides(rows)
        return zero_crossings(monotone(demand[:, ::-1])[:, ::-1] - monotone(supply), self.anchors)

    def prices(self, rows: Floats) -> Floats:
        """(rows,) the same after each row's move: close to what its full curves would give."""
        moves = self.repricing.moves(self.repricing.share * rows[:, -1])
        return self.repricing.moved(self.crossings(rows), moves)


@kernel("f8[:, ::1](f8[:, ::1], f8[:, ::1])")
def weighted_blocks(rows: Floats, weights: Floats) -> Floats:
    """Each row's weighted sum over each block of as many columns as weights; then its last."""
    anchors = weights.shape[1]
    found = np.empty((len(rows), rows.shape[1] // anchors + 1))
    for row in range(len(rows)):
        for block in range(found.shape[1] - 1):
            total = 0.0
            for at in range(anchors):
                total += rows[row, block * anchors + at] * weights[row, at]
            found[row, block] = total
        found[row, -1] = rows[row, -1]
    return found


@kernel("f8[::1](f8[:, :], f8[::1])")
def zero_crossings(excess: Floats, anchors: Floats) -> Floats:
    """(rows,) where the lines between each row's falling values reach zero."""
    found = np.empty(len(excess))
    for row in range(len(excess)):
        after = 1
        while after < len(anchors) - 1 and excess[row, after] > 0:
            after += 1
        high, low = excess[row, after - 1], excess[row, after]
        share = min(max(high / (high - low), 0.0), 1.0) if high > low else 0.0
        found[row] = anchors[after - 1] + share * (anchors[after] - anchors[after - 1])
    return found


@kernel("f8[:, ::1](f8[:, :])")
def monotone(quantities: Floats) -> Floats:
    """(rows, anchors) rising quantities of zero or more: the mean of the envelopes on either side.

    Where a row falls it becomes flat, as a thin book is. Sorting would turn the fall into bids.
    """
    rows, anchors = quantities.shape
    found = np.empty((rows, anchors))
    for row in range(rows):
        above, below = 0.0, LARGEST
        for at in range(anchors):
            found[row, at] = above = max(above, min(quantities[row, at], LARGEST))
        for at in range(anchors - 1, -1, -1):
            below = min(below, max(quantities[row, at], 0.0))
            found[row, at] = (found[row, at] + below) / 2
    return found


def _nearness(grid: PriceGrid, steps: Ints) -> Floats:
    anchors, constants = grid.anchors.prices, grid.constants.nearness
    if grid.clearing is None:
        return np.full((len(steps), len(anchors)), 1 / len(anchors))
    prices = np.column_stack((grid.repricing.aligned(grid.clearing, grid.moves), grid.clearing))
    usual = trailing_mean(prices, steps, constants.centre_half_life_days)
    squares = (prices - usual)[:, 1:] ** 2
    spread = np.sqrt(trailing_mean(squares, steps, constants.spread_half_life_days))
    # Aligned curves cross closer together.
    spread *= max(1 - grid.repricing.share, constants.min_share_after_repricing)
    least = max(constants.min_share_of_mean_spread * spread.mean(), 1e-9 * np.ptp(anchors))
    width = constants.width_in_spreads * np.maximum(spread, least)
    ends = np.concatenate((2 * anchors[:1] - anchors[1], anchors, 2 * anchors[-1:] - anchors[-2]))
    spans = (ends[2:] - ends[:-2]) / 2
    bell = 1 / (1 + ((anchors - usual[:, :1]) / width) ** 2)
    near = prod([bell] * constants.tail_power) * np.minimum(spans, width)
    return np.asarray(near / near.sum(axis=1, keepdims=True))
