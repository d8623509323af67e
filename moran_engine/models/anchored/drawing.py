"""From one period's drawn anchors to its whole curves."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction import Side
from moran_engine.auction.curves import rising
from moran_engine.compiling import kernel
from moran_engine.inference import Posterior
from moran_engine.models.anchored import segments
from moran_engine.models.anchored.constants import ParticleConstants
from moran_engine.models.anchored.grid import PriceGrid
from moran_engine.models.anchored.repricing import Repricing
from moran_engine.models.anchored.series import AnchorSeries, monotone
from moran_engine.models.protocol import CurveDraws, DrawRequest, Samples
from moran_engine.models.sampling import Checkpoint, resample


@dataclass(frozen=True, eq=False, kw_only=True)
class Recent:
    """What drawn curves take from past ones. Each side's levels are in its rising order."""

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
            steps = np.diff(rising(grid.aligned[side], side), prepend=0)
            ever_bid[side] = np.asarray((steps > 0).any(axis=0))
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


@dataclass(frozen=True, eq=False)
class DrawnAnchors:
    recent: Recent
    anchors: dict[Side, Floats]  # each (draws, anchors), aligned and rising
    repricing: Repricing
    moves: Floats  # (draws,)

    @classmethod
    def of(cls, recent: Recent, series: AnchorSeries, rows: Floats, sampled: Samples) -> Self:
        """From (draws, columns) `rows`."""
        anchors = {}
        for (side, jump), drawn in zip(recent.first_jumps.items(), series.sides(rows), strict=True):
            anchors[side] = _valid(rising(drawn, side), recent.ever_bid[side])
            if jump is not None:
                anchors[side] = np.maximum(anchors[side], jump)
                anchors[side][:, 0] = jump
        return cls(recent, anchors, series.repricing, _moves(series, rows, sampled["price_share"]))

    @property
    def nbytes(self) -> int:
        parts = (*self.recent.particles.values(), *self.anchors.values(), self.moves)
        return sum(part.nbytes for part in parts)

    def curves(self, rng: np.random.Generator, checkpoint: Checkpoint) -> CurveDraws:
        recent, drawn = self.recent, {}
        for side, anchors in self.anchors.items():
            shapes, places = self.shapes(side, rng, checkpoint), recent.places[side]
            drawn[side] = whole_curves(
                shapes, places, anchors, self.repricing, recent.levels, self.moves, side
            )
        return CurveDraws(recent.levels, drawn)

    def shapes(self, side: Side, rng: np.random.Generator, checkpoint: Checkpoint) -> Floats:
        """(shapes, levels) the particles on the target day, which the draws take in turn."""
        recent = self.recent
        count = shapes_for(len(self.moves), recent.constants)
        eta = resample(recent.posteriors[side].samples, count, rng)
        return segments.moved_on(
            recent.particles[side], recent.places[side], eta, recent.horizon, rng, checkpoint
        )


def shapes_for(draws: int, constants: ParticleConstants) -> int:
    return max(
        min(draws, constants.draws_with_own_shape), draws // constants.draws_per_shared_shape
    )


def whole_curves(
    shapes: Floats,
    places: Ints,
    anchors: Floats,
    repricing: Repricing,
    levels: Floats,
    moves: Floats,
    side: Side,
) -> Floats:
    """(draws, levels) by rising price: the shapes in turn through each draw's anchors, and then
    moved in price. Each step goes to the level nearest its new price, but to neither end."""
    sign, curves = 1 if side == Side.SUPPLY else -1, np.empty((len(moves), len(levels)))
    prices, fading = (rising(row, side).copy() for row in (sign * levels, repricing.fading(levels)))
    order = (sign * moves).argsort()
    fill_and_move(shapes, places, anchors, prices, fading, sign * moves, order, sign < 0, curves)
    return curves


@kernel("void(f8[:, ::1], i8[::1], f8[:, :], f8[::1], f8[::1], f8[::1], i8[::1], b1, f8[:, ::1])")
def fill_and_move(
    shapes: Floats,
    places: Ints,
    anchors: Floats,
    levels: Floats,
    fading: Floats,
    moves: Floats,
    order: Ints,
    reverse: bool,
    curves: Floats,
) -> None:
    """Draws are taken by rising move, so the level that each one reads seldom changes."""
    last = len(levels) - 1
    aligned, sources = np.empty(len(levels)), np.arange(len(levels)).astype(np.uint32)
    sources[1:last] = last - 1
    until = np.full(len(levels), np.inf)  # the move beyond which a level reads a lower source
    until[1 : last - 1] = -np.inf
    for draw in order:
        shape, move, curve = shapes[draw % len(shapes)], moves[draw], curves[draw]
        for segment in range(len(places) - 1):
            low, high = anchors[draw, segment], anchors[draw, segment + 1]
            first, end = places[segment], places[segment + 1]
            particles, filled = shape[first:end], aligned[first:end]
            for at in range(end - first):
                quantity = low + (high - low) * particles[at]
                filled[at] = quantity if quantity < high else high
        aligned[last] = anchors[draw, -1]
        for level in range(last + 1):
            if move > until[level]:
                edge, source = (levels[level] + levels[level + 1]) / 2, np.int64(sources[level])
                while source > 0 and levels[source] + move * fading[source] > edge:
                    source -= 1
                moving = source > 0 and fading[source] > 0
                sources[level] = source
                until[level] = (edge - levels[source]) / fading[source] if moving else np.inf
            curve[np.uint64(last - level if reverse else level)] = aligned[sources[level]]


def _moves(series: AnchorSeries, rows: Floats, shares: Floats) -> Floats:
    """(draws,) each one's move in price, at its own price share.

    The curves were aligned at the mean share. To first order, a higher one takes the price towards
    the drawn price column, and away from where the quantities alone would have put it.
    """
    repricing = series.repricing
    if not repricing.share:
        return np.zeros(len(rows))
    by_quantity = repricing.asinh(series.crossings(rows)) / (1 - repricing.share)
    gaps = rows[:, -1] - by_quantity
    other_share = (shares - repricing.share) * (gaps - np.quantile(gaps, 0.5, method="lower"))
    return repricing.moves(repricing.share * rows[:, -1] + other_share)


def _valid(drawn: Floats, ever_bid: Mask) -> Floats:
    """(draws, anchors) rising quantities, flat wherever no past curve had a step."""
    last_bid = np.maximum.accumulate(np.where(ever_bid, np.arange(len(ever_bid)), -1))
    return np.where(last_bid >= 0, monotone(drawn)[:, last_bid], 0)
