"""What each ingredient of the anchored model is worth: replay real series without it.

    python -m benchmarks.accuracy --from 2023-08-05 --to 2024-08-03 BIDS.csv...

Every variant forecasts every second target from one early fit, with the same seeds.
"""

import argparse
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed

from benchmarks import markets
from moran_engine.arrays import Floats
from moran_engine.auction import Day, History, Side
from moran_engine.evaluation.scoring import PERCENTILES, crps
from moran_engine.forecast import Fit, band, fit_model, intersect, predict
from moran_engine.models.anchored import dynamics, expectation, model, residuals, segments
from moran_engine.models.anchored.scenarios import draw_residuals

HORIZONS = (1, 3, 8)


def _still(start: Floats, theta: Floats, *_: object) -> Floats:
    return np.tile(start, (len(theta), 1))


def _sides_apart(*arguments: Any) -> Iterator[Floats]:
    """Each side keeps its errors, but meets the other side's from another day."""
    for drawn in draw_residuals(*arguments):
        excess, total = drawn.swapaxes(0, 1)
        demand, supply = (total + excess) / 2, np.roll(total - excess, 1, axis=0) / 2
        yield np.stack((demand - supply, demand + supply), axis=1)


VARIANTS: dict[str, Callable[[], AbstractContextManager[object]]] = {
    "The whole model": nullcontext,
    "Particles held still": lambda: patch.object(segments, "continued", _still),
    "Sides drawn apart": lambda: patch.object(model, "draw_residuals", _sides_apart),
    "No weekday effects": lambda: patch.object(
        dynamics, "known_effects", lambda y, *_: np.zeros((len(y) + 1, y.shape[1]))
    ),
    "No trailing means": lambda: patch.object(
        dynamics, "expect", lambda series, *rest: series[rest[-1].origins]
    ),
    "No price signal": lambda: patch.object(
        dynamics, "_price_signal", lambda expected, *_: np.zeros(len(expected))
    ),
    "No annual move": lambda: patch.object(expectation, "_ANNUAL_SHARE", 0.0),
    "No volatility scaling": lambda: patch.object(residuals, "_VOLATILITY_SHARE", 0.0),
}


def replay(path: str, first: date, last: date) -> Floats:
    """(variants, 3, horizons): MAE and CRPS over the naive MAE, and the cover of whole curves."""
    history = History(tuple(markets.read(Path(path))))
    targets = [day for day in history.days if first <= day.date <= last][::2]
    fit = fit_model(history.until(history.calendar.shift(targets[0].date, -max(HORIZONS))))
    found = []
    for variant in VARIANTS.values():
        with variant():
            sums = [np.mean([_losses(fit, history, t, h) for t in targets], 0) for h in HORIZONS]
        absolute, score, naive, cover = np.transpose(sums)
        found.append([absolute / naive, score / naive, cover])
    return np.array(found)


def _losses(fit: Fit, history: History, target: Day, horizon: int) -> list[float]:
    past = history.until(history.calendar.shift(target.date, -horizon))
    forecast = predict(fit, past, target.date)
    price = intersect(forecast, probabilities=PERCENTILES.tolist()).price
    truth, naive = target.clearing.price, past.days[-1].clearing.price
    assert price and truth is not None and naive is not None, "needs markets that always trade"
    whole = band(forecast, Side.SUPPLY, simultaneous=True)
    supply = target.curve(Side.SUPPLY).quantity_at(whole.prices)
    held = bool(((whole.lower <= supply) & (supply <= whole.upper)).all())
    return [
        abs(price.median - truth),
        crps(np.array(price.quantiles), truth),
        abs(naive - truth),
        held,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--from", dest="first", type=date.fromisoformat, required=True)
    parser.add_argument("--to", dest="last", type=date.fromisoformat, required=True)
    given = parser.parse_args()
    tasks = (delayed(replay)(path, given.first, given.last) for path in given.files)
    means = np.mean(Parallel(n_jobs=len(given.files))(tasks), axis=0)
    print("| Variant | MAE / naive MAE | CRPS / naive MAE | Cover of supply's simultaneous band |")
    print("| --- | --- | --- | --- |")
    for name, figures in zip(VARIANTS, means, strict=True):
        print(f"| {name} |", *(" / ".join(f"{x:.3f}" for x in row) + " |" for row in figures))


if __name__ == "__main__":
    from benchmarks import accuracy  # worker processes import its functions by that name

    accuracy.main()
