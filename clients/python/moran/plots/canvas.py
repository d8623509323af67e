"""The look that all pictures share. It is set on each figure, never in matplotlib's globals."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from moran._types import FilePath, Floats, Side
from moran.display import notation
from moran.display.tables import require
from moran.errors import InvalidArgumentError
from moran.plots import glyphs
from moran.results.basis import Basis
from moran.results.prices import Price

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
INK, GREY = "#222222", "#777777"
SIDE_COLOURS = {"demand": BLUE, "supply": ORANGE}

_WIDTH = 10.0  # inches, like the heights below
_TITLE_HEIGHT, _LINE_HEIGHT = 0.45, 0.2
_LINE_LENGTH = 135
_INSTALL = "pip install matplotlib"


def start(title: str, lines: Sequence[str], warnings: Sequence[str], height: float) -> "Figure":
    """An empty figure under a title and lines of text, with `height` inches left for axes."""
    require("matplotlib", _INSTALL)
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    from moran.plots.figure import NotebookFigure

    notes = [(line, "#555555") for line in lines] + [(f"Warning: {w}", ORANGE) for w in warnings]
    rows = [
        (row, colour)
        for note, colour in notes
        for row in textwrap.wrap(glyphs.readable(note), _LINE_LENGTH)
    ]
    total = height + _TITLE_HEIGHT + _LINE_HEIGHT * len(rows)
    layout = ConstrainedLayoutEngine(rect=(0, 0, 1, height / total), w_pad=0.1, h_pad=0.08)
    figure = NotebookFigure((_WIDTH, total), dpi=120, layout=layout, facecolor="white")
    figure.text(0.012, 1 - 0.3 / total, drawable(title), size=13, weight="bold", color=INK)
    for number, (row, colour) in enumerate(rows):
        from_top = _TITLE_HEIGHT + _LINE_HEIGHT * (number + 0.5)
        figure.text(0.012, 1 - from_top / total, drawable(row), size=9, color=colour)
    return figure


def label_axes(axes: Any, x_label: str, y_label: str, title: str = "") -> None:
    """Label a pair of axes and quieten their frame."""
    axes.set_xlabel(drawable(x_label), size=9)
    axes.set_ylabel(drawable(y_label), size=9)
    axes.set_title(drawable(title), loc="left", fontsize=10, color=INK)
    axes.tick_params(labelsize=8.5, color=GREY)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.grid(color="#ebebeb", linewidth=0.7)
    axes.set_axisbelow(True)


def number_ticks(axis: Any, most: int = 7) -> None:
    """Whole figures with thousands marks, never an offset or a power of ten."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(lambda value, _: notation.plain(round(value, 10)))


def date_ticks(axis: Any, most: int = 9) -> None:
    dates = require("matplotlib.dates", _INSTALL)
    first, last = axis.get_view_interval()
    if last - first < most:  # there is one auction a day, so hours would mislead
        axis.set_major_locator(dates.DayLocator())
    elif 14 <= last - first < 7 * most:
        axis.set_major_locator(dates.WeekdayLocator(dates.MO))
    else:
        axis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=most))
    axis.set_major_formatter(dates.DateFormatter("%d %b" if last - first < 200 else "%b %Y"))


def legend_above(axes: Any, *twins: Any) -> None:
    """One row at the top right of a pair of axes, where it hides nothing."""
    handles = [one for each in (axes, *twins) for one in each.get_legend_handles_labels()[0]]
    if handles:
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderpad": 0}
        axes.legend(handles=handles, ncols=len(handles), frameon=False, fontsize=8.5, **place)


def finish(figure: "Figure", legend: Sequence[Any], path: FilePath | None) -> "Figure":
    """Put one legend for these axes below everything, where it hides nothing, and save."""
    entries = {
        label: handle
        for axes in legend
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=len(entries) if len(entries) <= 5 else (len(entries) + 1) // 2,
            frameon=False,
            fontsize=8.5,
        )
    glyphs.add_fallback_fonts(figure)
    if path is not None:
        kind = Path(path).suffix[1:].lower()
        if kind not in figure.canvas.get_supported_filetypes():
            raise InvalidArgumentError(f"cannot draw to {path}: end its name in .png, .svg or .pdf")
        figure.savefig(path)
    return figure


def drawable(text: str) -> str:
    """A user's text, such as a unit. matplotlib would read "$" as the start of a formula."""
    return glyphs.readable(text).replace("$", r"\$")


def step_corners(side: Side, prices: Floats, cumulative: Floats) -> tuple[Floats, Floats]:
    """The corners of a step curve, as (quantities, prices), each of shape (2 * steps,)."""
    with_zero = np.append(0.0, cumulative) if side == "supply" else np.append(cumulative, 0.0)
    return np.repeat(with_zero, 2)[1:-1], np.repeat(prices, 2)


def padded_range(values: Sequence[float] | Floats, share: float) -> tuple[float, float]:
    """The range of the values, widened at each end by a share of itself, and never empty."""
    low, high = float(min(values)), float(max(values))
    margin = share * (high - low) or 0.1 * abs(high) or 1.0
    return low - margin, high + margin


def describe_basis(basis: Basis) -> str:
    return (
        f"From the curves up to {basis.origin:%a %d %b %Y}; {basis.model} model, "
        f"{notation.count(basis.draws, 'draw')}."
    ) + f" {notation.WITHOUT_OWN_BIDS}" * basis.without_own_bids


def orders(price: Price) -> str:
    bids = [(fill.action, fill.quantity, fill.price) for fill in price.fills]
    return notation.orders(bids, price.basis.quantity_unit)
