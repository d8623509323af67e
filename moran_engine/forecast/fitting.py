"""From a history to each side's posterior."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from moran_engine.auction import History, Side
from moran_engine.errors import FitError, InsufficientDataError, MissingValueError
from moran_engine.forecast import anchored, paper
from moran_engine.forecast.sampling import child_seed
from moran_engine.forecast.settings import LOOKBACK, MIN_DAYS, Fit, FitSettings, Model
from moran_engine.inference import Posterior, Progress, infer, summarise

Monitor = Callable[[Progress], bool]

SHORT_HISTORY = 90


def usable(history: History, sides: tuple[Side, ...]) -> History:
    """The days that a model reads: the latest ones that have all of `sides`."""
    days = history.complete(sides).days[-LOOKBACK:] if sides else ()
    if len(days) < MIN_DAYS:
        wanted = " and ".join(sides) or "any"
        raise InsufficientDataError(
            f"the history has {len(days)} days with {wanted} curves, and at least {MIN_DAYS} "
            "are needed; push more days"
        )
    return replace(history, days=days)


def history_warnings(history: History) -> list[str]:
    if len(history.days) >= SHORT_HISTORY:
        return []
    return [
        f"the history is short ({len(history.days)} days; {SHORT_HISTORY} or more are better): "
        "it may hold no example of a large move, so trust the tails less"
    ]


def check_fit(history: History, settings: FitSettings) -> None:
    """Raise at once what `fit_model` would raise before its first simulation."""
    usable(history, history.sides)
    for name in settings.covariates or ():
        if not history.covariates.get(name):
            raise MissingValueError(f"the market has no covariate {name!r}; set its values first")


def fit_model(
    history: History,
    settings: FitSettings | None = None,
    *,
    workers: int = 1,
    monitor: Monitor | None = None,
) -> Fit:
    """Fit each side that has curves.

    `monitor` hears of progress several times a second. It returns False once the time is up, and
    the fit then ends with what it has; to cancel, it raises.
    """
    settings = settings or FitSettings()
    check_fit(history, settings)
    sides = history.sides
    history = usable(history, sides)
    settings = _in_effect(history, settings)
    consecutive = np.diff(history.calendar.numbers([day.date for day in history.days])) == 1
    rng = np.random.default_rng(settings.seed)
    n = _particles(history, sides, settings)
    posteriors: dict[Side, Posterior] = {}
    warnings = history_warnings(history)
    for side in sides:
        if settings.model == Model.PAPER:
            shapes, atoms = paper.shapes(history, sides, side, n), None
        else:
            shapes, atoms = anchored.shapes(history, sides, side, n)
        try:
            posteriors[side] = infer(
                summarise(shapes, consecutive),
                settings.abc,
                seed=child_seed(rng),
                atoms=atoms,
                workers=workers,
                monitor=_share(monitor, list(posteriors.values()), len(sides)),
            )
        except FitError as error:
            raise FitError(f"{side}: {error}") from error
        warnings += [f"{side}: {warning}" for warning in posteriors[side].warnings]
    return Fit(
        settings=settings,
        last_date=history.days[-1].date,
        particles=n,
        posteriors=posteriors,
        warnings=tuple(warnings),
    )


def _in_effect(history: History, settings: FitSettings) -> FitSettings:
    if settings.model == Model.ANCHORED:
        names = settings.covariates
        if names is None:
            names = tuple(name for name, values in history.covariates.items() if values)
        return replace(settings, covariates=tuple(sorted(set(names))))
    if settings.particles is None and settings.jump_tolerance is None:
        return replace(settings, jump_tolerance=paper.JUMP_TOLERANCE)
    return settings


def _particles(history: History, sides: tuple[Side, ...], settings: FitSettings) -> int:
    if settings.model == Model.ANCHORED:
        return anchored.PARTICLES
    if settings.particles is not None:
        return settings.particles
    return paper.calibrate(history, sides, settings.jump_tolerance or paper.JUMP_TOLERANCE)


def _share(monitor: Monitor | None, done: list[Posterior], sides: int) -> Monitor | None:
    """Report one side's progress as part of the whole fit's."""
    if monitor is None:
        return None
    earlier = sum(posterior.diagnostics.simulations for posterior in done)

    def report(progress: Progress) -> bool:
        fraction = (len(done) + progress.fraction) / sides
        simulations = earlier + progress.simulations
        return monitor(replace(progress, simulations=simulations, fraction=fraction))

    return report
