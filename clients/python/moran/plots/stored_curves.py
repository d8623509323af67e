"""The stored curves, and where they cleared."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from moran._types import FilePath, Floats
from moran.display import notation
from moran.plots import canvas
from moran.results.curves import Curve
from moran.results.markets import MarketInfo

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN = 40  # more curves than this become one blot


def daily_crossings(curves: Sequence[Curve]) -> tuple[NDArray[np.datetime64], Floats, Floats]:
    """Dates, prices and volumes, each of shape (days,). NaN is no trade, or a missing side."""
    by_day = {(curve.date, curve.side): curve for curve in curves}
    dates = sorted({curve.date for curve in curves})
    points = np.full((len(dates), 2), np.nan)
    for row, date in enumerate(dates):
        demand, supply = by_day.get((date, "demand")), by_day.get((date, "supply"))
        if demand and supply and (point := demand.crossing(supply)):
            points[row] = point
    return np.array(dates, "datetime64[D]"), points[:, 0], points[:, 1]


def history(market: MarketInfo, curves: Sequence[Curve], path: FilePath | None) -> "Figure":
    dates, prices, volumes = daily_crossings(curves)
    first, last = curves[0].date, curves[-1].date
    drawn = np.unique(np.linspace(len(dates) - 1, 0, _MOST_DRAWN).round().astype(int))
    note = f"{notation.count(len(dates), 'day')}"
    if len(drawn) < len(dates):
        note += f", of which the curves of {len(drawn)} are drawn, evenly spread"
    title = f"{market.id}: curves from {first:%d %b %Y} to {last:%d %b %Y}"
    figure = canvas.start(title, [f"{note}. Darker curves are more recent."], (), height=5.2)
    price_label = notation.heading("Price", market.price_unit)
    traded = np.isfinite(prices)
    panels = figure.subplot_mosaic("CP;CV" if traded.any() else "C")
    shown = {dates[at].item(): rank for rank, at in enumerate(drawn)}
    _draw_curves(panels["C"], [curve for curve in curves if curve.date in shown], shown)
    quantity_label = notation.heading("Quantity", market.quantity_unit)
    canvas.label_axes(
        panels["C"], quantity_label, price_label, "Around the crossings" * bool(traded.any())
    )
    canvas.number_ticks(panels["C"].xaxis, 5)
    canvas.number_ticks(panels["C"].yaxis, 9)
    if traded.any():
        _zoom(panels["C"], curves, prices[traded], volumes[traded])
        for key, values, label, heading in (
            ("P", prices, price_label, "Clearing price"),
            ("V", volumes, notation.heading("Volume", market.quantity_unit), "Traded volume"),
        ):
            _draw_series(panels[key], dates, values)
            canvas.label_axes(panels[key], "", label, heading)
            canvas.date_ticks(panels[key].xaxis, 6)
            canvas.number_ticks(panels[key].yaxis, 5)
    return canvas.finish(figure, [panels["C"]], path)


def _draw_curves(axes: Any, curves: Sequence[Curve], ranks: dict[Any, int]) -> None:
    for curve in curves:
        corners = canvas.step_corners(curve.side, curve.prices, curve.cumulative)
        colour = canvas.SIDE_COLOURS[curve.side]
        recency = (ranks[curve.date] + 1) / len(ranks)
        if recency == 1:
            label = f"{curve.side.capitalize()}, {curve.date:%d %b %Y}"
            axes.plot(*corners, color=colour, lw=2.2, label=label)
        else:
            axes.plot(*corners, color=colour, lw=0.7, alpha=0.1 + 0.4 * recency**2)


def _draw_series(axes: Any, dates: NDArray[np.datetime64], values: Floats) -> None:
    """A line that breaks at missing days, with dots so that lone days still show."""
    after_gap = np.flatnonzero(np.diff(dates) > np.timedelta64(4, "D")) + 1
    dates = np.insert(dates, after_gap, dates[after_gap])
    values = np.insert(values, after_gap, np.nan)
    axes.plot(dates, values, ".-", color=canvas.INK, lw=0.6, ms=3 if len(dates) < 200 else 1)


def _zoom(axes: Any, curves: Sequence[Curve], prices: Floats, volumes: Floats) -> None:
    low, high = canvas.padded_range([*np.quantile(prices, (0.02, 0.98)), prices[-1]], 0.4)
    floor = min(float(curve.prices[0]) for curve in curves if len(curve.prices))
    axes.set_ylim(max(low, floor - 0.03 * (high - low)), high)
    left, right = canvas.padded_range(volumes, 0.4)
    axes.set_xlim(max(left, 0), right)
