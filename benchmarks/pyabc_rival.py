"""pyABC's SMC on one core, given Moran's compiled simulator and the same three thresholds.

Its distance is the largest ratio of a distance to its threshold, so epsilon = 1 accepts exactly
what Moran accepts. It keeps its default proposals. Its schedule of quantiles is held at 1 from
below, so that it pays for no tighter thresholds than ours. Its database is in memory and stores no
summaries.
"""

import logging
import time
from dataclasses import dataclass

import numpy as np
import pyabc

from moran_engine.arrays import Floats
from moran_engine.inference import Gamma, Priors, Summaries, Thresholds, Uniform
from moran_engine.inference.candidates import effective_sizes
from moran_engine.inference.settings import PARAMETERS
from moran_engine.inference.simulator import Simulator, draw_seeds
from moran_engine.particles.summarising import Process


@dataclass(frozen=True)
class Run:
    """Weighted samples (N, 4), what they are worth, and what they cost.

    `effective_size` is the worst parameter's, as Moran counts its own. `credited_size` is what the
    race counts, and for pyABC the more generous figure: Kish's, which it reports itself.
    """

    samples: Floats
    weights: Floats
    effective_size: float
    credited_size: float
    simulations: int
    seconds: float

    @property
    def rate(self) -> float:
        return self.credited_size / self.seconds


class _QuantileDownToOne(pyabc.QuantileEpsilon):  # type: ignore[misc]
    def __call__(self, t: int) -> float:
        return max(float(super().__call__(t)), 1.0)


def run_pyabc(
    observed: Summaries,
    priors: Priors,
    thresholds: Thresholds,
    size: int,
    quantile: float,
    seed: int,
) -> Run:
    logging.getLogger("ABC").setLevel(logging.ERROR)
    np.random.seed(seed)  # noqa: NPY002 - pyABC draws from the global generator
    rng = np.random.default_rng(seed)
    simulator = Simulator(observed, Process.of(observed.n, observed.steps))
    limits = observed.absolute(thresholds)

    def model(parameters: dict[str, float]) -> dict[str, float]:
        row = np.array([[parameters[name] for name in PARAMETERS]])
        return {"ratio": float((simulator.distances(row, draw_seeds(rng, 1)) / limits).max())}

    start = time.process_time()
    smc = pyabc.ABCSMC(
        model,
        pyabc.Distribution(**{name: _variable(getattr(priors, name)) for name in PARAMETERS}),
        lambda simulated, _observed: simulated["ratio"],
        population_size=size,
        eps=_QuantileDownToOne(alpha=quantile),
        sampler=pyabc.SingleCoreSampler(),
    )
    smc.new("sqlite://", {"ratio": 0.0})
    smc.history.stores_sum_stats = False
    history = smc.run(minimum_epsilon=1.0)
    seconds = time.process_time() - start
    frame, weights = history.get_distribution()
    samples = frame[list(PARAMETERS)].to_numpy()
    # Every particle is a fresh draw, so there are no copies to count.
    worth = effective_sizes(samples, weights, np.zeros(len(samples), np.int64), 1).min()
    kish = weights.sum() ** 2 / np.square(weights).sum()
    return Run(samples, weights, worth, kish, history.total_nr_simulations, seconds)


def _variable(law: Gamma | Uniform) -> object:
    if isinstance(law, Gamma):
        return pyabc.RV("gamma", law.shape, scale=1 / law.rate)
    return pyabc.RV("uniform", law.low, law.high - law.low)
