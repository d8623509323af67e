"""Tables and figures of the paper's studies."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import stats

from moran.cli.output import saved, say, table
from moran.plots import canvas
from moran_engine.arrays import Floats
from moran_engine.auction import Side
from moran_engine.evaluation.studies import application, simulations
from moran_engine.inference import Gamma, Uniform
from moran_engine.inference.priors import JointPrior
from moran_engine.particles.kernels.grid import GRID

_FORECASTERS = {
    "paper": "paper's model",
    application.UNIVARIATE: application.UNIVARIATE,
    "anchored": "anchored model",
}


def show_simulation(study: simulations.Study, runs: Sequence[simulations.Run]) -> None:
    say(f"{study.name}: distance from the point curve to the true one, over {len(runs)} seeds")
    rows = []
    for horizon, published in study.published.items():
        found = [run.outlooks[horizon] for run in runs]
        error, square, ideal, cover = np.mean(
            [(one.error, one.mean_square, one.ideal_error, one.cover) for one in found], axis=0
        )
        distances = (f"{value:.5f}" for value in (published, error, square, ideal))
        rows.append([str(horizon), *distances, f"{error / ideal:.3f}", f"{cover:.1%}"])
    ours = ["ours\nroot mean square", "ours\nmean square", "true process\nroot mean square"]
    table(["h", "published", *ours, "ours / true", "99% band\ncover"], rows)
    means = {
        name: [run.posterior.samples[name].mean() for run in runs] for name in simulations.TRUTH
    }
    summary = ", ".join(f"{name} {np.mean(m):.3g} +- {np.std(m):.2g}" for name, m in means.items())
    say(f"Posterior means: {summary}")


def show_application(months: Sequence[application.December]) -> None:
    headings = [f"h = {horizon}" for horizon in application.HORIZONS]
    say(f"Price RMSE in EUR/GJ on {len(months)} simulated gas markets (published: real 2012 data)")
    rows = []
    for key, name in _FORECASTERS.items():
        squares = [[m.mean_square(key, h) for h in application.HORIZONS] for m in months]
        rows.append([name, *(f"{value:.2f}" for value in np.sqrt(np.mean(squares, axis=0)))])
        if published := application.PUBLISHED_RMSE.get(key):
            rows.append(["  published", *(f"{value:.2f}" for value in published)])
    table(["", *headings], rows)
    say()
    say("The paper's model: distance from the point curve to the true one, normalised")
    rows = []
    for side in Side:
        found = [np.mean([m.distances[side, h] for m in months]) for h in application.HORIZONS]
        rows.append([side, *(f"{value:.4f}" for value in found)])
        rows.append(["  published", *(f"{d:.4f}" for d in application.PUBLISHED_DISTANCE[side])])
    table(["", *headings], rows)


def draw_simulation(study: simulations.Study, run: simulations.Run, path: Path) -> None:
    figure = canvas.start(study.name, ["Posteriors and forecasts of the first seed."], (), 6.0)
    grid = figure.add_gridspec(2, 12)
    priors = JointPrior.of(study.settings.priors)
    for place, (name, samples) in enumerate(run.posterior.samples.items()):
        top = figure.add_subplot(grid[0, 3 * place : 3 * place + 3])
        top.hist(samples, 30, density=True, color=canvas.GREEN, alpha=0.6, label="posterior")
        values = np.linspace(0, 1.5 * samples.max(), 200)[1:]
        top.plot(values, _density(priors.laws[name], values), ":", color=canvas.INK, label="prior")
        if study is simulations.OWN_MODEL:
            top.axvline(simulations.TRUTH[name], color=canvas.ORANGE, label="true value")
        canvas.label_axes(top, name, "" if place else "density")
    for place, (horizon, outlook) in enumerate(run.outlooks.items()):
        low = figure.add_subplot(grid[1, 4 * place : 4 * place + 4])
        low.fill_between(GRID, outlook.lower, outlook.upper, color="#d5d5d5", label="99% band")
        low.step(GRID, outlook.future, color=canvas.INK, linewidth=1, label="true curve")
        low.step(GRID, outlook.point, "--", color=canvas.BLUE, label="point curve")
        canvas.label_axes(low, "scaled quantity", "" if place else "scaled price", f"h = {horizon}")
    canvas.finish(figure, [top, low], path)
    saved(path)
    say()


def draw_application(month: application.December, path: Path) -> None:
    figure = canvas.start("December's prices", ["The first simulated gas market."], (), 7.0)
    panels = figure.subplots(len(_FORECASTERS), len(application.HORIZONS), sharex=True, sharey=True)
    days = np.arange(1, len(month.prices) + 1)
    for row, (key, name) in zip(panels, _FORECASTERS.items(), strict=True):
        for axes, horizon in zip(row, application.HORIZONS, strict=True):
            forecasts = month.forecasts[key, horizon]
            lower, mean, upper = np.array([(f.lower, f.mean, f.upper) for f in forecasts]).T
            axes.fill_between(days, lower, upper, color="#d5d5d5", label="95% interval")
            axes.plot(days, mean, color=canvas.BLUE, label="mean forecast")
            axes.plot(days, month.prices, ".", color=canvas.INK, label="price")
            canvas.label_axes(axes, "day of the month", "EUR/GJ", f"{name}, h = {horizon}")
            axes.label_outer()
    canvas.finish(figure, [panels[0][0]], path)
    saved(path)


def _density(prior: Gamma | Uniform, values: Floats) -> Floats:
    if isinstance(prior, Gamma):
        return np.asarray(stats.gamma.pdf(values, prior.shape, scale=1 / prior.rate))
    return np.asarray(stats.uniform.pdf(values, prior.low, prior.high - prior.low))
