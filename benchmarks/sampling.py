"""The simulator against plain Python, SMC against pyABC, and two workers against one."""

import time

import numpy as np
from benchmarks.row import Row
from threadpoolctl import threadpool_limits

from benchmarks.plain import median_seconds, plain_path_seconds
from benchmarks.pyabc_rival import Run, run_pyabc
from moran_engine.arrays import Floats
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
from moran_engine.inference.simulator import Simulator, draw_seeds
from moran_engine.particles import compile_kernels, simulate_path
from moran_engine.particles.tallies import Process

# The paper's first simulation.
_N, _DAYS, _TRUTH = 500, 100, (10.0, 0.7, 0.25, 0.3)
_PRIORS = Priors(Gamma(2, 0.04), Uniform(0, 1), Uniform(0, 1), Uniform(0, 1))
_THRESHOLDS = Thresholds(0.35, 0.5, 0.02, relative=True)
_REPEATS = 3


def measure() -> list[Row]:
    compile_kernels()
    with threadpool_limits(1):
        return [_path(), *_beside_pyabc(), _two_workers()]


def _observed(days: int) -> Summaries:
    return summarise(simulate_path(_N, days, *_TRUTH, seed=1)[None])


def _path() -> Row:
    simulator = Simulator(_observed(_DAYS), Process.of(_N, _DAYS))
    rng, paths = np.random.default_rng(0), 100
    parameters = np.tile(_TRUTH, (paths, 1))
    plain = plain_path_seconds()
    batch = median_seconds(lambda: simulator.distances(parameters, draw_seeds(rng, paths)), 21)
    ours = batch / paths
    detail = f"{ours * 1e3:.3f} ms against {plain * 1e3:.1f} ms"
    return Row("A path with its summaries", "a plain path", plain / ours, 100, True, detail)


def _beside_pyabc() -> list[Row]:
    observed = _observed(_DAYS)
    ours = _run_smc(observed)
    theirs = run_pyabc(observed, _PRIORS, _THRESHOLDS, size=500, seed=0)
    (our_mean, our_sd), (their_mean, their_sd) = _moments(ours), _moments(theirs)
    error = np.sqrt(our_sd**2 / ours.effective_size + their_sd**2 / theirs.effective_size)
    gap = float((np.abs(our_mean - their_mean) / error).max())
    return [
        Row(
            "Effective samples a second",
            "pyABC",
            ours.rate / theirs.rate,
            5,
            True,
            f"{_cost(ours)}; pyABC: {_cost(theirs)}",
        ),
        Row(
            "Largest gap to pyABC's posterior means",
            "its standard error",
            gap,
            3,
            False,
            f"means {our_mean.round(3)} and {their_mean.round(3)}, "
            f"sd {our_sd.round(3)} and {their_sd.round(3)}",
        ),
    ]


def _run_smc(observed: Summaries) -> Run:
    start = time.process_time()
    posterior = infer(observed, AbcSettings(priors=_PRIORS, thresholds=_THRESHOLDS), seed=0)
    seconds = time.process_time() - start
    diagnostics = posterior.diagnostics
    if not diagnostics.thresholds_met:
        raise RuntimeError(f"SMC missed the thresholds: {posterior.warnings}")
    samples = np.column_stack(list(posterior.samples.values()))
    worth = min(diagnostics.effective_sample_size.values())
    return Run(samples, np.ones(len(samples)), worth, diagnostics.simulations, seconds)


def _moments(run: Run) -> tuple[Floats, Floats]:
    mean = np.average(run.samples, axis=0, weights=run.weights)
    return mean, np.sqrt(np.average((run.samples - mean) ** 2, axis=0, weights=run.weights))


def _cost(run: Run) -> str:
    return f"{run.effective_size:.0f} from {run.simulations} simulations in {run.seconds:.1f} s"


def _two_workers() -> Row:
    observed = _observed(365)

    def wall_seconds(workers: int) -> float:
        start = time.perf_counter()
        infer(observed, AbcSettings(), seed=0, workers=workers)
        return time.perf_counter() - start

    one, two = np.median([(wall_seconds(1), wall_seconds(2)) for _ in range(_REPEATS)], axis=0)
    detail = f"a year of {_N} particles: {one:.2f} s and {two:.2f} s"
    return Row("A fit on two workers", "one worker", one / two, 1.8, True, detail)
