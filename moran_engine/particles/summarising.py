"""Simulated paths reduced to their summaries as they run: what a sampler asks of the process."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from moran_engine.arrays import Floats
from moran_engine.particles.checks import LARGEST, SMALLEST, checked_vector
from moran_engine.particles.kernels.grid import cells_of
from moran_engine.particles.kernels.summaries import summarise_paths

Seeds = NDArray[np.uint64]

_LOWEST = np.array([SMALLEST, 0.0, SMALLEST, SMALLEST])
_HIGHEST = np.array([LARGEST, 1.0, LARGEST, LARGEST])


@dataclass(frozen=True)
class PathSummaries:
    """Summaries of B paths: mean jumps (B,), mean curves (B, grid) and volatility (B,)."""

    jumps: Floats
    mean_curves: Floats
    volatility: Floats


@dataclass(frozen=True)
class Process:
    """Stationary paths of n particles over `steps` days. The table is empty for a Beta base."""

    n: int
    steps: int
    table_masses: Floats
    table_cells: NDArray[np.uint32]

    @classmethod
    def of(cls, n: int, steps: int, atoms: Floats | None = None) -> "Process":
        table = np.empty(0) if atoms is None else checked_vector("atoms", atoms, 0.0, 1.0)
        values, counts = np.unique(table, return_counts=True)
        return cls(n, steps, counts.astype(np.float64), cells_of(values).astype(np.uint32))

    def summarise(self, parameters: Floats, seeds: Seeds) -> PathSummaries:
        """One path for each seed (B,) and row of (theta, p, alpha, beta), or (theta, p)."""
        columns = 2 if self.table_masses.size else 4
        held = np.fmin(np.fmax(parameters, _LOWEST[:columns]), _HIGHEST[:columns], order="C")
        # Copies, because arrays that came through Dask can be read-only.
        scalars, curves = summarise_paths(
            self.n,
            self.steps,
            held.reshape(seeds.size, columns),
            seeds.copy(),
            self.table_masses.copy(),
            self.table_cells.copy(),
        )
        return PathSummaries(scalars[:, 0], curves, scalars[:, 1])

    def seconds(self, parameters: Floats) -> Floats:
        """A rough cost (B,) of each path on a current core: enough to size batches of work."""
        theta, p = parameters[:, 0].clip(SMALLEST, LARGEST), parameters[:, 1].clip(0, 1)
        atoms = theta * np.log1p(self.n / theta)
        born = atoms - theta * np.log1p(self.n * (1 - p) / theta)
        nanoseconds = 200 + self.n * (1 + 3 * p) + 5 * (atoms + born)
        seconds: Floats = 15e-6 + 1e-9 * self.steps * nanoseconds
        return seconds
