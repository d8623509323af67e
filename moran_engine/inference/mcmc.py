"""The paper's Algorithm 1 in parallel chains: first states by rejection, then a random walk.

Thresholds or widths that were left out come from a short SMC pilot. Its samples already lie
within the thresholds, so they also serve as first states.
"""

from dataclasses import replace

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.errors import FitError
from moran_engine.inference.chain import Stretch, Walk
from moran_engine.inference.convergence import effective_sample_size, r_hat
from moran_engine.inference.mismatch import no_first_state
from moran_engine.inference.outcome import Outcome
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.runner import BATCH_SECONDS, Runner
from moran_engine.inference.settings import AbcSettings, ProposalWidths
from moran_engine.inference.simulator import draw_seeds
from moran_engine.inference.smc import sample_smc

_PILOT_SIZE = 1_000
_PILOT_BUDGET = 10_000
_SEARCH_BLOCK = 200
_SHORTEST_CHAIN = 4
_STEP_SECONDS = 40e-6


def sample_mcmc(
    runner: Runner,
    prior: JointPrior,
    target: Floats | None,
    settings: AbcSettings,
    rng: np.random.Generator,
) -> Outcome:
    """Run `settings.chains` chains that share `settings.size` steps equally."""
    given = [getattr(settings.proposal_widths, name) for name in prior.laws]
    widths, starts = np.array(given, dtype=float), None
    if target is None or None in given:
        budget = min(_PILOT_BUDGET, settings.budget // 2)
        runner.expected = min(budget + settings.size, settings.budget)
        pilot = sample_smc(runner, prior, target, _PILOT_SIZE, budget, rng)
        if runner.out_of_time:
            return replace(pilot, cut_short=True)
        widths = np.where(np.isnan(widths), pilot.samples.std(axis=0).clip(1e-9, 1e9), widths)
        target = pilot.thresholds if target is None else target
        if (pilot.thresholds <= target).all():
            starts = Stretch(pilot.samples, pilot.distances)
    if starts is None:
        starts = _search(runner, prior, target, settings, rng)
    walk = Walk(runner.simulator, prior, widths, target)
    return _run_chains(runner, walk, starts, settings, rng)


def _search(
    runner: Runner,
    prior: JointPrior,
    thresholds: Floats,
    settings: AbcSettings,
    rng: np.random.Generator,
) -> Stretch:
    """A first state for each chain by rejection from the prior; fewer if they prove too dear."""
    states, distances = np.empty((0, len(prior.laws))), np.empty((0, 3))
    nearest, matches, tried = np.full(3, np.inf), np.zeros(3), 0
    while len(states) < settings.chains and not runner.out_of_time:
        remaining = settings.budget - runner.simulations
        if remaining <= 0 or (len(states) and remaining <= settings.size):
            break
        runner.expected = min(2 * runner.simulations + settings.size, settings.budget)
        count = min(max(_SEARCH_BLOCK, tried // 10), max(remaining // 2, 1))
        points = prior.draw(rng, count)
        found = runner.distances(prior.parameters(points), draw_seeds(rng, count))
        points, within = points[: len(found)], found <= thresholds
        accepted = within.all(axis=1) & prior.allows(points)
        states = np.vstack([states, prior.parameters(points[accepted])])
        distances = np.vstack([distances, found[accepted]])
        nearest, matches = np.minimum(nearest, found.min(axis=0)), matches + within.sum(axis=0)
        tried += len(found)
        runner.acceptance = len(states) / tried
    if not len(states):
        raise FitError(no_first_state(runner.simulations, thresholds, nearest, matches))
    return Stretch(states, distances)


def _run_chains(
    runner: Runner, walk: Walk, starts: Stretch, settings: AbcSettings, rng: np.random.Generator
) -> Outcome:
    """Advance all chains in rounds. Each has its own streams, so any rounds give one result."""
    count, d = settings.chains, starts.states.shape[1]
    firsts = np.arange(count)[:, None] % len(starts.states)
    chains = [[Stretch(starts.states[first], starts.distances[first])] for first in firsts]
    streams = [child.spawn(2) for child in rng.spawn(count)]
    length, wanted, moves = 1, settings.size // count, 0
    while not runner.out_of_time:
        affordable = min(wanted - length, (settings.budget - runner.simulations) // count)
        if affordable <= 0:
            break
        steps = min(affordable, _steps_a_round(runner, chains))
        tasks = [
            (
                walk,
                chain[-1].states[-1],
                chain[-1].distances[-1],
                uniforms.random((steps, d + 1)),
                draw_seeds(seeds, steps),
            )
            for chain, (uniforms, seeds) in zip(chains, streams, strict=True)
        ]
        stretches = runner.spread(Walk.run, tasks)
        for chain, stretch in zip(chains, stretches, strict=True):
            chain.append(stretch)
        length += steps
        moves += sum(stretch.moves for stretch in stretches)
        spent = sum(stretch.simulations for stretch in stretches)
        runner.acceptance = moves / (count * (length - 1))
        runner.expected = runner.simulations + spent + count * (affordable - steps) or 1
        runner.record(spent)
    if length < _SHORTEST_CHAIN:
        raise FitError(
            f"the budget ended after {runner.simulations} simulations, before the chains could "
            "run: allow more time or simulations"
        )
    states = np.array([np.concatenate([part.states for part in chain]) for chain in chains])
    by_parameter = states.transpose(2, 0, 1)
    return Outcome(
        samples=states.reshape(-1, d),
        distances=np.concatenate([part.distances for chain in chains for part in chain]),
        thresholds=walk.thresholds,
        acceptance=runner.acceptance,
        effective_sizes=np.array([effective_sample_size(draws) for draws in by_parameter]),
        r_hat=np.array([r_hat(draws) for draws in by_parameter]),
        widths=ProposalWidths(*walk.widths.tolist()),
        cut_short=length < wanted,
    )


def _steps_a_round(runner: Runner, chains: list[list[Stretch]]) -> int:
    states = np.array([chain[-1].states[-1] for chain in chains])
    simulating = runner.simulator.process.seconds(states).sum() / min(runner.workers, len(chains))
    return max(1, int(BATCH_SECONDS / (simulating + _STEP_SECONDS * len(chains))))
