"""Adaptive SMC-ABC by importance sampling.

Each generation simulates independent draws from a proposal, takes the lowest thresholds at which
the rest of the budget can still pay for the wanted effective sample size, and fits the next
proposal to what those thresholds accept. It stops when the budget is spent, or as soon as given
thresholds are met with that sample size.
"""

from dataclasses import replace

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.errors import FitError
from moran_engine.inference.ladder import Ladder, effective_sizes
from moran_engine.inference.outcome import Outcome
from moran_engine.inference.population import Population, Proposal
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.proposal import Student
from moran_engine.inference.runner import Runner
from moran_engine.inference.simulator import draw_seeds

_GENERATION = 600
# The effective sample size needed to fit a proposal.
_FLOOR = 50.0
# Resampling costs a little, which leaves the population worth about half its size.
_WORTH_A_SAMPLE = 0.55
_FEWEST_ACCEPTED = 5.0


def sample_smc(
    runner: Runner,
    prior: JointPrior,
    target: Floats | None,
    size: int,
    budget: int,
    rng: np.random.Generator,
) -> Outcome:
    """`size` samples within the `target` thresholds (3,), or as close as `budget` allows."""
    aim = np.zeros(3) if target is None else target
    goal = _goal(size, budget)
    population = Population.empty(prior)
    proposal: Proposal = prior
    afterwards = runner.expected - budget
    count = min(_GENERATION, max(budget // 8, 10))
    while True:
        points = proposal.draw(rng, count)
        distances = runner.distances(prior.parameters(points), draw_seeds(rng, count))
        population = population.joined(proposal, points[: len(distances)], distances)
        ladder = Ladder.of(population, aim)
        remaining = budget - population.size
        finished = remaining <= 0 or ladder.worth[0] >= goal
        if finished or runner.out_of_time:
            outcome = _conclude(population, ladder, target is not None, size, rng)
            return replace(outcome, cut_short=not finished)
        rung = ladder.lowest(min(_FLOOR, goal), goal, remaining)
        accepted = ladder.rungs <= rung
        runner.acceptance = float(accepted[-count:].mean())
        if ladder.gain[0] > 0:
            needed = population.size + (goal - ladder.worth[0]) / ladder.gain[0] + count
            runner.expected = afterwards + min(float(needed), budget)
        if ladder.worth[rung] >= _FEWEST_ACCEPTED:
            proposal = Student.fitted(population.points[accepted], ladder.weights[accepted])
        count = min(remaining, max(count, population.size // 12))


def _goal(size: int, simulations: int) -> float:
    """The effective sample size to end with. A small budget gives up some for a closer fit."""
    return min(max(_WORTH_A_SAMPLE * size, _FLOOR), max(simulations / 10, _FEWEST_ACCEPTED))


def _conclude(
    population: Population,
    ladder: Ladder,
    given: bool,
    size: int,
    rng: np.random.Generator,
) -> Outcome:
    goal = _goal(size, population.size)
    # Given thresholds matter more than the sample size, so long as there is a sample at all.
    rung = 0 if given and ladder.worth[0] >= min(_FLOOR, goal) else ladder.lowest(goal, goal, 0)
    if ladder.worth[rung] < 2:
        raise FitError(
            f"the budget ended after {population.size} simulations, too few for a posterior: "
            "allow more time or simulations"
        )
    accepted = np.flatnonzero(ladder.rungs <= rung)
    chosen = _resample(ladder.weights[accepted], size, rng)
    values, copies = population.parameters[accepted], np.bincount(chosen, minlength=accepted.size)
    one_rung = np.zeros(accepted.size, np.int64)
    before = effective_sizes(values, ladder.weights[accepted], one_rung, 1)
    after = effective_sizes(values, copies.astype(float), one_rung, 1)
    return Outcome(
        samples=values[chosen],
        distances=population.distances[accepted[chosen]],
        thresholds=ladder.thresholds[rung],
        acceptance=accepted.size / population.size,
        effective_sizes=np.minimum(before, after)[0],
    )


def _resample(weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Systematic resampling, shuffled so that any part of the result is a fair sample."""
    cumulative = weights.cumsum()
    marks = (rng.random() + np.arange(size)) / size * cumulative[-1]
    return rng.permutation(cumulative[:-1].searchsorted(marks))
