"""The loops around the samplers' steps, with their batches, progress and deadlines."""

from dataclasses import replace

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.inference import mcmc, rejection, smc
from moran_engine.inference.outcome import Outcome
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.runner import BATCH_SECONDS, Runner
from moran_engine.inference.settings import AbcSettings
from moran_engine.inference.simulator import draw_seeds
from moran_engine.inference.walk import Trace, Walk

_PILOT_SIZE = 1_000
_PILOT_BUDGET = 10_000
_SEARCH_BLOCK = 200
_STEP_SECONDS = 40e-6


def run_smc(runner: Runner, state: smc.State, rng: np.random.Generator) -> Outcome:
    afterwards = runner.expected - state.budget
    while not (state.finished or runner.out_of_time):
        points = smc.propose(state, rng)
        state = smc.step(state, *_simulated(runner, state.population.prior, points, rng))
        runner.acceptance = state.acceptance
        runner.expected = afterwards + state.expected_simulations
    return smc.conclude(state, rng)


def run_mcmc(
    runner: Runner,
    prior: JointPrior,
    target: Floats | None,
    settings: AbcSettings,
    rng: np.random.Generator,
) -> Outcome:
    """Run `settings.chains` chains that share `settings.size` steps equally.

    Thresholds or widths that were left out come from a short SMC pilot. Its samples already lie
    within the thresholds, so they also serve as first states.
    """
    given = [getattr(settings.proposal_widths, name) for name in prior.laws]
    widths, starts = np.array(given, dtype=float), None
    if target is None or None in given:
        budget = min(_PILOT_BUDGET, settings.budget // 2)
        runner.expected = min(budget + settings.size, settings.budget)
        pilot = run_smc(runner, smc.start(prior, target, _PILOT_SIZE, budget), rng)
        if runner.out_of_time:
            return replace(pilot, cut_short=True)
        widths = np.where(np.isnan(widths), pilot.samples.std(axis=0).clip(1e-9, 1e9), widths)
        target = pilot.thresholds if target is None else target
        if (pilot.thresholds <= target).all():
            starts = Trace(pilot.samples, pilot.distances)
    if starts is None:
        starts = _run_rejection(runner, rejection.start(prior, target), settings, rng)
    walk = Walk(runner.simulator, prior, widths, target)
    return _run_chains(runner, walk, mcmc.start(starts, settings.chains), settings, rng)


def _run_rejection(
    runner: Runner, state: rejection.State, settings: AbcSettings, rng: np.random.Generator
) -> Trace:
    """A first state for each chain; fewer if they prove too dear."""
    found = 0
    while found < settings.chains and not runner.out_of_time:
        remaining = settings.budget - runner.simulations
        if remaining <= 0 or (found and remaining <= settings.size):
            break
        runner.expected = min(2 * runner.simulations + settings.size, settings.budget)
        count = min(max(_SEARCH_BLOCK, state.tried // 10), max(remaining // 2, 1))
        points = state.prior.draw(rng, count)
        state = rejection.step(state, *_simulated(runner, state.prior, points, rng))
        found = len(state.accepted.states)
        runner.acceptance = found / state.tried
    return rejection.conclude(state, runner.simulations)


def _run_chains(
    runner: Runner, walk: Walk, state: mcmc.State, settings: AbcSettings, rng: np.random.Generator
) -> Outcome:
    chains, wanted = settings.chains, settings.size // settings.chains
    streams = [child.spawn(2) for child in rng.spawn(chains)]
    while not runner.out_of_time:
        affordable = min(wanted - state.length, (settings.budget - runner.simulations) // chains)
        if affordable <= 0:
            break
        steps = min(affordable, _steps_a_round(runner, state.positions))
        tasks = [(walk, *chain) for chain in mcmc.propose(state, streams, steps)]
        traces = runner.spread(Walk.run, tasks)
        state, spent = mcmc.step(state, traces), sum(trace.simulations for trace in traces)
        runner.acceptance = state.acceptance
        runner.expected = runner.simulations + spent + chains * (affordable - steps) or 1
        runner.record(spent)
    return mcmc.conclude(state, walk, wanted, runner.simulations)


def _simulated(
    runner: Runner, prior: JointPrior, points: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The points that there was time to simulate, and their distances."""
    distances = runner.distances(prior.parameters(points), draw_seeds(rng, len(points)))
    return points[: len(distances)], distances


def _steps_a_round(runner: Runner, positions: Floats) -> int:
    chains = len(positions)
    simulating = runner.simulator.process.seconds(positions).sum() / min(runner.workers, chains)
    return max(1, int(BATCH_SECONDS / (simulating + _STEP_SECONDS * chains)))
