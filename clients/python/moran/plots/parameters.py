"""Priors against posteriors."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np

from moran._rpc import wire
from moran._types import FilePath, Floats
from moran.display import notation
from moran.display.tables import Table
from moran.plots import canvas
from moran.results.posteriors import HYPERPARAMETER_MEANINGS, Parameter, Posterior
from moran.settings import Gamma, Uniform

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
    hyperparameters: Table | None,
    warnings: Sequence[str],
    path: FilePath | None,
) -> "Figure":
    title = f"{wire.owner_id(fit)}: priors and posteriors"
    lines = [f"{fit}. Above each panel: the posterior median and its 95% interval."]
    rows = len(sides) + (hyperparameters is not None)
    figure = canvas.start(title, lines, warnings, height=0.4 + 2.5 * rows)
    places = figure.add_gridspec(rows, 1)

    def panels(row: int, count: int) -> list[Any]:
        parts = places[row].subgridspec(1, count)
        return [figure.add_subplot(parts[column]) for column in range(count)]

    for number, (posterior, samples) in enumerate(sides):
        row = panels(number, len(posterior.parameters))
        for axes, (name, summary) in zip(row, posterior.parameters.items(), strict=True):
            _draw(axes, posterior, summary, samples[name])
            x_label = f"{_MEANINGS.get(name, name)}\nprior {_law(summary.prior)}"
            _label(row, axes, x_label, posterior.side.capitalize(), samples[name])
    if hyperparameters is not None:
        names = list(hyperparameters.to_dict())
        row = panels(len(sides), len(names))
        for axes, name in zip(row, names, strict=True):
            values = hyperparameters[name]
            support = 0.0, 1.0 if values.max() <= 1 else math.inf
            _histogram(axes, values, support, canvas.GREEN, "Posterior, whole market")
            meaning = textwrap.fill(HYPERPARAMETER_MEANINGS.get(name, ""), 26)
            _label(row, axes, f"{name}\n{meaning}", "Whole market", values)
    return canvas.finish(figure, figure.axes, path)


def _label(row: Sequence[Any], axes: Any, x_label: str, owner: str, samples: Floats) -> None:
    quantiles = np.quantile(samples, (0.025, 0.5, 0.975))
    places = notation.decimals(quantiles[-1:], 3)
    low, middle, high = (notation.fixed(value, places) for value in quantiles)
    y_label = f"{owner}: density" if axes is row[0] else ""
    canvas.label_axes(axes, x_label, y_label, f"{middle} ({low} to {high})")
    canvas.number_ticks(axes.xaxis, 4 if len(row) > 2 else 7)
    axes.set_yticks([])


def _law(prior: Gamma | Uniform) -> str:
    return f"{type(prior).__name__}({', '.join(f'{value:.4g}' for value in astuple(prior))})"


def _draw(axes: Any, posterior: Posterior, summary: Parameter, samples: Floats) -> None:
    prior = summary.prior
    support = (prior.low, prior.high) if isinstance(prior, Uniform) else (0.0, math.inf)
    colour, label = canvas.SIDE_COLOURS[posterior.side], f"Posterior, {posterior.side}"
    _histogram(axes, samples, support, colour, label)
    low, high = axes.get_xlim()
    points = np.linspace(low, high, 202)[1:-1]
    axes.plot(points, density(prior, points), "--", color=canvas.INK, lw=1.2, label="Prior")


def _histogram(
    axes: Any, samples: Floats, support: tuple[float, float], colour: str, label: str
) -> None:
    low, high = canvas.padded_range(np.quantile(samples, (0.002, 0.998)), 0.5)
    low, high = max(low, support[0]), min(high, support[1])
    edges = np.linspace(low, high, 41)
    heights = np.histogram(samples, edges)[0] / (len(samples) * (edges[1] - edges[0]))
    axes.stairs(heights, edges, fill=True, color=colour, alpha=0.55, label=label)
    axes.set_xlim(low, high)
    axes.set_ylim(0, 1.15 * heights.max())


def density(prior: Gamma | Uniform, points: Floats) -> Floats:
    """A prior's density at points inside its support."""
    if isinstance(prior, Uniform):
        return np.full_like(points, 1 / (prior.high - prior.low))
    scale = prior.shape * math.log(prior.rate) - math.lgamma(prior.shape)
    heights: Floats = np.exp(scale + (prior.shape - 1) * np.log(points) - prior.rate * points)
    return heights
