"""The simulator against plain Python, SMC against pyABC, and two workers against one.

A path: batches of 100 paths with their three distances, in 21 turns with the plain path; medians.

Beside pyABC: the paper's first simulation, with its priors and c = (0.35, 0.5, 0.02). Both samplers
use Moran's compiled simulator, on one core, and end at the same thresholds. Each runs three times,
in turns, and Moran's worst run is set against pyABC's best. For the posterior means, each sampler's
three runs are pooled, and the largest gap of the four parameters counts.

pyABC has a population of 300. Its three runs lower epsilon to the 0.5 (its default), 0.25 and 0.1
quantile of the distances. It is credited with Kish's effective sample size. Moran is held to its
own stricter count, for the worst parameter and with duplicated particles counted. Much of pyABC's
time is Python around each simulation, which would matter less with a slower simulator. The row for
each simulation leaves that out, and compares the algorithms alone.

Two workers: a default fit of the market's latest year, and the default sampler on a simulated year
of 500 particles. Each runs on one thread and on two, in nine and three turns; medians. The bare
kernel has no serial work at all, so its row shows what the second core is worth.
"""

import gc
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import markets
from benchmarks.calls import seconds
from benchmarks.plain import median_seconds, plain_path_seconds
from benchmarks.pyabc_rival import Run, run_pyabc
from benchmarks.row import Row
from moran_engine.arrays import Floats
from moran_engine.auction import History
from moran_engine.forecast import compile_kernels, fit_model
from moran_engine.inference import (
    AbcSettings,
    Gamma,
    Priors,
    Summaries,
    Thresholds,
    Uniform,
    infer,
    summarise,
)
from moran_engine.inference.settings import PARAMETERS
from moran_engine.inference.simulator import Simulator, draw_seeds
from moran_engine.particles import simulate_path
from moran_engine.particles.summarising import Process

# The paper's first simulation.
_N, _DAYS, _TRUTH = 500, 100, (10.0, 0.7, 0.25, 0.3)
_PRIORS = Priors(Gamma(2, 0.04), Uniform(0, 1), Uniform(0, 1), Uniform(0, 1))
_THRESHOLDS = Thresholds(0.35, 0.5, 0.02, relative=True)
_PYABC_POPULATION = 300
_PYABC_QUANTILES = (0.5, 0.25, 0.1)  # its default, and two schedules with fewer generations
_REPEATS = 3


def measure() -> list[Row]:
    compile_kernels()
    with threadpool_limits(1):
        return [_path(), *_beside_pyabc(), *_two_workers()]


def _observed(days: int) -> Summaries:
    return summarise(simulate_path(_N, days, *_TRUTH, seed=1)[None])


def _path() -> Row:
    simulator = Simulator(_observed(_DAYS), Process.of(_N, _DAYS))
    rng, paths = np.random.default_rng(0), 100
    parameters = np.tile(_TRUTH, (paths, 1))

    def batch() -> None:
        simulator.distances(parameters, draw_seeds(rng, paths))

    pairs = [(plain_path_seconds(3), median_seconds(batch, 3) / paths) for _ in range(21)]
    plain, ours = np.median(pairs, axis=0)
    detail = f"{ours * 1e3:.3f} ms against {plain * 1e3:.1f} ms"
    return Row(
        "Speed of a path with its summaries", "a plain path", plain / ours, 100, True, detail
    )


def _beside_pyabc() -> list[Row]:
    """Our worst run against pyABC's best, so that luck and tuning both count for pyABC."""
    observed = _observed(_DAYS)
    ours, theirs = [], []
    for seed, quantile in enumerate(_PYABC_QUANTILES):
        ours.append(_run_smc(observed, seed))
        theirs.append(run_pyabc(observed, _PRIORS, _THRESHOLDS, _PYABC_POPULATION, quantile, seed))
    worst, best = min(ours, key=lambda run: run.rate), max(theirs, key=lambda run: run.rate)
    gc.collect()  # pyABC's SQLite connections may be closed in this thread only
    costs = f"{_cost(worst)}; pyABC: {_cost(best)}"
    our_yields, their_yields = (
        [run.credited_size / run.simulations for run in runs] for runs in (ours, theirs)
    )
    low, high = min(our_yields), max(their_yields)
    yields = f"{low:.3f} against {high:.3f}"
    return [
        Row("Effective samples a second", "pyABC", worst.rate / best.rate, 5, True, costs),
        Row("Effective samples a simulation", "pyABC", low / high, None, True, yields),
        _agreement(ours, theirs),
    ]


def _agreement(ours: list[Run], theirs: list[Run]) -> Row:
    (our_mean, our_sd, our_error), (mean, sd, error) = _pooled(ours), _pooled(theirs)
    gap = float((np.abs(our_mean - mean) / np.hypot(our_error, error)).max())
    detail = "; ".join(
        f"{name} {our_mean[i]:.3g} ± {our_sd[i]:.2g} and {mean[i]:.3g} ± {sd[i]:.2g}"
        for i, name in enumerate(PARAMETERS)
    )
    return Row(
        "Largest gap to pyABC's posterior means", "its standard error", gap, 3, False, detail
    )


def _run_smc(observed: Summaries, seed: int) -> Run:
    start = time.process_time()
    posterior = infer(observed, AbcSettings(priors=_PRIORS, thresholds=_THRESHOLDS), seed=seed)
    spent = time.process_time() - start
    diagnostics = posterior.diagnostics
    if not diagnostics.thresholds_met:
        raise RuntimeError(f"SMC missed the thresholds: {posterior.warnings}")
    samples = np.column_stack(list(posterior.samples.values()))
    worth = min(diagnostics.effective_sample_size.values())
    return Run(samples, np.ones(len(samples)), worth, worth, diagnostics.simulations, spent)


def _pooled(runs: list[Run]) -> tuple[Floats, Floats, Floats]:
    """Each parameter's mean, its standard deviation, and the standard error of the mean."""
    samples = np.vstack([run.samples for run in runs])
    weights = np.concatenate([run.effective_size * run.weights / run.weights.sum() for run in runs])
    mean = np.average(samples, axis=0, weights=weights)
    sd = np.sqrt(np.average((samples - mean) ** 2, axis=0, weights=weights))
    return mean, sd, sd / np.sqrt(weights.sum())


def _cost(run: Run) -> str:
    return f"{run.credited_size:.0f} from {run.simulations:,} simulations in {run.seconds:.1f} s"


def _two_workers() -> list[Row]:
    def row(what: str, work: Callable[[int], object], target: float | None, turns: int) -> Row:
        one, two = np.median([(seconds(work, 1), seconds(work, 2)) for _ in range(turns)], axis=0)
        detail = f"{two:.2f} s against {one:.2f} s"
        return Row(f"Speed on two workers: {what}", "one worker", one / two, target, True, detail)

    def bare(workers: int) -> None:
        with ThreadPoolExecutor(workers) as threads:
            list(threads.map(process.summarise, [parameters] * 2, [seeds] * 2))

    observed, history = _observed(365), History(tuple(markets.latest(365)))
    process, parameters = Process.of(_N, 365, None), np.tile([10, 0.7, 0.25, 0.3], (1000, 1))
    seeds = draw_seeds(np.random.default_rng(0), len(parameters))
    return [
        row("a default fit", lambda workers: fit_model(history, workers=workers), 1.8, 9),
        row(
            f"a fit of {_N} particles",
            lambda workers: infer(observed, AbcSettings(), seed=0, workers=workers),
            1.8,
            _REPEATS,
        ),
        row("the bare kernel, the machine's own limit", bare, None, 9),
    ]
