"""Adaptive SMC-ABC by importance sampling, as pure steps.

Each generation simulates independent draws from a proposal, takes the lowest thresholds at which
the rest of the budget can still pay for the wanted effective sample size, and fits the next
proposal to what those thresholds accept. It is finished when the budget is spent, or as soon as
given thresholds are met with that sample size. The caller owns the loop, and may leave it early:

    state = start(prior, target, size, budget)
    while not state.finished:
        points = propose(state, rng)
        state = step(state, points, simulate(prior.parameters(points)))
    outcome = conclude(state, rng)
"""

from dataclasses import dataclass, replace

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.errors import FitError
from moran_engine.inference.candidates import Candidates, effective_sizes
from moran_engine.inference.outcome import Outcome
from moran_engine.inference.population import Population, Proposal
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.proposal import Student

_GENERATION = 600
# The effective sample size needed to fit a proposal.
_FLOOR = 50.0
# Resampling costs a little, which leaves the population worth about half its size.
_ESS_A_SAMPLE = 0.55
_FEWEST_ACCEPTED = 5.0


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    target: Floats | None  # (3,) the thresholds to reach; None lets them adapt
    size: int  # samples wanted
    budget: int  # simulations allowed
    population: Population
    proposal: Proposal
    next_count: int  # the size of the next generation
    expected_simulations: float  # an estimate of all that the run will take
    acceptance: float = 0.0  # of the latest generation
    candidates: Candidates | None = None  # None before the first step
    finished: bool = False


def start(prior: JointPrior, target: Floats | None, size: int, budget: int) -> State:
    return State(
        target=target,
        size=size,
        budget=budget,
        population=Population.empty(prior),
        proposal=prior,
        next_count=min(_GENERATION, max(budget // 8, 10)),
        expected_simulations=budget,
    )


def propose(state: State, rng: np.random.Generator) -> Floats:
    """The next generation's unbounded points (B, d)."""
    return state.proposal.draw(rng, state.next_count)


def step(state: State, points: Floats, distances: Floats) -> State:
    """Take in proposed points (B, d), or the first of them, with their distances (B, 3)."""
    population = state.population.joined(state.proposal, points, distances)
    candidates = Candidates.of(population, np.zeros(3) if state.target is None else state.target)
    state = replace(state, population=population, candidates=candidates)
    goal, remaining = _goal(state.size, state.budget), state.budget - population.size
    if remaining <= 0 or candidates.ess[0] >= goal:
        return replace(state, finished=True)
    chosen = candidates.lowest(min(_FLOOR, goal), goal, remaining)
    accepted = candidates.accepted_from <= chosen
    proposal, expected, count = state.proposal, state.expected_simulations, len(points)
    if candidates.gain[0] > 0:
        needed = population.size + (goal - candidates.ess[0]) / candidates.gain[0] + count
        expected = min(float(needed), state.budget)
    if candidates.ess[chosen] >= _FEWEST_ACCEPTED:
        proposal = Student.fitted(population.points[accepted], candidates.weights[accepted])
    return replace(
        state,
        proposal=proposal,
        next_count=min(remaining, max(count, population.size // 12)),
        expected_simulations=expected,
        acceptance=float(accepted[-count:].mean()),
    )


def conclude(state: State, rng: np.random.Generator) -> Outcome:
    """Equally weighted samples from any state after the first step."""
    population, candidates = state.population, state.candidates
    assert candidates is not None, "take a step first"
    goal = _goal(state.size, population.size)
    # Given thresholds matter more than the sample size, so long as there is a sample at all.
    met = state.target is not None and candidates.ess[0] >= min(_FLOOR, goal)
    chosen = 0 if met else candidates.lowest(goal, goal, 0)
    if candidates.ess[chosen] < 2:
        raise FitError(
            f"the budget ended after {population.size} simulations, too few for a posterior: "
            "allow more time or simulations",
            field="max_simulations",
        )
    accepted = np.flatnonzero(candidates.accepted_from <= chosen)
    values, weights = population.parameters[accepted], candidates.weights[accepted]
    rows = _resample(weights, state.size, rng)
    copies, all_accepted = np.bincount(rows, minlength=accepted.size), np.zeros_like(accepted)
    before = effective_sizes(values, weights, all_accepted, 1)
    after = effective_sizes(values, copies.astype(float), all_accepted, 1)
    return Outcome(
        samples=values[rows],
        distances=population.distances[accepted[rows]],
        thresholds=candidates.thresholds[chosen],
        acceptance=accepted.size / population.size,
        effective_sizes=np.minimum(before, after)[0],
        cut_short=not state.finished,
    )


def _goal(size: int, simulations: int) -> float:
    """The effective sample size to end with. A small budget gives up some for a closer fit."""
    return min(max(_ESS_A_SAMPLE * size, _FLOOR), max(simulations / 10, _FEWEST_ACCEPTED))


def _resample(weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Systematic resampling, shuffled so that any part of the result is a fair sample."""
    cumulative = weights.cumsum()
    marks = (rng.random() + np.arange(size)) / size * cumulative[-1]
    return rng.permutation(cumulative[:-1].searchsorted(marks))
