"""What each covariate does to the price, across its past range."""

import datetime
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from moran._rpc import wire
from moran._types import FilePath
from moran.display import notation
from moran.plots import canvas
from moran.results.effects import CovariateEffect, in_brief, period_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERIOD_COLOURS = (canvas.BLUE, canvas.GREEN, canvas.ORANGE, canvas.PURPLE)


def covariate_effects(
    fit: str,
    origin: datetime.date,
    every: Sequence[CovariateEffect],
    units: tuple[str, str],
    warnings: Sequence[str],
    path: FilePath | None,
) -> "Figure":
    """`units` are of prices and quantities. A market that does not clear shows its quantities."""
    shown = in_brief(every)
    priced = any(one.price is not None for effects in shown.values() for one in effects)
    what, unit = ("price", units[0]) if priced else ("quantity", units[1])
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    lines = [
        "Against each covariate's median, once a value has lasted a few days, with all else as of "
        "late.",
        f"From the curves up to {origin:%a %d %b %Y}; {fit}.",
    ]
    title = f"{wire.owner_id(fit)}: what covariates do to the {what}"
    figure = canvas.start(title, lines, warnings, height=max(0.4 + 2.8 * rows, 4.0))
    colours: dict[str, str] = {}  # by the line's name, so that all panels share one legend
    for number, (name, effects) in enumerate(shown.items()):
        # One scale for all, so that a covariate that does little looks flat.
        first = figure.axes[0] if number else None
        axes: Any = figure.add_subplot(rows, columns, number + 1, sharey=first)
        axes.axhline(0, color=canvas.GREY, lw=0.8)
        for effect in effects:
            (_draw_price if priced else _draw_quantities)(axes, effect, colours)
        medians = [effect.reference for effect in effects]
        style = {"color": canvas.INK, "mfc": "white", "zorder": 5, "label": "Median value"}
        axes.plot(medians, [0] * len(medians), "o", ms=6, **style)
        y_label = "" if number % columns else notation.heading(f"Change in {what}", unit)
        canvas.label_axes(axes, name, y_label)
        canvas.number_ticks(axes.xaxis, 5 if columns > 2 else 7)
        canvas.number_ticks(axes.yaxis)
    return canvas.finish(figure, figure.axes, path)


def _draw_price(axes: Any, effect: CovariateEffect, colours: dict[str, str]) -> None:
    if effect.price is not None:
        name = period_name(effect) if effect.period else "Effect on the price"
        colour = _colour(name, colours)
        axes.plot(effect.values, effect.price, ".-", color=colour, lw=1.8, label=name)
        if not effect.period:  # those of several periods would hide one another
            ends = effect.price_lower, effect.price_upper
            axes.fill_between(
                effect.values, *ends, color=colour, alpha=0.2, lw=0, label="95% interval"
            )


def _draw_quantities(axes: Any, effect: CovariateEffect, colours: dict[str, str]) -> None:
    for side, dashes in (("demand", ".-"), ("supply", ".--")):
        if (changes := getattr(effect, side)) is not None:
            name, colour = side.capitalize(), canvas.SIDE_COLOURS[side]
            if effect.period:
                name, colour = f"{period_name(effect)}, {side}", _colour(effect.period, colours)
            axes.plot(effect.values, changes, dashes, color=colour, lw=1.8, label=name)


def _colour(name: str, colours: dict[str, str]) -> str:
    return colours.setdefault(name, _PERIOD_COLOURS[len(colours) % len(_PERIOD_COLOURS)])
