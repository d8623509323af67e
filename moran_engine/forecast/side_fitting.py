"""Fitting the particles of each side by ABC, in turn or side by side."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import repeat
from threading import Lock

import numpy as np
from joblib.parallel import get_active_backend

from moran_engine.arrays import Floats
from moran_engine.auction import Side
from moran_engine.errors import FitError
from moran_engine.inference import Posterior, Progress, Summaries, infer
from moran_engine.models.sampling import child_seed
from moran_engine.models.settings import FitSettings
from moran_engine.models.variants import model_of

Monitor = Callable[[Progress], bool]
Observed = tuple[Summaries, Floats | None]  # and the table of atoms, if the model has one


def fit_sides(
    observed: Mapping[Side, Observed], settings: FitSettings, workers: int, monitor: Monitor | None
) -> dict[Side, Posterior]:
    sides, rng = tuple(observed), np.random.default_rng(settings.seed)
    seeds = {side: child_seed(rng) for side in sides}
    progress = _JointProgress(monitor, len(sides))

    def fit_side(side: Side, workers: int) -> Posterior:
        summaries, atoms = observed[side]
        try:
            return infer(
                summaries,
                settings.abc,
                seed=seeds[side],
                atoms=atoms,
                workers=workers,
                monitor=partial(progress.report, side),
            )
        except FitError as error:
            raise error.prefixed(f"{side}: ", side=side) from error

    if _side_by_side(settings, sides, workers):
        with ThreadPoolExecutor(len(sides)) as threads:
            found = list(threads.map(fit_side, sides, repeat(workers // len(sides))))
    else:
        found = [fit_side(side, workers) for side in sides]
    return dict(zip(sides, found, strict=True))


def _side_by_side(settings: FitSettings, sides: tuple[Side, ...], workers: int) -> bool:
    """Whether each side should get half of the workers, instead of all of them in turn.

    Where paths are short the sampler's own serial work counts, and one side's then hides behind
    the other's simulations. A cluster's backend holds in one thread only.
    """
    local = getattr(get_active_backend(prefer="threads")[0], "uses_threads", False)
    return model_of(settings).short_paths and len(sides) == 2 and workers % 2 == 0 and local


@dataclass
class _JointProgress:
    """Adds up the sides' progress for one monitor, which is never called twice at once."""

    monitor: Monitor | None
    sides: int
    _latest: dict[Side, Progress] = field(default_factory=dict)
    _lock: Lock = field(default_factory=Lock)
    _cancelled: BaseException | None = None

    def report(self, side: Side, progress: Progress) -> bool:
        with self._lock:
            if self._cancelled is not None:
                raise self._cancelled
            self._latest[side] = progress
            simulations = sum(one.simulations for one in self._latest.values())
            fraction = sum(one.fraction for one in self._latest.values()) / self.sides
            try:
                joint = replace(progress, simulations=simulations, fraction=fraction)
                return self.monitor is None or self.monitor(joint)
            except BaseException as error:
                self._cancelled = error
                raise
