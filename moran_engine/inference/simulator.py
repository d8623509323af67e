"""From parameters to distances from the data. Small and picklable: this is what workers get."""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.inference.summaries import Summaries, curve_distance
from moran_engine.particles.summarising import Process, Seeds

# Mean curves are 4 kB each; this many stay in the processor's cache.
_ROWS_AT_ONCE = 128


@dataclass(frozen=True)
class Simulator:
    observed: Summaries
    process: Process

    def distances(self, parameters: Floats, seeds: Seeds) -> Floats:
        """Jumps, shape and volatility distances (B, 3) of one path a row and seed."""
        distances = np.zeros((seeds.size, 3))
        for first in range(0, seeds.size, _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            paths = self.process.summarise(parameters[rows], seeds[rows])
            distances[rows, 0] = np.abs(paths.jumps - self.observed.jumps)
            distances[rows, 1] = curve_distance(paths.mean_curves, self.observed.mean_curve)
            if self.observed.volatility is not None:
                distances[rows, 2] = np.abs(paths.volatility - self.observed.volatility)
        return distances


def draw_seeds(rng: np.random.Generator, count: int) -> Seeds:
    """A seed for every path, so that results do not depend on how paths are shared out."""
    return rng.integers(2**64, size=count, dtype=np.uint64)
