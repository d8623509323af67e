"""A default fit of a two-sided year, on one core, in plain paths.

Both sides of the latest 365 days are fitted once. The plain path is timed before and after.
"""

import time

from threadpoolctl import threadpool_limits

from benchmarks import markets
from benchmarks.calls import ms
from benchmarks.plain import plain_path_seconds
from benchmarks.row import Row
from moran_engine.auction import History
from moran_engine.forecast import FitSettings, Model, compile_kernels, fit_model


def measure() -> list[Row]:
    compile_kernels()
    with threadpool_limits(1):
        return [
            *_year("A default fit of a two-sided year", Model.ANCHORED, 1000, 400),
            *_year("The same with the paper's model", Model.PAPER, None, None),
        ]


def _year(what: str, model: Model, most_paths: int | None, least_worth: int | None) -> list[Row]:
    history = History(tuple(markets.latest(365)))
    before = plain_path_seconds()
    start = time.process_time()
    fit = fit_model(history, FitSettings(model=model))
    seconds = time.process_time() - start
    plain = (before + plain_path_seconds()) / 2
    sides = [posterior.diagnostics for posterior in fit.posteriors.values()]
    worth = min(min(side.effective_sample_size.values()) for side in sides)
    detail = (
        f"{seconds:.1f} s against {ms(plain)}; "
        f"{sum(side.simulations for side in sides):,} paths of {fit.particles:,} particles"
    )
    return [
        Row(what, "plain paths", seconds / plain, most_paths, False, detail),
        Row("Its effective sample size", "", worth, least_worth, True, "worst side and parameter"),
    ]
