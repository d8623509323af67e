"""What drawn curves take from the latest ones: their price levels, and the steps among those."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction import Side
from moran_engine.auction.clearing import TOLERANCE
from moran_engine.auction.curves import rising
from moran_engine.compiling import inlined, kernel
from moran_engine.inference import Posterior
from moran_engine.models.anchored import segments
from moran_engine.models.anchored.constants import ParticleConstants
from moran_engine.models.anchored.grid import PriceGrid
from moran_engine.models.anchored.series import AnchorSeries, monotone
from moran_engine.models.protocol import DrawRequest

BySide = Mapping[Side, Floats]


@dataclass(frozen=True, eq=False, kw_only=True)
class Recent:
    """Each side's levels and anchors are in its rising order."""

    levels: Floats
    places: dict[Side, Ints]  # each (anchors,) among the levels
    particles: dict[Side, Floats]  # each (days, levels)
    ever_bid: dict[Side, Mask]  # each (anchors,): where any past curve had a step
    first_jumps: dict[Side, float | None]  # of the target
    horizon: int
    posteriors: Mapping[Side, Posterior]
    constants: ParticleConstants

    @classmethod
    def of(cls, grid: PriceGrid, request: DrawRequest) -> Self:
        levels, upward = grid.levels(), grid.anchors.places
        places = {Side.SUPPLY: upward, Side.DEMAND: upward[-1] - upward[::-1]}
        constants, particles, ever_bid = grid.constants.particles, {}, {}
        for side, stack in grid.curves.items():
            rows = rising(stack.latest(constants.recent_curve_days).at(levels), side)
            particles[side] = segments.to_particles(rows, places[side])
            table = rising(grid.aligned[side], side)
            ever_bid[side] = np.append(
                table[:, 0].any(), (table[:, 1:] > table[:, :-1]).any(axis=0)
            )
        return cls(
            levels=levels,
            places=places,
            particles=particles,
            ever_bid=ever_bid,
            first_jumps={s: request.history.first_jump(s, request.target) for s in request.sides},
            horizon=request.horizon,
            posteriors=request.posteriors,
            constants=constants,
        )

    def anchors(self, series: AnchorSeries, rows: Floats) -> dict[Side, Floats]:
        """Each side's (rows, anchors) rising quantities, flat wherever no past curve had a step."""
        found = {}
        for (side, bid), own in zip(self.ever_bid.items(), series.sides(rows), strict=True):
            last_bid = np.maximum.accumulate(np.where(bid, np.arange(len(bid)), -1))
            found[side] = monotone(rising(own, side))[:, last_bid] * (last_bid >= 0)
        return found

    def crossings(self, anchors: BySide, shapes: BySide | None = None) -> Floats:
        """(rows,) the aligned prices at which curves through these anchors cross.

        The rows take the (shapes, levels) `shapes` in turn. By default they take the recent curves'
        mean shape, which keeps a step that was there every day and smooths the others.
        """
        if shapes is None:
            shapes = {side: one.mean(axis=0, keepdims=True) for side, one in self.particles.items()}
        demand, supply = ((anchors[side], shapes[side], self.places[side]) for side in Side)
        return np.asarray(self.levels[crossing_levels(*demand, *supply, TOLERANCE)])


@inlined
def _quantity(anchors: Floats, shape: Floats, places: Ints, segments: Ints, level: int) -> float:
    low: float = anchors[segments[level]]
    if level == places[-1]:
        return low
    return float(low + (anchors[segments[level] + 1] - low) * shape[level])


@kernel("i8[::1](f8[:, :], f8[:, ::1], i8[::1], f8[:, :], f8[:, ::1], i8[::1], f8)")
def crossing_levels(
    bids: Floats,
    bid_shapes: Floats,
    bid_places: Ints,
    offers: Floats,
    offer_shapes: Floats,
    offer_places: Ints,
    tolerance: float,
) -> Ints:
    """(rows,) the lowest level at which supply covers the demand above it."""
    found, last = np.empty(len(bids), np.int64), bid_places[-1]
    bid_segments, offer_segments = np.zeros((2, last + 1), np.int64)
    for anchor in range(len(bid_places)):
        bid_segments[bid_places[anchor] :] = anchor
        offer_segments[offer_places[anchor] :] = anchor
    for row in range(len(found)):
        demand, supply = bid_shapes[row % len(bid_shapes)], offer_shapes[row % len(offer_shapes)]
        low, high = -1, last
        while high - low > 1:
            level = (low + high) // 2
            wanted = _quantity(bids[row], demand, bid_places, bid_segments, last - 1 - level)
            offered = _quantity(offers[row], supply, offer_places, offer_segments, level)
            low, high = (low, level) if offered >= wanted * (1 - tolerance) else (level, high)
        found[row] = high
    return found
