"""The paper's model: one particle system for each side, between independent first and last jumps.

n + 1 equally spaced price levels run from floor to cap. Particle i is the quantity at which the
curve leaves level i, scaled so that the first jump L lies at 0 and the last jump R at 1. What is
bid beyond R, at the one price that stays out of the auction, is carried over from the last curve.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Curve, History, Side
from moran_engine.auction.curves import LARGEST, rising
from moran_engine.models.paper.autoregression import forecast_quantities
from moran_engine.models.protocol import (
    CurveDraws,
    CurveModel,
    DrawRequest,
    ModelSettings,
    Shapes,
)
from moran_engine.models.sampling import Checkpoint, child_seed, resample
from moran_engine.particles import BetaBase, advance, calibrate_particles

JUMP_TOLERANCE = 1e-3
_PIECE = 30_000_000  # particle steps


class PaperModel(CurveModel):
    title = "the paper's model"
    version = 2
    takes = frozenset({"particles", "jump_tolerance"})
    beta_base = True
    short_paths = False

    def defaults(self, history: History, settings: ModelSettings) -> Mapping[str, Any]:
        unset = settings.particles is None and settings.jump_tolerance is None
        return {"jump_tolerance": JUMP_TOLERANCE} if unset else {}

    def particles(self, history: History, sides: Sequence[Side], settings: ModelSettings) -> int:
        tolerance = settings.jump_tolerance or JUMP_TOLERANCE
        return settings.particles or calibrate(history, sides, tolerance)

    def shapes(self, history: History, sides: Sequence[Side], side: Side, n: int) -> Shapes:
        bounds = price_range(history, sides)
        rows = np.array([_quantities(day.curve(side), bounds, n) for day in history.days])
        return Shapes(_scaled(rows[:, :-1])[None])

    def draw(
        self, request: DrawRequest, rng: np.random.Generator, checkpoint: Checkpoint
    ) -> CurveDraws:
        history, n, draws = request.history, request.particles, request.draws
        bounds, horizon = price_range(history, request.sides), request.horizon
        drawn = {}
        for side, posterior in request.posteriors.items():
            ends = np.array([_ends(day.curve(side), bounds, n) for day in history.days])
            first, last = (
                forecast_quantities(end, history.steps, horizon, draws, rng) for end in ends.T
            )
            latest = _quantities(history.days[-1].curve(side), bounds, n)
            eta = resample(posterior.samples, draws, rng)
            moved = _move(_scaled(latest[:-1]), eta, horizon, rng, checkpoint)
            if (known := history.first_jump(side, request.target)) is not None:
                # The particles at 0 may all have moved, which would lift the start above L.
                first, moved[:, 0] = np.full(draws, known), 0
            rows = first[:, None] + np.maximum(last - first, 0)[:, None] * moved
            rows = np.column_stack((rows, rows[:, -1] + (latest[-1] - latest[-2])))
            drawn[side] = np.ascontiguousarray(rising(rows.clip(0, LARGEST), side))
        return CurveDraws(np.linspace(*bounds, n + 1), drawn)


def price_range(history: History, sides: Sequence[Side]) -> tuple[float, float]:
    """The market's floor and cap; failing those, zero or the lowest price, and the highest."""
    prices = np.concatenate([day.curve(side).prices for day in history.days for side in sides])
    return history.price_range(np.append(prices, 0.0) if prices.max(initial=0) > 0 else prices)


def calibrate(history: History, sides: Sequence[Side], tolerance: float) -> int:
    """n from the smallest jump; or from the tolerance, if those levels would miss the prices."""
    floor, cap = price_range(history, sides)
    scaled = [
        (d.curve(side).prices - floor) / (cap - floor) for d in history.days for side in sides
    ]
    jumps = np.concatenate([np.diff(prices, prepend=0, append=1) for prices in scaled])
    n = max(calibrate_particles(float(jumps[jumps > 0].min()), tolerance), 2)
    prices = np.concatenate(scaled)
    if np.abs(prices - np.rint(prices * n) / n).max(initial=0) > tolerance:
        return calibrate_particles(tolerance, tolerance)
    return n


def _move(
    start: Floats,
    eta: dict[str, Floats],
    horizon: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> Floats:
    """(draws, n) particles, made in pieces of about a tenth of a second."""
    table = np.array([eta[name] for name in ("theta", "p", "alpha", "beta")])
    size, pieces = max(_PIECE // (len(start) * horizon), 1), []
    for theta, p, alpha, beta in np.split(table, range(size, table.shape[1], size), axis=1):
        checkpoint()
        pieces.append(advance(start, theta, p, horizon, BetaBase(alpha, beta), child_seed(rng)))
    return np.vstack(pieces)


def _quantities(curve: Curve, bounds: tuple[float, float], n: int) -> Floats:
    """(n + 1,) rising cumulative quantities, with each bid moved to its nearest level."""
    floor, cap = bounds
    level = np.rint((curve.prices - floor) / (cap - floor) * n).clip(0, n).astype(np.int64)
    merit_order = level if curve.side == Side.SUPPLY else n - level
    return np.bincount(merit_order, curve.quantities, n + 1).cumsum(dtype=np.float64)


def _ends(curve: Curve, bounds: tuple[float, float], n: int) -> tuple[float, float]:
    quantities = _quantities(curve, bounds, n)
    return quantities[0], quantities[-2]


def _scaled(particles: Floats) -> Floats:
    first, last = particles[..., :1], particles[..., -1:]
    return (particles - first) / np.where(last > first, last - first, 1)
