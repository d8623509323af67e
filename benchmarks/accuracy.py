"""What each ingredient of the anchored model is worth: replay real series without it.

    python -m benchmarks.accuracy --from 2023-08-05 --to 2024-08-03 BIDS.csv...

Every variant forecasts the same targets, from the same fits and with the same seeds. It changes
what a fit has learnt, the model's constants, or one of its steps.
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from datetime import date
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from benchmarks import markets
from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Day, History, Side
from moran_engine.evaluation.past import price_of
from moran_engine.evaluation.scoring import PERCENTILES, crps
from moran_engine.forecast import Fit, fit_model, predict
from moran_engine.forecast.crossing import cross
from moran_engine.models.anchored import segments
from moran_engine.models.anchored.constants import (
    Constants,
    CorrectionConstants,
    EffectConstants,
    ReversionConstants,
)
from moran_engine.models.anchored.drawing import DrawnAnchors
from moran_engine.models.anchored.model import AnchoredModel, PeriodOutlook
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.protocol import DrawRequest
from moran_engine.models.sampling import Checkpoint
from moran_engine.models.variants import VariedSettings

HORIZONS = (1, 3, 8)
_REFIT_DAYS = 56
_DRAWS = 200
_SMALL_ORDER = 100
_OVERWHELMING_DAYS = 1e18  # a prior that no history can move

Variant = Callable[[Fit], Fit]


class _SeriesWithSidesApart(AnchorSeries):
    def sides(self, rows: Floats) -> list[Floats]:
        demand, supply = super().sides(rows)
        return [demand, np.roll(supply, 1, axis=0)]


class _SidesApart(AnchoredModel):
    """Each side keeps its draws, but meets the other side's from another one."""

    def read_period(self, request: DrawRequest) -> PeriodOutlook:
        period = super().read_period(request)
        pulls = period.outlook.pulls
        values = {one.name: getattr(pulls.series, one.name) for one in fields(AnchorSeries)}
        pulls = replace(pulls, series=_SeriesWithSidesApart(**values))
        return replace(period, outlook=replace(period.outlook, pulls=pulls))


class _AnchorsWithEvenShapes(DrawnAnchors):
    def shapes(self, side: Side, rng: np.random.Generator, checkpoint: Checkpoint) -> Floats:
        without_bids = np.zeros((1, len(self.recent.levels)))
        return segments.to_particles(without_bids, self.recent.places[side])


class _EvenParticles(AnchoredModel):
    """The quantity between two anchors is spread evenly over the levels."""

    def draw_day(
        self, periods: Sequence[PeriodOutlook], rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Sequence[DrawnAnchors]:
        drawn = super().draw_day(periods, rng, checkpoint)
        return [_AnchorsWithEvenShapes(**vars(one)) for one in drawn]


def _with_model(model: AnchoredModel) -> Variant:
    return lambda fit: replace(fit, settings=VariedSettings(**vars(fit.settings), variant=model))


def _with_constants(constants: Constants) -> Variant:
    return _with_model(AnchoredModel(constants))


def _with_zero(hyperparameter: str) -> Variant:
    def varied(fit: Fit) -> Fit:
        zeros = np.zeros_like(fit.hyperparameters[hyperparameter])
        return replace(fit, hyperparameters={**fit.hyperparameters, hyperparameter: zeros})

    return varied


_NO_CORRECTIONS = CorrectionConstants(
    shape_prior_days=_OVERWHELMING_DAYS,
    own_pull_prior_days=_OVERWHELMING_DAYS,
    cross_pull_prior_days=_OVERWHELMING_DAYS,
    own_context_prior_days=_OVERWHELMING_DAYS,
    cross_context_prior_days=_OVERWHELMING_DAYS,
)
VARIANTS: dict[str, Variant] = {
    "The whole model": lambda fit: fit,
    "Priors in place of the fit": lambda fit: replace(fit, hyperparameters={}),
    "No repricing": _with_zero("price_share"),
    "No reversion in the prior": _with_zero("reversion"),
    "No recent volatility": _with_zero("volatility_share"),
    "No regressions on the past": _with_constants(Constants(corrections=_NO_CORRECTIONS)),
    "No weekday effects": _with_constants(Constants(effects=EffectConstants(applied_share=0))),
    "No annual move": _with_constants(Constants(reversion=ReversionConstants(annual_share=0))),
    "Sides drawn apart": _with_model(_SidesApart(Constants())),
    "Particles spread evenly": _with_model(_EvenParticles(Constants())),
}


def replay(path: str, first: date, last: date, every: int) -> Floats:
    """(variants, horizons + 2): CRPS over the naive MAE, then the small order's two chances."""
    history = History(tuple(markets.read(Path(path)))).compact()
    runs: list[tuple[Fit, list[Day]]] = []
    for day in [day for day in history.days if first <= day.date <= last][::every]:
        if not runs or (day.date - runs[-1][1][0].date).days >= _REFIT_DAYS:
            past = history.until(history.calendar.shift(day.date, -max(HORIZONS)))
            runs.append((fit_model(past), []))
        runs[-1][1].append(day)
    found = []
    for variant in VARIANTS.values():
        losses = [
            [_losses(variant(fit), history, day, h) for h in HORIZONS]
            for fit, days in runs
            for day in days
        ]
        score, naive, drawn, real = np.nanmean(losses, axis=0).T
        found.append([*(score / naive), drawn[0], real[0]])
    return np.array(found)


def _losses(fit: Fit, history: History, target: Day, horizon: int) -> list[float]:
    origin = history.calendar.number(target.date) - horizon
    end = int(history.steps.searchsorted(origin, "right"))
    if history.steps[end - 1] < origin:
        return [np.nan] * 4
    forecast = predict(fit, history.window(0, end), target.date, draws=_DRAWS)
    prices, truth = cross(forecast).prices, target.clearing.price
    naive = history.days[end - 1].clearing.price
    assert truth is not None and naive is not None, "needs markets that always trade"
    order = [Bid(Side.DEMAND, forecast.prices[-1], _SMALL_ORDER)]
    return [
        crps(np.nanquantile(prices, PERCENTILES), truth),
        abs(naive - truth),
        float(np.mean(cross(forecast, order).prices == prices)),
        price_of(target, order) == truth,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--from", dest="first", type=date.fromisoformat, required=True)
    parser.add_argument("--to", dest="last", type=date.fromisoformat, required=True)
    parser.add_argument("--every", type=int, default=1, help="score one target in so many")
    given = parser.parse_args()
    tasks = (delayed(replay)(path, given.first, given.last, given.every) for path in given.files)
    means = np.mean(Parallel(n_jobs=len(given.files))(tasks), axis=0)
    print(f"| Variant | CRPS / naive MAE | Unmoved by {_SMALL_ORDER} (truly {means[0, -1]:.0%}) |")
    print("| --- | --- | --- |")
    for name, (*scores, unmoved, _) in zip(VARIANTS, means, strict=True):
        print(f"| {name} | {' / '.join(f'{x:.3f}' for x in scores)} | {unmoved:.0%} |")


if __name__ == "__main__":
    from benchmarks import accuracy  # worker processes import its functions by that name

    accuracy.main()
