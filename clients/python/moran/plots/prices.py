"""The price over the coming days, and against the size of an order."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from moran._types import FilePath, Floats
from moran.display import notation
from moran.display.tables import Table
from moran.plots import canvas
from moran.plots.stored_curves import daily_crossings
from moran.results.curves import Curve
from moran.results.decisions import Impact
from moran.results.prices import Distribution, Price

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FAN_SHADES = ("#dbeaf4", "#b3d4e8", "#86bbda")
_INNER_INTERVALS = {0.8: (0.1, 0.9), 0.5: (0.25, 0.75)}


def fan_quantiles(level: float) -> list[float]:
    """The quantiles that a fan draws inside an interval of this level."""
    return [end for inner, ends in _INNER_INTERVALS.items() if inner < level for end in ends]


def fan_intervals(prices: Sequence[Distribution], level: float) -> list[tuple[str, Floats, Floats]]:
    """The name and the two ends of each interval of a fan, the widest first."""
    ends = {level: [(price.lower, price.upper) for price in prices]} | {
        inner: [(price.quantiles.get(low), price.quantiles.get(high)) for price in prices]
        for inner, (low, high) in _INNER_INTERVALS.items()
        if inner < level
    }
    return [
        (
            f"{notation.level(share)} interval",
            _column(a for a, _ in pairs),
            _column(b for _, b in pairs),
        )
        for share, pairs in ends.items()
    ]


def outlook(
    prices: Sequence[Price], recent: Sequence[Curve], published: Table, path: FilePath | None
) -> "Figure":
    first, basis = prices[0], prices[0].basis
    days = np.array([price.basis.target for price in prices], "datetime64[D]")
    lines = [canvas.describe_basis(basis)]
    if first.fills:
        lines.insert(0, f"With {canvas.orders(first)} on each day.")
    if risk := max(price.no_trade_probability for price in prices):
        lines.append(f"Prices given a trade; the chance of none is up to {notation.percent(risk)}.")
    warnings = list(dict.fromkeys(w for price in prices for w in price.basis.warnings))
    title = f"{basis.market}: price outlook to {prices[-1].basis.target:%a %d %b %Y}"
    figure = canvas.start(title, lines, warnings, height=4.6)
    axes: Any = figure.subplots()

    dates, cleared, _ = daily_crossings(recent)
    if len(published):
        dates, cleared = published["date"].astype("datetime64[D]"), published["price"]
    name = "Published" if len(published) else "Cleared"
    axes.plot(dates, cleared, "o-", color=canvas.INK, ms=3, lw=1, label=name)
    axes.axvline(np.datetime64(basis.origin), color=canvas.GREY, lw=0.8, ls=":")
    medians = _column(price.median for price in prices)
    axes.plot(days, medians, "o-", color=canvas.BLUE, ms=4, lw=1.8, label="Median", zorder=4)
    if first.fills:
        without = _column(price.without_bids.median for price in prices)
        axes.plot(days, without, "--", color=canvas.ORANGE, label="Median without bids", zorder=5)
    for (label, low, high), shade in zip(
        fan_intervals(prices, first.level), FAN_SHADES, strict=False
    ):
        if len(days) > 1:
            axes.fill_between(days, low, high, color=shade, lw=0, label=label)
        else:
            axes.vlines(days, low, high, color=shade, lw=12, label=label)
    canvas.label_axes(axes, "Delivery day", notation.heading("Price", basis.price_unit))
    canvas.date_ticks(axes.xaxis, 12)
    canvas.number_ticks(axes.yaxis, 9)
    return canvas.finish(figure, [axes], path)


def impact(answer: Impact, path: FilePath | None) -> "Figure":
    basis = answer.basis
    rungs = sorted(answer.rungs, key=lambda rung: rung.quantity)
    verb, done = ("buying", "bought") if answer.action == "buy" else ("selling", "sold")
    title = f"{basis.market}: price impact of {verb} on {basis.target:%a %d %b %Y}"
    figure = canvas.start(title, [canvas.describe_basis(basis)], basis.warnings, height=4.4)
    panels = figure.subplots(1, 2)
    quantities = [rung.quantity for rung in rungs]
    colour = canvas.BLUE if answer.action == "buy" else canvas.ORANGE
    views = (
        ([rung.price for rung in rungs], "Price", "Clearing price"),
        ([rung.shift for rung in rungs], "Change", "Change caused by the order"),
    )
    for axes, (parts, name, heading) in zip(panels, views, strict=True):
        medians = _column(part.median for part in parts)
        axes.plot(quantities, medians, "o-", color=colour, ms=4, lw=1.8, label="Median")
        axes.fill_between(
            quantities,
            _column(part.lower for part in parts),
            _column(part.upper for part in parts),
            color=colour,
            alpha=0.17,
            lw=0,
            label=f"{notation.level(answer.level)} interval",
        )
        x_label = notation.heading(f"Quantity {done} at any price", basis.quantity_unit)
        canvas.label_axes(axes, x_label, notation.heading(name, basis.price_unit), heading)
        canvas.number_ticks(axes.xaxis, 6)
        canvas.number_ticks(axes.yaxis, 9)
    return canvas.finish(figure, panels, path)


def _column(values: Iterable[float | None]) -> Floats:
    """None, where nothing trades, becomes NaN, which leaves a gap in a line."""
    return np.array(list(values), np.float64)
