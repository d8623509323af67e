"""Rejection from the prior, as pure steps: how Algorithm 1 finds the first states of its chains."""

from dataclasses import dataclass, replace

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.errors import FitError
from moran_engine.inference.mismatch import no_first_state
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.walk import Trace


@dataclass(frozen=True, eq=False)
class State:
    prior: JointPrior
    thresholds: Floats  # (3,) absolute
    accepted: Trace
    tried: int
    nearest: Floats  # (3,) each summary's least distance
    matches: Floats  # (3,) how often each summary was within its threshold


def start(prior: JointPrior, thresholds: Floats) -> State:
    none = Trace(np.empty((0, len(prior.laws))), np.empty((0, 3)))
    return State(prior, thresholds, none, 0, np.full(3, np.inf), np.zeros(3))


def step(state: State, points: Floats, distances: Floats) -> State:
    """Take in unbounded points (B, d) from the prior, with their distances (B, 3)."""
    within = distances <= state.thresholds
    kept = within.all(axis=1) & state.prior.allows(points)
    return replace(
        state,
        accepted=Trace(
            np.vstack([state.accepted.states, state.prior.parameters(points[kept])]),
            np.vstack([state.accepted.distances, distances[kept]]),
        ),
        tried=state.tried + len(points),
        nearest=np.minimum(state.nearest, distances.min(axis=0)),
        matches=state.matches + within.sum(axis=0),
    )


def conclude(state: State, simulations: int) -> Trace:
    """The accepted parameters. `simulations`, those of the whole fit, are for the error."""
    if not len(state.accepted.states):
        raise FitError(
            no_first_state(simulations, state.thresholds, state.nearest, state.matches),
            field="thresholds",
        )
    return state.accepted
