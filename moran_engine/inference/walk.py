"""The kernel of the paper's Algorithm 1: a random walk that moves when a simulation matches."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.simulator import Simulator
from moran_engine.particles.summarising import Seeds

_NORMAL = NormalDist()
_TINY = 1e-300


@dataclass(frozen=True)
class Trace:
    """Consecutive states (K, d) of one chain with their distances (K, 3), and what they cost."""

    states: Floats
    distances: Floats
    simulations: int = 0
    moves: int = 0


@dataclass(frozen=True)
class Walk:
    """The transition kernel, given proposal widths (d,) and absolute thresholds (3,)."""

    simulator: Simulator
    prior: JointPrior
    widths: Floats
    thresholds: Floats

    def run(self, state: Floats, distance: Floats, uniforms: Floats, seeds: Seeds) -> Trace:
        """K steps from `state`, on d + 1 uniforms (K, d + 1) and one seed (K,) each."""
        steps = [
            _TruncatedStep(width, *bounds)
            for width, bounds in zip(self.widths.tolist(), self.prior.bounds(), strict=True)
        ]
        current = state.tolist()
        height = self._log_height(steps, current)
        states, distances = np.empty((seeds.size, state.size)), np.empty((seeds.size, 3))
        simulations = moves = 0
        for i, (coin, *shares) in enumerate(uniforms.tolist()):
            proposed = [s.draw(x, u) for s, x, u in zip(steps, current, shares, strict=True)]
            proposed_height = self._log_height(steps, proposed)
            # Both tests must pass, so the cheap one goes first and often saves the simulation.
            if math.log1p(-coin) <= proposed_height - height:
                simulations += 1
                found = self.simulator.distances(np.array([proposed]), seeds[i : i + 1])[0]
                if (found <= self.thresholds).all():
                    current, height, distance = proposed, proposed_height, found
                    moves += 1
            states[i], distances[i] = current, distance
        return Trace(states, distances, simulations, moves)

    def _log_height(self, steps: list["_TruncatedStep"], state: list[float]) -> float:
        """Log of prior / proposal mass: the Metropolis-Hastings ratio is a ratio of these.

        A truncated normal step is symmetric but for its normalising mass.
        """
        masses = (step.mass(value) for step, value in zip(steps, state, strict=True))
        return self.prior.log_kernel(state) - sum(map(math.log, masses))


@dataclass(frozen=True)
class _TruncatedStep:
    width: float
    low: float
    high: float

    def mass(self, centre: float) -> float:
        scale = self.width * math.sqrt(2)
        return (math.erf((self.high - centre) / scale) - math.erf((self.low - centre) / scale)) / 2

    def draw(self, centre: float, uniform: float) -> float:
        level = _NORMAL.cdf((self.low - centre) / self.width) + uniform * self.mass(centre)
        value = centre + self.width * _NORMAL.inv_cdf(min(max(level, _TINY), 1 - 2**-53))
        return min(max(value, self.low, _TINY), self.high)
