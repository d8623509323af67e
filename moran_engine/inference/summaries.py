"""The paper's three summaries of a series of curves, and the scales of its c fractions.

The distance between two curves is their root mean square difference on a 500-point grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.errors import InsufficientDataError, InvalidInputError
from moran_engine.inference.settings import Thresholds
from moran_engine.particles.kernels.grid import GRID_POINTS, cells_of


@dataclass(frozen=True)
class Summaries:
    """What a fit keeps of a series of `steps` curves of n particles.

    `jumps` is the mean number of jumps and `mean_curve` (500,) the pointwise mean. `volatility`
    is the mean distance between consecutive curves, or None where there are no such pairs.
    `envelope` is the distance between the pointwise highest and lowest curves.
    """

    n: int
    steps: int
    jumps: float
    mean_curve: Floats
    volatility: float | None
    envelope: float

    @property
    def scales(self) -> Floats:
        """What c = 1 means for jumps, shape and volatility (3,).

        A series that never moves has no scale of its own, and takes one level, 1 / n.
        """
        return np.array([self.jumps, self.envelope or 1 / self.n, self.volatility or 1 / self.n])

    def absolute(self, thresholds: Thresholds) -> Floats:
        """Thresholds on the distances themselves (3,)."""
        given = np.array([thresholds.jumps, thresholds.shape, thresholds.volatility], dtype=float)
        return given * self.scales if thresholds.relative else given


def curve_distance(first: Floats, second: Floats) -> Floats:
    """Root mean square difference along the last axis."""
    gap = first - second
    distance: Floats = np.sqrt(np.einsum("...g,...g->...", gap, gap) / GRID_POINTS)
    return distance


def summarise(shapes: Floats, consecutive: Mask | None = None) -> Summaries:
    """Summaries of sorted particles (S, T, n) in [0, 1], averaged over the S series.

    Days t and t + 1 enter the volatility only where `consecutive` (T - 1,) is true at t.
    """
    shapes = _checked_shapes(shapes)
    _, steps, n = shapes.shape
    pairs = np.ones(steps - 1, bool) if consecutive is None else np.asarray(consecutive, bool)
    if pairs.shape != (steps - 1,):
        raise InvalidInputError(
            f"consecutive must have shape ({steps - 1},) for {steps} days, not {pairs.shape}",
            field="consecutive",
        )
    means, moves, envelopes = [], [], []
    for series in shapes:
        curves = curves_on_grid(series)
        means.append(curves.mean(axis=0))
        moves.append(curve_distance(curves[1:], curves[:-1])[pairs])
        envelopes.append(curve_distance(curves.max(axis=0), curves.min(axis=0)))
    return Summaries(
        n=n,
        steps=steps,
        jumps=1 + float((shapes[..., 1:] > shapes[..., :-1]).sum(axis=2).mean()),
        mean_curve=np.mean(means, axis=0),
        volatility=float(np.mean(moves)) if pairs.any() else None,
        envelope=float(np.mean(envelopes)),
    )


def pooled(parts: Sequence[Summaries]) -> Summaries:
    """The mean of several series' summaries, weighted by their lengths."""

    def mean(name: str, among: Sequence[Summaries] = parts) -> Floats:
        values = [getattr(part, name) for part in among]
        return np.asarray(np.average(values, axis=0, weights=[part.steps for part in among]))

    moving = [part for part in parts if part.volatility is not None]
    return Summaries(
        n=parts[0].n,
        steps=max(part.steps for part in parts),
        jumps=float(mean("jumps")),
        mean_curve=mean("mean_curve"),
        volatility=float(mean("volatility", moving)) if moving else None,
        envelope=float(mean("envelope")),
    )


def curves_on_grid(series: Floats) -> Floats:
    """Particles (T, n) to their distribution functions (T, grid)."""
    steps, n = series.shape
    width = GRID_POINTS + 1
    cells = cells_of(series) + width * np.arange(steps)[:, None]
    counts = np.bincount(cells.ravel(), minlength=steps * width).reshape(steps, width)
    curves: Floats = counts[:, :-1].cumsum(axis=1) / n
    return curves


def _checked_shapes(shapes: Floats) -> Floats:
    shapes = np.asarray(shapes, dtype=np.float64)
    if shapes.ndim != 3:
        raise InvalidInputError(
            f"shapes must be (series, days, particles), not {shapes.shape}", field="shapes"
        )
    if not shapes.size:
        raise InsufficientDataError(
            f"shapes of size {shapes.shape} hold no curve to summarise", field="shapes"
        )
    faults = {
        "outside [0, 1]": ~((shapes >= 0) & (shapes <= 1)),
        "out of order": shapes[..., 1:] < shapes[..., :-1],
    }
    for fault, found in faults.items():
        if found.any():
            series, day, _ = np.argwhere(found)[0]
            raise InvalidInputError(
                f"shapes has a particle {fault} in series {series}, day {day}", field="shapes"
            )
    return shapes
