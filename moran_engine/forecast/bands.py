"""Point curves and credible bands, as quantities at each price level.

Quantiles of monotone curves are monotone, so every bound here is itself a valid curve, and a
band on the quantity at each price is also a band on the price at each quantity.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moran_engine.arrays import Floats
from moran_engine.auction import Curve, Side
from moran_engine.auction.curves import rising
from moran_engine.compiling import kernel
from moran_engine.forecast.distribution import require_level
from moran_engine.forecast.draws import Forecast
from moran_engine.particles.kernels.grid import GRID_POINTS

Ranking = NDArray[np.unsignedinteger[Any]]

_SORTED_LEVELS = 128  # at a time, which keeps their draws in the processor's cache
_TINY = 1e-100  # keeps a level without any spread from giving 0 / 0


@dataclass(frozen=True, eq=False)
class Band:
    """Bounds on one side's cumulative quantity. All arrays are (levels,)."""

    prices: Floats
    lower: Floats
    median: Floats
    upper: Floats


def band(
    forecast: Forecast, side: Side, level: float = 0.95, *, simultaneous: bool = False
) -> Band:
    """A band that holds each level's quantity, or all of them at once, with chance `level`."""
    require_level("level", level)

    def work() -> Band:
        rows = forecast.side(side)
        ranking = forecast._remember(("ranking", side), lambda: rank(rows))
        bounds = pointwise(rows, level, ranking)
        if simultaneous:
            bounds = widened(rows, side, level, *bounds)
        return Band(forecast.prices, *bounds)

    return forecast._remember(("band", side, level, simultaneous), work)


def median_curve(forecast: Forecast, side: Side) -> Curve:
    """The median quantity at each price."""
    return Curve.from_points(side, forecast.prices, band(forecast, side).median)


def nearest_draw(forecast: Forecast, side: Side) -> Curve:
    """The paper's point curve: the draw whose price, by quantity, is nearest the mean price."""

    def work() -> int:
        rows = rising(forecast.side(side), side)
        prices = rising(forecast.prices, side)
        grid = np.linspace(0, rows[:, -1].max(), GRID_POINTS)
        curves = np.array([prices[row[:-1].searchsorted(grid, "right")] for row in rows])
        return nearest_to_mean(curves)

    return forecast.curve(side, forecast._remember(("nearest", side), work))


def nearest_to_mean(curves: Floats) -> int:
    """The row of (draws, grid) curves with the least distance from their pointwise mean."""
    return int(np.square(curves - curves.mean(axis=0)).sum(axis=1).argmin())


def rank(rows: Floats) -> Ranking:
    """(levels, draws): each level's draws from least to most. It serves bands of any level, in a
    quarter of the memory that the sorted values would take."""
    order = np.ascontiguousarray(rows.T).argsort(axis=1)
    return order.astype(np.min_scalar_type(len(rows)))


def pointwise(
    rows: Floats, level: float, ranking: Ranking | None = None
) -> tuple[Floats, Floats, Floats]:
    """Order statistics, not interpolated ones: rounding then cannot break monotonicity.

    For one level alone, sorting the rows is several times quicker than making their ranking.
    """
    last = len(rows) - 1
    tail = int(last * (1 - level) / 2)
    places = [tail, last // 2, last - tail]
    if ranking is None:
        blocks = (rows.T[at : at + _SORTED_LEVELS] for at in range(0, len(rows.T), _SORTED_LEVELS))
        lower, median, upper = np.hstack([_ranked(block, places) for block in blocks])
    else:
        lower, median, upper = rows[ranking[:, places].T, np.arange(rows.shape[1])]
    return lower, median, upper


def _ranked(by_level: Floats, places: list[int]) -> Floats:
    """(places, levels) order statistics of (levels, draws) quantities."""
    by_level = by_level.copy()
    by_level.sort()
    return by_level.T[places]


def widened(
    rows: Floats, side: Side, level: float, lower: Floats, median: Floats, upper: Floats
) -> tuple[Floats, Floats, Floats]:
    """Scale each level's upward and downward spread by the one factor that holds enough draws."""
    up, down, reach = spreads(np.ascontiguousarray(rows), np.ascontiguousarray(median))
    factor = np.sort(reach)[math.ceil(level * (len(reach) - 1))] * (1 + 1e-9)
    lower = np.minimum(lower, np.maximum(median - factor * down, 0))
    upper = np.maximum(upper, median + factor * up)
    # A monotone curve inside the band is also inside its monotone core, so this costs no cover.
    lower = np.maximum.accumulate(rising(lower, side))
    upper = np.minimum.accumulate(rising(upper, side)[::-1])[::-1]
    return rising(lower, side), median, rising(upper, side)


@kernel("UniTuple(f8[::1], 3)(f8[:, ::1], f8[::1])")
def spreads(rows: Floats, median: Floats) -> tuple[Floats, Floats, Floats]:
    """Each level's root mean square above and below its median, and each draw's furthest reach
    in those units."""
    draws, levels = rows.shape
    up, down, reach = np.zeros(levels), np.zeros(levels), np.zeros(draws)
    for draw in range(draws):
        for level in range(levels):
            gap = rows[draw, level] - median[level]
            up[level] += max(gap, 0.0) ** 2
            down[level] += min(gap, 0.0) ** 2
    up, down = np.sqrt(up / draws), np.sqrt(down / draws)
    per_up, per_down = 1 / (up + _TINY), -1 / (down + _TINY)
    # Floats above zero rank as their bits do, and only a maximum of integers is vectorised.
    scaled = np.empty(levels)
    scaled_bits, reach_bits = scaled.view(np.int64), reach.view(np.int64)
    for draw in range(draws):
        for level in range(levels):
            gap = rows[draw, level] - median[level]
            scaled[level] = max(gap * per_up[level], gap * per_down[level])
        furthest = 0
        for level in range(levels):
            furthest = max(furthest, scaled_bits[level])
        reach_bits[draw] = furthest
    return up, down, reach
