"""From one period's drawn anchors to its whole curves."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints, nearest_quantiles
from moran_engine.auction import Side
from moran_engine.auction.curves import rising
from moran_engine.compiling import kernel
from moran_engine.models.anchored import segments
from moran_engine.models.anchored.constants import ParticleConstants
from moran_engine.models.anchored.recent import BySide, Recent
from moran_engine.models.anchored.repricing import Repricing
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.protocol import CurveDraws, Samples
from moran_engine.models.sampling import Checkpoint, resample


@dataclass(frozen=True, eq=False)
class DrawnAnchors:
    recent: Recent
    anchors: BySide  # each (draws, anchors), aligned and rising
    repricing: Repricing
    moves: Floats  # (draws,)
    shared_prices: Floats  # (draws,) of an offer that other periods clear at too; else NaN

    @classmethod
    def of(cls, recent: Recent, series: AnchorSeries, rows: Floats, sampled: Samples) -> Self:
        """From (draws, columns) `rows`."""
        anchors = recent.anchors(series, rows)
        for side, jump in recent.first_jumps.items():
            if jump is not None:
                anchors[side] = np.maximum(anchors[side], jump)
                anchors[side][:, 0] = jump
        moves = _moves(series, rows, sampled["price_share"])
        return cls(recent, anchors, series.repricing, moves, np.full(len(rows), np.nan))

    @property
    def nbytes(self) -> int:
        parts = (*self.recent.particles.values(), *self.anchors.values())
        return sum(part.nbytes for part in (*parts, self.moves, self.shared_prices))

    def curves(self, rng: np.random.Generator, checkpoint: Checkpoint) -> CurveDraws:
        recent, repricing, moves = self.recent, self.repricing, self.moves
        shapes = {side: self.shapes(side, rng, checkpoint) for side in self.anchors}
        levels, shared = recent.levels, ~np.isnan(self.shared_prices)
        if shared.any():
            crossings = recent.crossings(self.anchors, shapes)
            moves = np.where(shared, repricing.moves_to(crossings, self.shared_prices), moves)
            levels = np.union1d(levels, self.shared_prices[shared])
        drawn = {
            side: whole_curves(
                shapes[side],
                recent.places[side],
                own,
                repricing,
                recent.levels,
                moves,
                side,
                levels,
            )
            for side, own in self.anchors.items()
        }
        return CurveDraws(levels, drawn)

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
    aligned_levels: Floats,
    moves: Floats,
    side: Side,
    levels: Floats,
) -> Floats:
    """(draws, levels) by rising price: the shapes in turn through each draw's anchors, and then
    moved in price. Each step goes to the level nearest its new price, but to neither end."""
    sign, curves = 1 if side == Side.SUPPLY else -1, np.empty((len(moves), len(levels)))
    rows = sign * aligned_levels, repricing.fading(aligned_levels), sign * levels
    prices, fading, wanted = (rising(row, side).copy() for row in rows)
    moves = sign * moves
    fill_and_move(
        shapes, places, anchors, prices, fading, moves, moves.argsort(), wanted, sign < 0, curves
    )
    return curves


@kernel(
    "void(f8[:, ::1], i8[::1], f8[:, :], f8[::1], f8[::1], f8[::1], i8[::1], f8[::1], b1,"
    " f8[:, ::1])"
)
def fill_and_move(
    shapes: Floats,
    places: Ints,
    anchors: Floats,
    prices: Floats,
    fading: Floats,
    moves: Floats,
    order: Ints,
    levels: Floats,
    reverse: bool,
    curves: Floats,
) -> None:
    """Draws are taken by rising move, so the aligned price that each level reads seldom changes."""
    last, aligned = len(levels) - 1, np.empty(len(prices))
    sources = np.full(len(levels), len(prices) - 2, np.uint32)
    sources[0], sources[last] = 0, len(prices) - 1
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
        aligned[-1] = anchors[draw, -1]
        for level in range(last + 1):
            if move > until[level]:
                edge, source = (levels[level] + levels[level + 1]) / 2, np.int64(sources[level])
                while source > 0 and prices[source] + move * fading[source] > edge:
                    source -= 1
                moving = source > 0 and fading[source] > 0
                sources[level] = source
                until[level] = (edge - prices[source]) / fading[source] if moving else np.inf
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
    other_share = (shares - repricing.share) * (gaps - nearest_quantiles(gaps, 0.5))
    return repricing.moves(repricing.share * rows[:, -1] + other_share)
