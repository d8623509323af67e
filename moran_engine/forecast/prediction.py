"""From a fit and the history up to an origin, to draws of a later day's curves."""

from datetime import date

import numpy as np

from moran_engine import particles
from moran_engine.auction import Calendar, History
from moran_engine.cleaning import findings, screening
from moran_engine.errors import InvalidInputError
from moran_engine.forecast.bands import spreads
from moran_engine.forecast.crossing import cross_draws
from moran_engine.forecast.draws import Forecast
from moran_engine.forecast.near_steps import clear_steps, find_near_steps
from moran_engine.forecast.preparation import origin_of, prepare, usable
from moran_engine.models.sampling import Checkpoint
from moran_engine.models.settings import Fit
from moran_engine.models.table import Model, load


def predict(
    fit: Fit,
    history: History,
    target: date,
    *,
    draws: int = 1000,
    seed: int | None = None,
    skip_missing_covariates: bool = False,
    checkpoint: Checkpoint = lambda: None,
) -> Forecast:
    """Draw the curves of `target`. The origin is the last day that has all the fitted sides, or a
    later one before the target that has its published price.

    To start earlier, pass `history.until(day)` with a fit that saw nothing later. A covariate that
    has no value for the origin or the target is an error, unless it may be skipped. `checkpoint` is
    called between pieces of the work, and may raise to stop it.
    """
    usable(history, fit.sides)
    origin = origin_of(history, fit.sides, target)
    rng = generator(fit, history.calendar, origin, target, draws, seed)
    prepared = prepare(fit, history, target, draws, fit.settings, skip_missing_covariates)
    prices, quantities = load(fit.settings.model).draw(prepared.request, rng, checkpoint)
    prepared.position.take_from(quantities)
    return Forecast(
        origin=origin,
        target=target,
        horizon=history.calendar.steps(origin, target),
        prices=prices,
        quantities=quantities,
        warnings=(*findings.warnings(prepared.suspects), *prepared.warnings),
    )


def generator(
    fit: Fit, calendar: Calendar, origin: date, target: date, draws: int, seed: int | None
) -> np.random.Generator:
    """The random numbers of one forecast, once it is found to be one that may be made."""
    seed = fit.settings.seed if seed is None else seed
    if draws < 1 or seed < 0:
        raise InvalidInputError("draws must be 1 or more, and seed zero or more")
    if fit.last_date > origin:
        raise InvalidInputError(
            f"the fit saw curves up to {fit.last_date}, after the origin {origin}; "
            "fit again as of the origin"
        )
    horizon = calendar.steps(origin, target)
    if horizon < 1:
        raise InvalidInputError(f"the target {target} must lie after the origin {origin}")
    # With the dates in the seed, no run of forecasts shares one simulation error.
    return np.random.default_rng([seed, origin.toordinal(), horizon])


def compile_kernels() -> None:
    """Compile, or load from the cache, all compiled code, so that no later call has to."""
    particles.compile_kernels()
    screening.compile_kernels()
    for kernel in (cross_draws, spreads, find_near_steps, clear_steps):
        kernel.load()
    for model in Model:
        load(model).compile_kernels()
