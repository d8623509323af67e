"""From a history to each side's posterior."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from itertools import repeat
from threading import Lock

import numpy as np
from joblib.parallel import get_active_backend

from moran_engine.arrays import Floats
from moran_engine.auction import History, Side
from moran_engine.cleaning import findings
from moran_engine.errors import FitError, MissingValueError
from moran_engine.forecast.preparation import cleaned, history_warnings, latest_inputs, usable
from moran_engine.inference import Posterior, Progress, Summaries, infer, summarise
from moran_engine.models.protocol import Samples
from moran_engine.models.sampling import child_seed
from moran_engine.models.settings import Fit, FitSettings
from moran_engine.models.table import load

Monitor = Callable[[Progress], bool]
Observed = tuple[Summaries, Floats | None]  # and the table of atoms, if the model has one


def check_fit(history: History, settings: FitSettings) -> None:
    """Raise at once what `fit_model` would raise before its first simulation."""
    usable(history, history.sides)
    require_stored(history, settings.covariates or ())


def require_stored(history: History, covariates: Sequence[str]) -> None:
    for name in covariates:
        if not history.covariates.get(name):
            stored = ", ".join(map(repr, sorted(history.covariates))) or "none"
            raise MissingValueError(
                f"the market has no covariate {name!r} (it has {stored}); set its values first"
            )


def fit_model(
    history: History,
    settings: FitSettings | None = None,
    *,
    workers: int = 1,
    monitor: Monitor | None = None,
) -> Fit:
    """Fit each side that has curves.

    `monitor` hears of progress several times a second, perhaps from another thread. It returns
    False once the time is up, and the fit then ends with what it has; to cancel, it raises.
    """
    settings = settings or FitSettings()
    check_fit(history, settings)
    sides = history.sides
    last_date = usable(history, sides).days[-1].date
    found = cleaned(history.until(last_date), sides)
    history = found.history
    settings = in_effect(history, settings)
    n = load(settings.model).particles(history, sides, settings)
    learnt = hyperparameters([history], sides, settings, monitor)
    observe = partial(observed, history, sides, settings, n)
    fit = fit_sides(observe, sides, settings, n, last_date, workers, monitor)
    warnings = (*findings.warnings(found.suspects), *history_warnings(history), *fit.warnings)
    return replace(fit, warnings=warnings, hyperparameters=learnt)


def hyperparameters(
    periods: Sequence[History],
    sides: tuple[Side, ...],
    settings: FitSettings,
    monitor: Monitor | None,
) -> Samples:
    """The monitor may cancel this step, but not cut it short."""
    inputs = [latest_inputs(one, sides, settings.covariates or ())[0] for one in periods]
    rng = np.random.default_rng([settings.seed, 1])
    return load(settings.model).learn(inputs, rng, lambda: monitor and monitor(Progress(0, 0, 0)))


def observed(
    history: History, sides: Sequence[Side], settings: FitSettings, n: int, side: Side
) -> Observed:
    shapes, atoms = load(settings.model).shapes(history, sides, side, n)
    return summarise(shapes, np.diff(history.steps[-shapes.shape[1] :]) == 1), atoms


def fit_sides(
    observe: Callable[[Side], Observed],
    sides: tuple[Side, ...],
    settings: FitSettings,
    n: int,
    last_date: date,
    workers: int,
    monitor: Monitor | None,
) -> Fit:
    rng = np.random.default_rng(settings.seed)
    seeds = {side: child_seed(rng) for side in sides}
    progress = _JointProgress(monitor, len(sides))

    def fit_side(side: Side, workers: int) -> Posterior:
        summaries, atoms = observe(side)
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
            raise FitError(f"{side}: {error}") from error

    if _side_by_side(settings, sides, workers):
        with ThreadPoolExecutor(len(sides)) as threads:
            found = list(threads.map(fit_side, sides, repeat(workers // len(sides))))
    else:
        found = [fit_side(side, workers) for side in sides]
    posteriors = dict(zip(sides, found, strict=True))
    warnings = [f"{side}: {warning}" for side in sides for warning in posteriors[side].warnings]
    return Fit(
        settings=settings,
        last_date=last_date,
        particles=n,
        posteriors=posteriors,
        warnings=tuple(warnings),
    )


def in_effect(history: History, settings: FitSettings) -> FitSettings:
    return replace(settings, **load(settings.model).defaults(history, settings))


def _side_by_side(settings: FitSettings, sides: tuple[Side, ...], workers: int) -> bool:
    """Whether each side should get half of the workers, instead of all of them in turn.

    Where paths are short the sampler's own serial work counts, and one side's then hides behind
    the other's simulations. A cluster's backend holds in one thread only.
    """
    local = getattr(get_active_backend(prefer="threads")[0], "uses_threads", False)
    return load(settings.model).short_paths and len(sides) == 2 and workers % 2 == 0 and local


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
