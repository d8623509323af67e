"""The paper's Algorithm 1 in parallel chains, as pure steps.

Each chain has random streams of its own, so rounds of any length give one result. The caller owns
the loop, and may run a round's walks wherever it likes:

    state = start(first_states, chains)
    while state.length < wanted:
        moves = propose(state, streams, steps)
        state = step(state, [walk.run(*chain) for chain in moves])
    outcome = conclude(state, walk, wanted, simulations)
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.errors import FitError
from moran_engine.inference.convergence import effective_sample_size, r_hat
from moran_engine.inference.outcome import Outcome
from moran_engine.inference.settings import ProposalWidths
from moran_engine.inference.simulator import draw_seeds
from moran_engine.inference.walk import Trace, Walk
from moran_engine.particles.summarising import Seeds

_SHORTEST_CHAIN = 4


@dataclass(frozen=True, eq=False)
class State:
    rounds: tuple[Sequence[Trace], ...]  # by round, then by chain
    length: int = 1  # of each chain
    moves: int = 0  # of all chains

    @property
    def positions(self) -> Floats:
        """(chains, d) where the chains stand."""
        return np.array([trace.states[-1] for trace in self.rounds[-1]])

    @property
    def acceptance(self) -> float:
        return self.moves / (len(self.rounds[0]) * max(self.length - 1, 1))


def start(first_states: Trace, chains: int) -> State:
    """Chains share first states where there are too few."""
    rows = np.arange(chains)[:, None] % len(first_states.states)
    return State(([Trace(first_states.states[row], first_states.distances[row]) for row in rows],))


def propose(
    state: State, streams: Sequence[Sequence[np.random.Generator]], steps: int
) -> list[tuple[Floats, Floats, Floats, Seeds]]:
    """The arguments of `Walk.run` for each chain, from that chain's two generators."""
    return [
        (
            trace.states[-1],
            trace.distances[-1],
            uniforms.random((steps, trace.states.shape[1] + 1)),
            draw_seeds(seeds, steps),
        )
        for trace, (uniforms, seeds) in zip(state.rounds[-1], streams, strict=True)
    ]


def step(state: State, traces: Sequence[Trace]) -> State:
    """Take in one round: an equally long trace for each chain."""
    moves = sum(trace.moves for trace in traces)
    return State((*state.rounds, traces), state.length + len(traces[0].states), state.moves + moves)


def conclude(state: State, walk: Walk, wanted: int, simulations: int) -> Outcome:
    """All states of all chains. `simulations`, those of the whole fit, are for the error."""
    if state.length < _SHORTEST_CHAIN:
        raise FitError(
            f"the budget ended after {simulations} simulations, before the chains could run: "
            "allow more time or simulations",
            field="max_simulations",
        )
    chains = list(zip(*state.rounds, strict=True))
    states = np.array([np.concatenate([trace.states for trace in chain]) for chain in chains])
    by_parameter = states.transpose(2, 0, 1)
    return Outcome(
        samples=states.reshape(-1, states.shape[2]),
        distances=np.concatenate([trace.distances for chain in chains for trace in chain]),
        thresholds=walk.thresholds,
        acceptance=state.acceptance,
        effective_sizes=np.array([effective_sample_size(draws) for draws in by_parameter]),
        r_hat=np.array([r_hat(draws) for draws in by_parameter]),
        widths=ProposalWidths(*walk.widths.tolist()),
        cut_short=state.length < wanted,
    )
