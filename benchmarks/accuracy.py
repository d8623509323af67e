"""What each ingredient of the anchored model is worth: replay real series without it.

    python -m benchmarks.accuracy --from 2023-08-05 --to 2024-08-03 BIDS.csv...

Every variant forecasts the same targets, from the same fits and with the same seeds.
"""

import argparse
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from pathlib import Path
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed

from benchmarks import markets
from moran_engine.arrays import Floats, Ints
from moran_engine.auction import Bid, Day, History, Side
from moran_engine.evaluation.past import price_of
from moran_engine.evaluation.scoring import PERCENTILES, crps
from moran_engine.forecast import Fit, fit_model, predict
from moran_engine.forecast.crossing import cross
from moran_engine.models.anchored import model, reversion, segments
from moran_engine.models.anchored.effects import Effects
from moran_engine.models.anchored.hyperparameters import SAMPLES, or_prior
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.protocol import Samples

HORIZONS = (1, 3, 8)
_REFIT_DAYS = 56
_DRAWS = 200
_SMALL_ORDER = 100


def _even(recent: Floats, places: Ints, *_: object) -> Floats:
    return segments.to_particles(np.zeros_like(recent[:1]), places)


def _sides_apart(series: AnchorSeries, rows: Floats) -> list[Floats]:
    """Each side keeps its draws, but meets the other side's from another one."""
    demand, supply = _sides(series, rows)
    return [demand, np.roll(supply, 1, axis=0)]


def _learnt(**fixed: float) -> AbstractContextManager[object]:
    """With these hyperparameters fixed; with none named, all are left at their priors."""

    def instead(learnt: Samples) -> Samples:
        values = {name: np.full(SAMPLES, value) for name, value in fixed.items()}
        return {**learnt, **values} if fixed else or_prior({})

    return patch.object(model, "or_prior", instead)


_sides = AnchorSeries.sides
VARIANTS: dict[str, Callable[[], AbstractContextManager[object]]] = {
    "The whole model": nullcontext,
    "Priors in place of the fit": _learnt,
    "No repricing": lambda: _learnt(price_share=0),
    "No reversion in the prior": lambda: _learnt(reversion=0),
    "No recent volatility": lambda: _learnt(volatility_share=0),
    "No regressions on the past": lambda: patch.multiple(
        model, with_shapes_corrected=lambda prior: prior, with_levels_corrected=list
    ),
    "No weekday effects": lambda: patch.object(
        Effects, "table", property(lambda self: 0 * self.terms @ self.coefficients)
    ),
    "No annual move": lambda: patch.object(reversion, "_ANNUAL_SHARE", 0.0),
    "Sides drawn apart": lambda: patch.object(AnchorSeries, "sides", _sides_apart),
    "Particles spread evenly": lambda: patch.object(segments, "moved_on", _even),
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
        with variant():
            losses = [
                [_losses(fit, history, day, h) for h in HORIZONS]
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
