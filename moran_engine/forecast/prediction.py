"""From a fit and the history up to an origin, to draws of a later day's curves."""

from datetime import date

import numpy as np

from moran_engine import particles
from moran_engine.auction import Calendar, History
from moran_engine.errors import InvalidInputError
from moran_engine.forecast.bands import spreads
from moran_engine.forecast.crossing import cross_draws
from moran_engine.forecast.draws import Forecast
from moran_engine.forecast.fitting import history_warnings, usable
from moran_engine.models.covariates import with_covariates
from moran_engine.models.protocol import DrawRequest, ModelSettings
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
    checkpoint: Checkpoint = lambda: None,
) -> Forecast:
    """Draw the curves of `target`. The origin is the last day that has all the fitted sides.

    To start earlier, pass `history.until(day)` with a fit that saw nothing later. `checkpoint` is
    called between pieces of the work, and may raise to stop it.
    """
    history = usable(history, fit.sides)
    origin = history.days[-1].date
    rng = generator(fit, history.calendar, origin, target, draws, seed)
    request, warnings = draw_request(fit, history, target, draws, fit.settings)
    prices, quantities = load(fit.settings.model).draw(request, rng, checkpoint)
    return Forecast(
        origin=origin,
        target=target,
        horizon=request.horizon,
        prices=prices,
        quantities=quantities,
        warnings=warnings,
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


def draw_request(
    fit: Fit, history: History, target: date, draws: int, settings: ModelSettings
) -> tuple[DrawRequest, tuple[str, ...]]:
    """What the model is asked, from a usable history, and the reasons to trust its answer less."""
    days, calendar = len(history.days), history.calendar
    history = with_covariates(history, settings.covariates or (), target)
    request = DrawRequest(
        history=history,
        target=target,
        timeline=calendar.timeline(np.append(history.steps, calendar.number(target))),
        settings=settings,
        particles=fit.particles,
        posteriors={side: fit.posteriors[side] for side in fit.sides},
        draws=draws,
    )
    warnings = history_warnings(history) + _warnings(fit, history, target, request.horizon)
    if len(history.days) < days:
        warnings.append(
            f"a covariate is missing on {days - len(history.days)} of the past {days} days"
        )
    return request, tuple(warnings)


def compile_kernels() -> None:
    """Compile, or load from the cache, all compiled code, so that no later call has to."""
    particles.compile_kernels()
    for kernel in (cross_draws, spreads):
        kernel.load()
    for model in Model:
        load(model).compile_kernels()


def _warnings(fit: Fit, history: History, target: date, horizon: int) -> list[str]:
    last = history.days[-1]
    warnings = [
        f"the {side} curve of {last.date} has no bids; if it is a placeholder, delete it"
        for side in fit.sides
        if not len(last.curve(side).prices)
    ]
    if all(day.date.weekday() != target.weekday() for day in history.days):
        warnings.append(
            f"the history has no {target:%A}; if there is no auction then, set the market's "
            "trading weekdays"
        )
    if 3 * horizon > len(history.days):
        warnings.append(
            f"{len(history.days)} days of history say little about a horizon of {horizon}; "
            "the spread is extrapolated"
        )
    return warnings
