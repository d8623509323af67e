"""Running simulations: in short batches, on any joblib backend, under the caller's eye."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed

from moran_engine.arrays import Floats
from moran_engine.inference.posterior import Progress
from moran_engine.inference.simulator import Simulator
from moran_engine.particles.summarising import Seeds

R = TypeVar("R")

BATCH_SECONDS = 0.25


@dataclass
class Runner:
    """One fit's account of work. `expected` and `acceptance` are the loop's to update."""

    simulator: Simulator
    workers: int
    monitor: Callable[[Progress], bool] | None
    expected: float
    acceptance: float = 0.0
    simulations: int = 0
    out_of_time: bool = False
    _fraction: float = 0.0

    def spread(self, task: Callable[..., R], arguments: Sequence[tuple[Any, ...]]) -> list[R]:
        """The only call to joblib. Threads by default, as the kernels release the GIL.

        Every batch is consumed in full, so a fit that is cancelled leaves nothing running.
        """
        parallel = Parallel(n_jobs=self.workers, prefer="threads", batch_size=1)
        return list(parallel(delayed(task)(*each) for each in arguments))

    def record(self, simulations: int) -> None:
        """Count a finished batch and ask the monitor whether to go on."""
        self.simulations += simulations
        self._fraction = max(self._fraction, min(1.0, self.simulations / self.expected))
        progress = Progress(self.simulations, self._fraction, self.acceptance)
        if self.monitor is not None and not self.monitor(progress):
            self.out_of_time = True

    def distances(self, parameters: Floats, seeds: Seeds) -> Floats:
        """Distances (B, 3) of each row's path; of the first rows only if time runs out."""
        work = self.simulator.process.seconds(parameters).cumsum()
        batches = int(np.ceil(work[-1] / (BATCH_SECONDS * self.workers)))
        shares = np.linspace(0, work[-1], batches * self.workers + 1)[1:-1]
        parts = [
            rows for rows in np.split(np.arange(seeds.size), work.searchsorted(shares)) if rows.size
        ]
        done: list[Floats] = []
        for first in range(0, len(parts), self.workers):
            batch = parts[first : first + self.workers]
            tasks = [(self.simulator, parameters[rows], seeds[rows]) for rows in batch]
            done += self.spread(Simulator.distances, tasks)
            self.record(sum(rows.size for rows in batch))
            if self.out_of_time:
                break
        return np.concatenate(done)
