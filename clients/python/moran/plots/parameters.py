"""Priors against posteriors."""

import math
from collections.abc import Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np

from moran import _wire, notation
from moran._types import FilePath, Floats
from moran.plots import canvas
from moran.results.posteriors import Parameter, Posterior
from moran.settings import Gamma, Uniform
from moran.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEANINGS = {
    "theta": "theta (sets the number of jumps)",
    "p": "p (share renewed each day)",
    "alpha": "alpha (Beta base)",
    "beta": "beta (Beta base)",
}


def posteriors(
    fit: str,
    sides: Sequence[tuple[Posterior, Table]],
    warnings: Sequence[str],
    path: FilePath | None,
) -> "Figure":
    title = f"{_wire.owner_id(fit)}: priors and posteriors"
    lines = [f"{fit}. Above each panel: the posterior median and its 95% interval."]
    figure = canvas.start(title, lines, warnings, height=0.4 + 2.5 * len(sides))
    grid = figure.subplots(len(sides), len(sides[0][0].parameters), squeeze=False)
    for row, (posterior, samples) in zip(grid, sides, strict=True):
        for axes, (name, summary) in zip(row, posterior.parameters.items(), strict=True):
            _draw(axes, posterior, summary, samples[name])
            places = notation.decimals([summary.upper], 3)
            low, middle, high = (
                notation.fixed(value, places)
                for value in (summary.lower, summary.median, summary.upper)
            )
            y_label = f"{posterior.side.capitalize()}: density" if axes is row[0] else ""
            x_label = f"{_MEANINGS.get(name, name)}\nprior {_law(summary.prior)}"
            canvas.label_axes(axes, x_label, y_label, f"{middle} ({low} to {high})")
            canvas.number_ticks(axes.xaxis, 4 if len(row) > 2 else 7)
            axes.set_yticks([])
    return canvas.finish(figure, list(grid[:, 0]), path)


def _law(prior: Gamma | Uniform) -> str:
    return f"{type(prior).__name__}({', '.join(f'{value:.4g}' for value in astuple(prior))})"


def _draw(axes: Any, posterior: Posterior, summary: Parameter, samples: Floats) -> None:
    prior = summary.prior
    bottom, top = (prior.low, prior.high) if isinstance(prior, Uniform) else (0.0, math.inf)
    low, high = canvas.padded_range(np.quantile(samples, (0.002, 0.998)), 0.5)
    low, high = max(low, bottom), min(high, top)
    edges = np.linspace(low, high, 41)
    heights = np.histogram(samples, edges)[0] / (len(samples) * (edges[1] - edges[0]))
    colour, label = canvas.SIDE_COLOURS[posterior.side], f"Posterior, {posterior.side}"
    axes.stairs(heights, edges, fill=True, color=colour, alpha=0.55, label=label)
    points = np.linspace(low, high, 202)[1:-1]
    axes.plot(points, density(prior, points), "--", color=canvas.INK, lw=1.2, label="Prior")
    axes.set_xlim(low, high)
    axes.set_ylim(0, 1.15 * heights.max())


def density(prior: Gamma | Uniform, points: Floats) -> Floats:
    """A prior's density at points inside its support."""
    if isinstance(prior, Uniform):
        return np.full_like(points, 1 / (prior.high - prior.low))
    scale = prior.shape * math.log(prior.rate) - math.lgamma(prior.shape)
    heights: Floats = np.exp(scale + (prior.shape - 1) * np.log(points) - prior.rate * points)
    return heights
