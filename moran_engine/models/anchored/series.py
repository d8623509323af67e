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

    def blocks(self, rows: Floats) -> Floats:
        """(..., parts - 1, anchors) of (..., columns): all but the price."""
        return rows[..., :-1].reshape(*rows.shape[:-1], -1, len(self.anchors))

    def levels(self, rows: Floats, days: Ints | slice = slice(None)) -> Floats:
        """(..., rows, parts) of (..., rows, columns), each near the price of one of `days`."""
        levels = np.einsum("...dba,da->...db", self.blocks(rows), self.near[days])
        return np.concatenate((levels, rows[..., -1:]), axis=-1)

    def sides(self, rows: Floats) -> list[Floats]:
        """Each side's (..., anchors) quantities, demand first."""
        first, *others = np.moveaxis(self.blocks(rows), -2, 0)
        return [(others[0] + first) / 2, (others[0] - first) / 2] if others else [first]

    def crossings(self, rows: Floats) -> Floats:
        """(rows,) the aligned prices at which both sides cross, with lines between anchors."""
        demand, supply = self.sides(rows)
        excess = monotone(demand[:, ::-1])[:, ::-1] - monotone(supply)
        after = (excess > 0).sum(axis=1).clip(1, len(self.anchors) - 1)
        high, low = (excess[np.arange(len(rows)), place] for place in (after - 1, after))
        share = np.divide(high, high - low, out=np.zeros(len(rows)), where=high > low).clip(0, 1)
        return np.asarray(self.anchors[after - 1] + share * np.diff(self.anchors)[after - 1])

    def prices(self, rows: Floats) -> Floats:
        """(rows,) the same after each row's move: close to what its full curves would give."""
        moves = self.repricing.moves(self.repricing.share * rows[:, -1])
        return self.repricing.moved(self.crossings(rows), moves)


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
    bell = 1 / (1 + ((anchors - usual[:, :1]) / width) ** 2)
    near = prod([bell] * constants.tail_power) * np.minimum(np.gradient(anchors), width)
    return np.asarray(near / near.sum(axis=1, keepdims=True))
