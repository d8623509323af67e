"""A backtest: forecasts against outcomes, errors against the rivals', and calibration."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from moran._types import FilePath
from moran.display import notation
from moran.display.tables import Table
from moran.plots import canvas
from moran.results.groups import GroupInfo
from moran.results.markets import MarketInfo
from moran.results.scores import HorizonReport

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RIVAL_SHADES = ("#262626", "#4d4d4d", "#737373", "#999999", "#bfbfbf", "#e0e0e0")
_HORIZON_STYLES = ((canvas.GREEN, "o"), (canvas.ORANGE, "s"), (canvas.PURPLE, "^"))
_MOST_HORIZONS = len(_HORIZON_STYLES)


def backtest(
    market: MarketInfo | GroupInfo,
    reports: Sequence[HorizonReport],
    forecasts: Table,
    bids: Sequence[tuple[str, float, float]],
    remarks: Sequence[str],
    warnings: Sequence[str],
    path: FilePath | None,
) -> "Figure":
    targets = forecasts["target"]
    title = f"{market.id}: backtest from {min(targets):%d %b %Y} to {max(targets):%d %b %Y}"
    spread = np.unique(np.linspace(0, len(reports) - 1, _MOST_HORIZONS).round().astype(int))
    chosen = [reports[at] for at in spread]
    lines = [f"Horizon {report.horizon}: {report.verdict}" for report in chosen]
    if bids:
        orders = notation.orders(bids, market.quantity_unit)
        lines.insert(0, f"With {orders} in every auction, forecast and cleared alike.")
    if isinstance(market, GroupInfo):
        lines.insert(0, "The verdicts and the three lower panels are of all periods together.")
    figure = canvas.start(title, [*remarks, *lines], warnings, height=6.6)
    panels = figure.subplot_mosaic("TTT;MRC")

    _draw_forecasts(panels["T"], forecasts, reports[0].horizon)
    subject = "The day's mean," if isinstance(market, GroupInfo) else "Forecasts"
    heading = f"{subject} {notation.count(reports[0].horizon, 'trading day')} ahead"
    canvas.label_axes(panels["T"], "", notation.heading("Price", market.price_unit), heading)
    canvas.date_ticks(panels["T"].xaxis, 12)
    canvas.number_ticks(panels["T"].yaxis)
    canvas.legend_above(panels["T"])
    for key, score, name, heading in (
        ("M", "price_mae", "MAE", "Error of the median price"),
        ("R", "price_crps", "CRPS", "Error of the distribution"),
    ):
        _draw_errors(panels[key], reports, score)
        y_label = notation.heading(name, market.price_unit) + ", lower is better"
        canvas.label_axes(panels[key], "Horizon (trading days)", y_label, heading)
        panels[key].grid(False, axis="x")
    _draw_calibration(panels["C"], chosen)
    canvas.label_axes(
        panels["C"], "Stated level (%)", "Prices inside (%)", "Cover of the intervals"
    )
    return canvas.finish(figure, [panels["M"], panels["C"]], path)


def _draw_forecasts(axes: Any, forecasts: Table, horizon: int) -> None:
    rows = forecasts["horizon"] == horizon
    days = forecasts["target"][rows].astype("datetime64[D]")
    low, median, high, real = (
        forecasts[name][rows] for name in ("q05", "q50", "q95", "realised_price")
    )
    axes.fill_between(days, low, high, color=canvas.BLUE, alpha=0.17, lw=0, label="90% interval")
    axes.plot(days, median, color=canvas.BLUE, lw=1.2, label="Median")
    axes.plot(days, real, ".", color=canvas.INK, ms=5 if len(days) < 100 else 2.5, label="Cleared")


def _draw_errors(axes: Any, reports: Sequence[HorizonReport], score: str) -> None:
    names = list(dict.fromkeys(name for report in reports for name in report.scores))
    colours = itertools.chain([canvas.BLUE], itertools.cycle(_RIVAL_SHADES))
    width, places = 0.8 / len(names), np.arange(len(reports))
    for number, (name, colour) in enumerate(zip(names, colours, strict=False)):
        errors = np.array([getattr(r.scores.get(name), score, None) for r in reports], np.float64)
        offset = (number - (len(names) - 1) / 2) * width
        axes.bar(places + offset, errors, width, color=colour, label=name)
    axes.set_xticks(places, [str(report.horizon) for report in reports])


def _draw_calibration(axes: Any, reports: Sequence[HorizonReport]) -> None:
    axes.plot([40, 100], [40, 100], "--", color=canvas.GREY, lw=0.9, label="Exact cover")
    for report, (colour, marker) in zip(reports, _HORIZON_STYLES, strict=False):
        intervals = report.scores["model"].price_intervals
        axes.plot(
            [100 * interval.level for interval in intervals],
            [100 * interval.cover for interval in intervals],
            marker=marker,
            color=colour,
            ms=4,
            lw=1.1,
            label=f"Horizon {report.horizon}",
        )
