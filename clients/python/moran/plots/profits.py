"""A backtest in money: what each strategy has earned so far, and each day beside its promise."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from moran._types import FilePath
from moran.display.tables import Table
from moran.plots import canvas
from moran.results.profits import PlanReport

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LINES: dict[str, dict[str, Any]] = {
    "model": {"color": canvas.BLUE, "lw": 2.2, "zorder": 4},
    "foresight": {"color": canvas.INK, "lw": 1.1, "ls": (0, (3, 1.5))},
    "price-taker": {"color": canvas.ORANGE, "lw": 1.3},
    "last-week": {"color": canvas.GREEN, "lw": 1.3},
}


def profits(
    name: str,
    report: PlanReport,
    daily: Table,
    lines: Sequence[str],
    warnings: Sequence[str],
    path: FilePath | None,
    *,
    against_price_taker: bool,
) -> "Figure":
    """The totals of a flexible volume nearly overlap, so it is drawn `against_price_taker`."""
    rows = daily["horizon"] == report.horizon
    days = daily["date"][rows].astype("datetime64[D]")
    title = f"{name}: plans from {days[0].item():%d %b %Y} to {days[-1].item():%d %b %Y}"
    lines = [*lines, f"Horizon {report.horizon}: {report.verdict}"]
    figure = canvas.start(title, lines, warnings, height=6.2)
    total, each = figure.subplots(2, sharex=True, height_ratios=[3, 2])

    zero = daily["price-taker"][rows] if against_price_taker else 0.0
    for strategy, style in _LINES.items():
        earned = np.cumsum(daily[strategy][rows] - zero)
        share = report.strategies[strategy].share_of_foresight
        shown = share is not None and not against_price_taker
        label = f"{strategy} ({share:z.0%})" if shown else strategy
        total.plot(days, earned, marker="." if len(days) < 15 else "", label=label, **style)
    heading = "Cumulative gain over the price taker" if against_price_taker else "Cumulative profit"
    canvas.label_axes(total, "", report.cash_unit, heading)

    low, mean, high, real = (
        daily[column][rows]
        for column in ("lower_profit", "expected_profit", "upper_profit", "model")
    )
    each.fill_between(days, low, high, color=canvas.BLUE, alpha=0.17, lw=0, label="90% interval")
    each.plot(days, mean, color=canvas.BLUE, lw=1, label="Expected")
    each.plot(days, real, ".", color=canvas.INK, ms=5 if len(days) < 100 else 2.5, label="Settled")
    canvas.label_axes(each, "", report.cash_unit, "The model's cash on each day")
    for axes in (total, each):
        canvas.number_ticks(axes.yaxis)
        canvas.legend_above(axes)
    canvas.date_ticks(each.xaxis, 12)
    return canvas.finish(figure, [], path)
