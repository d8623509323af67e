"""The prices of a day's periods: forecast for one day, and as they cleared on past days."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from moran._types import FilePath, Floats
from moran.display import notation
from moran.files.periods.clock_changes import ClockChange
from moran.plots import canvas, day_axis
from moran.plots.prices import FAN_SHADES, fan_intervals
from moran.plots.stored_curves import daily_crossings
from moran.results.days import DayPrices
from moran.results.groups import GroupHistory, GroupInfo

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def day(answer: DayPrices, scenarios: Floats, path: FilePath | None) -> "Figure":
    """`scenarios` holds prices, of shape (draws, periods)."""
    basis, periods = answer.basis, list(answer.periods.values())
    change = day_axis.clock_change(answer.time_zone, basis.target)
    title = f"{basis.market}: prices on {basis.target:%a %d %b %Y}"
    figure = canvas.start(title, _summary(answer, change), basis.warnings, height=4.8)
    axes: Any = figure.subplots()
    edges, x_label = day_axis.lay_out(axes, answer.periods, answer.time_zone, change)
    steps = partial(day_axis.steps_across, edges)
    medians = steps(period.price.median for period in periods)
    axes.plot(*medians, color=canvas.BLUE, lw=2, label="Median", zorder=5)
    intervals = fan_intervals([period.price for period in periods], answer.level)
    for (label, low, high), shade in zip(intervals, FAN_SHADES, strict=False):
        axes.fill_between(*steps(low), steps(high)[1], color=shade, lw=0, label=label)
    if any(period.last_price is not None for period in periods):
        last, label = steps(p.last_price for p in periods), f"Cleared on {basis.origin:%a %d %b}"
        axes.plot(*last, color=canvas.INK, lw=1.1, ls=(0, (3, 1.5)), label=label, zorder=6)
    axes.set_ylim(axes.get_ylim())  # one scenario at the cap must not flatten the fan
    for prices in scenarios:
        label = notation.count(len(scenarios), "scenario")
        axes.plot(*steps(prices), color=canvas.ORANGE, lw=0.6, alpha=0.6, label=label)
    canvas.label_axes(axes, x_label, notation.heading("Price", basis.price_unit))
    canvas.number_ticks(axes.yaxis, 9)
    return canvas.finish(figure, [axes], path)


def _summary(answer: DayPrices, change: ClockChange | None) -> list[str]:
    lines, base = [canvas.describe_basis(answer.basis)], answer.blocks["base"].price
    if base.median is not None and base.lower is not None and base.upper is not None:
        places = notation.price_decimals([base.lower, base.upper])
        median = notation.with_unit(notation.fixed(base.median, places), answer.basis.price_unit)
        ends = f"{notation.fixed(base.lower, places)} to {notation.fixed(base.upper, places)}"
        lines.insert(0, f"Base price {median}; {notation.level(answer.level)} interval {ends}.")
    if change:
        lines.append(f"The clocks change, and the day has {24 - change.jump / 60:g} hours.")
    if risk := max(period.no_trade_probability for period in answer.periods.values()):
        lines.append(f"Prices given a trade; the chance of none is up to {notation.percent(risk)}.")
    return lines


def day_history(group: GroupInfo, history: GroupHistory, path: FilePath | None) -> "Figure":
    cleared = [daily_crossings(curves) for curves in history.values()]
    dates = np.concatenate([dates for dates, _, _ in cleared])
    days = np.arange(dates.min(), dates.max() + 2)  # the edges of the cells
    prices = np.full((len(cleared), len(days) - 1), np.nan)
    for row, (own_dates, own_prices, _) in zip(prices, cleared, strict=True):
        row[days.searchsorted(own_dates)] = own_prices
    title = f"{group.id}: prices from {days[0].item():%d %b %Y} to {days[-2].item():%d %b %Y}"
    figure = canvas.start(title, ["A white cell has no curves, or no trade."], (), height=5.2)
    axes: Any = figure.subplots()
    centred = days - np.timedelta64(12, "h"), np.arange(len(cleared) + 1) - 0.5
    cells = axes.pcolormesh(*centred, np.ma.masked_invalid(prices), cmap="viridis")
    scale = figure.colorbar(cells, pad=0.015)
    scale.set_label(canvas.drawable(notation.heading("Price", group.price_unit)), size=9)
    scale.ax.tick_params(labelsize=8.5)
    canvas.label_axes(axes, "Delivery day", "Period")
    axes.grid(False)
    axes.invert_yaxis()
    canvas.date_ticks(axes.xaxis, 12)
    names = [notation.clock(one.start) or one.label for one in group.periods]
    day_axis.label_ticks(axes.yaxis, names)
    return canvas.finish(figure, [], path)
