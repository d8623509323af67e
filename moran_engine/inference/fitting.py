"""One fit: choose the sampler, run it within its budget, and judge the result."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.inference import smc
from moran_engine.inference.loops import run_mcmc, run_smc
from moran_engine.inference.mismatch import find_unmatched
from moran_engine.inference.outcome import Outcome
from moran_engine.inference.posterior import Diagnostics, Posterior, Progress
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.runner import Runner
from moran_engine.inference.settings import AbcSettings, Sampler, Thresholds
from moran_engine.inference.simulator import Simulator
from moran_engine.inference.summaries import Summaries
from moran_engine.notices import Code, Notice
from moran_engine.particles.checks import checked_count
from moran_engine.particles.summarising import Process

_FEW_EFFECTIVE_SAMPLES = 100
_HIGH_R_HAT = 1.05


def infer(
    observed: Summaries,
    settings: AbcSettings,
    *,
    seed: int,
    atoms: Floats | None = None,
    workers: int = 1,
    monitor: Callable[[Progress], bool] | None = None,
) -> Posterior:
    """The ABC posterior of (theta, p, alpha, beta), or of (theta, p) given a table of `atoms`.

    `monitor` is called after every short batch. It returns False when time is up, which ends the
    fit with what it has, or raises to cancel it. A fit that is not cut short depends on `seed`
    alone, whatever the `workers` or the joblib backend; one worker runs in the calling thread.
    """
    settings = settings.in_effect(beta_base=atoms is None)
    rng = np.random.default_rng(checked_count("seed", seed, 0))
    simulator = Simulator(observed, Process.of(observed.n, observed.steps, atoms))
    runner = Runner(simulator, checked_count("workers", workers, 1), monitor, settings.budget)
    prior = JointPrior.of(settings.priors)
    target = None if settings.thresholds is None else observed.absolute(settings.thresholds)
    if settings.sampler is Sampler.SMC:
        outcome = run_smc(runner, smc.start(prior, target, settings.size, settings.budget), rng)
    else:
        outcome = run_mcmc(runner, prior, target, settings, rng)

    def by_parameter(values: Floats | None) -> dict[str, float]:
        return {} if values is None else dict(zip(prior.laws, values.tolist(), strict=True))

    unmatched, mismatches = find_unmatched(outcome, target, observed.scales)
    diagnostics = Diagnostics(
        simulations=runner.simulations,
        acceptance=outcome.acceptance,
        effective_sample_size=by_parameter(outcome.effective_sizes),
        r_hat=by_parameter(outcome.r_hat),
        thresholds=Thresholds(*outcome.thresholds.tolist()),
        thresholds_met=target is None or bool((outcome.thresholds <= target).all()),
        unmatched=unmatched,
    )
    return Posterior(
        samples=dict(zip(prior.laws, outcome.samples.T.copy(), strict=True)),
        diagnostics=diagnostics,
        warnings=(),
        notices=(*_notices(outcome, runner), *mismatches),
        settings=replace(settings, proposal_widths=outcome.widths or settings.proposal_widths),
    )


def _notices(outcome: Outcome, runner: Runner) -> Iterator[Notice]:
    if outcome.cut_short:
        budget = "time" if runner.out_of_time else "simulation"
        yield Notice.of(Code.FIT_CUT_SHORT, subject=budget, simulations=runner.simulations)
    if runner.simulator.observed.volatility is None:
        yield Notice.of(Code.NO_CONSECUTIVE_DAYS)
    size = outcome.effective_sizes.min()
    if size < min(_FEW_EFFECTIVE_SAMPLES, len(outcome.samples) / 4):
        yield Notice.of(Code.FIT_FEW_SAMPLES, size=size, severity=-size)
    if outcome.r_hat is not None and outcome.r_hat.max() > _HIGH_R_HAT:
        yield Notice.of(Code.FIT_CHAINS_DISAGREE, r_hat=outcome.r_hat.max())
