"""Both forecast curves with their bands, around their crossing and in whole."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from moran._types import FilePath
from moran.display import notation
from moran.plots import canvas
from moran.results.curves import Band, Bands, Curve, step_values
from moran.results.prices import Distribution, Fill, Price

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FAR_CAP = 10  # price ranges this many times the usual price get a logarithmic axis


def curves(
    bands: Bands, price: Price | None, last: Sequence[Curve], path: FilePath | None
) -> "Figure":
    basis = bands.basis
    title = f"{basis.market}: curves for {basis.target:%a %d %b %Y}"
    lines = [*_outcome(price), canvas.describe_basis(basis)]
    figure = canvas.start(title, lines, basis.warnings, height=5.2)
    quantity = notation.heading("Quantity", basis.quantity_unit)
    price_label = notation.heading("Price", basis.price_unit)
    if price is None or price.median is None:
        whole = figure.subplots()
        _draw_curves(whole, bands, last, price.fills if price else ())
        canvas.label_axes(whole, quantity, price_label + _scale_whole(whole, bands, None))
        canvas.number_ticks(whole.xaxis)
        return canvas.finish(figure, [whole], path)

    near, whole = figure.subplots(1, 2, width_ratios=(2.3, 1))
    _draw_curves(near, bands, last, price.fills)
    _mark_crossing(near, price)
    _zoom(near, bands, price)
    canvas.label_axes(near, quantity, price_label, "Around the crossing")
    canvas.number_ticks(near.xaxis)
    canvas.number_ticks(near.yaxis, 9)

    _draw_curves(whole, bands, (), ())
    note = _scale_whole(whole, bands, price)
    canvas.label_axes(whole, quantity, price_label + note, "Whole curves")
    canvas.number_ticks(whole.xaxis, 3)
    return canvas.finish(figure, [near], path)


def _outcome(price: Price | None) -> list[str]:
    if price is None:
        return []

    def words(part: Distribution, no_trade: float) -> str:
        if part.median is None or part.lower is None or part.upper is None:
            return "no trade in any draw"
        middle = notation.with_unit(notation.price(part.median), price.basis.price_unit)
        ends = f"{notation.price(part.lower)} to {notation.price(part.upper)}"
        risk = f", chance of no trade {notation.percent(no_trade)}" if no_trade else ""
        return f"{middle} ({notation.level(price.level)}: {ends}){risk}"

    lines = [f"Price: {words(price.without_bids, price.no_trade_probability_without_bids)}."]
    if price.fills:
        orders = canvas.orders(price)
        fill = f"; chance of a fill {notation.percent(price.fills[0].probability)}"
        fill = fill if len(price.fills) == 1 else ""
        lines.append(f"With {orders}: {words(price, price.no_trade_probability)}{fill}.")
    return lines


def _draw_curves(axes: Any, bands: Bands, last: Sequence[Curve], fills: Sequence[Fill]) -> None:
    kind = "simultaneous band" if bands.simultaneous else "band"
    for band in bands:
        colour, name = canvas.SIDE_COLOURS[band.side], band.side.capitalize()
        (lower, prices), (median, _), (upper, _) = (
            canvas.step_corners(band.side, band.prices, part)
            for part in (band.lower, band.median, band.upper)
        )
        axes.plot(median, prices, color=colour, lw=1.8, label=f"{name}, median")
        label = f"{name}, {notation.level(bands.level)} {kind}"
        axes.fill_betweenx(prices, lower, upper, color=colour, alpha=0.17, lw=0, label=label)
    for band in bands:
        own = [fill for fill in fills if (fill.action == "buy") == (band.side == "demand")]
        if own:
            style = {"color": canvas.SIDE_COLOURS[band.side], "lw": 1.3, "ls": "--"}
            axes.plot(*_shifted(band, own), label=f"{band.side.capitalize()} with bids", **style)
    for curve in last:
        corners = canvas.step_corners(curve.side, curve.prices, curve.cumulative)
        axes.plot(*corners, color=canvas.GREY, lw=0.8, zorder=1, label=f"{curve.date:%a %d %b}")


def _shifted(band: Band, fills: Sequence[Fill]) -> tuple[Any, Any]:
    """The corners of the median curve with the caller's bids added."""
    prices = np.union1d(band.prices, [fill.price for fill in fills])
    quantities = step_values(band.side, band.prices, band.median, prices)
    for fill in fills:
        counted = prices <= fill.price if band.side == "demand" else prices >= fill.price
        quantities = quantities + fill.quantity * counted
    return canvas.step_corners(band.side, prices, quantities)


def _mark_crossing(axes: Any, price: Price) -> None:
    marks = [(price.without_bids, price.volume_without_bids, "o", canvas.INK, "Price")]
    if price.fills:
        marks.append((price, price.volume, "D", canvas.GREEN, "Price with bids"))
    for part, volume, marker, colour, name in marks:
        if part.median is not None and part.lower is not None and part.upper is not None:
            axes.errorbar(
                volume.median,
                part.median,
                [[part.median - part.lower], [part.upper - part.median]],
                fmt=marker,
                color=colour,
                ms=5.5,
                lw=1.1,
                capsize=3,
                zorder=5,
                label=f"{name}, {notation.level(price.level)} interval",
            )


def _ends(*parts: Distribution) -> list[float]:
    return [end for part in parts for end in (part.lower, part.upper) if end is not None]


def _zoom(axes: Any, bands: Bands, price: Price) -> None:
    levels = np.concatenate([band.prices for band in bands])
    low, high = canvas.padded_range(_ends(price, price.without_bids), 0.8)
    # A price that is all but certain would leave no step of either curve in view.
    nearby = levels[np.argsort(np.abs(levels - (low + high) / 2))[:12]]
    low, high = min(low, nearby.min()), max(high, nearby.max())
    margin = 0.03 * (high - low)
    axes.set_ylim(max(low, levels.min() - margin), min(high, levels.max() + margin))
    middle = price.median or 0.0
    quantities = _ends(price.volume, price.volume_without_bids) + [
        float(step_values(band.side, band.prices, part, middle))
        for band in bands
        for part in (band.lower, band.upper)
    ]
    left, right = canvas.padded_range(quantities, 0.45)
    axes.set_xlim(max(left, 0), right)


def _scale_whole(axes: Any, bands: Bands, price: Price | None) -> str:
    """Keep a far cap from flattening the curves. Returns a note for the axis."""
    axes.set_xlim(left=0)
    sizes = np.abs(np.concatenate([band.prices for band in bands]))
    usual = max(map(abs, _ends(price)), default=0.0) if price else 0.0
    usual = usual or (float(np.median(sizes)) if sizes.size else 0.0)
    if not usual or sizes.max() < _FAR_CAP * usual:
        canvas.number_ticks(axes.yaxis, 9)
        return ""
    linear = 10.0 ** np.floor(np.log10(usual))
    axes.set_yscale("symlog", linthresh=linear, linscale=0.7)
    axes.autoscale(axis="y")  # the margins of the linear axis would be vast on this one
    axes.yaxis.set_major_formatter(lambda value, _: notation.plain(value))
    return f", logarithmic beyond {notation.plain(linear)}"
