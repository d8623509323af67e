"""From a fit and the history up to an origin, to draws of a later day's curves.

There is one path for a market and a group: a market is a day of one period.
"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from moran_engine import particles
from moran_engine.auction import Calendar, Day, GroupHistory, History, Period
from moran_engine.auction.periods import hours_on
from moran_engine.cleaning import Suspect, findings, screening
from moran_engine.cleaning.measures import WINDOW
from moran_engine.cleaning.own_bids import Position
from moran_engine.cleaning.part_sizes import PartSizes
from moran_engine.errors import InvalidInputError, MissingValueError
from moran_engine.forecast import adjustments, history_notices
from moran_engine.forecast.bands import spreads
from moran_engine.forecast.crossing import cross_draws
from moran_engine.forecast.day import DayForecast, DrawnPeriod
from moran_engine.forecast.draws import Forecast
from moran_engine.forecast.near_steps import clear_steps, find_near_steps
from moran_engine.forecast.preparation import (
    covariates_of,
    day_count,
    latest_days,
    model_for,
    origin_of,
    prepare,
    too_few_days,
)
from moran_engine.forecast.response_learning import Evidence, learn
from moran_engine.forecast.stretching import levels_after, stretch_curves
from moran_engine.models.sampling import Checkpoint, child_seed
from moran_engine.models.settings import MIN_DAYS, Fit, lookback
from moran_engine.models.table import Model, load
from moran_engine.notices import Code, Notice, of_periods

LATEST_DAYS = WINDOW  # that are checked for all periods together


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
    day = predict_day(
        fit,
        GroupHistory.of_market(history),
        target,
        draws=draws,
        seed=seed,
        skip_missing_covariates=skip_missing_covariates,
        checkpoint=checkpoint,
    )
    return day.period("", checkpoint)


def predict_day(
    fit: Fit,
    group: GroupHistory,
    target: date,
    *,
    draws: int = 1000,
    seed: int | None = None,
    skip_missing_covariates: bool = False,
    checkpoint: Checkpoint = lambda: None,
    days_of: Callable[[Period], tuple[Day, ...]] | None = None,
) -> DayForecast:
    """Draw every period of `target`. The origin is the latest of the periods' own, as in `predict`.

    A period that is late starts from its own last day. One with too few days is left out. Both
    bring a notice. The other arguments are as in `predict`.

    Years of all periods' curves are large. With `days_of`, which gives the days of
    `history_for`, they are read a period at a time, and `group` needs only its `LATEST_DAYS`.
    """
    if all(day_count(one, fit.sides) < MIN_DAYS for one in group.histories.values()):
        raise too_few_days(group, fit.sides)
    group = group.with_own_span()
    origin = max(origin_of(one, fit.sides, target) for one in group.histories.values())
    rng = _generator(fit, group.calendar, origin, target, draws, seed)
    model = model_for(group, fit.settings)

    def read(period: Period) -> _Read:
        checkpoint()
        history = group.history_for(period)
        if days_of:
            history = group.lined_up(replace(history, days=days_of(period)))
        if (days := day_count(history, fit.sides)) < MIN_DAYS:
            return _Read([Notice.of(Code.PERIOD_LEFT_OUT, days=days, needed=MIN_DAYS)])
        history = latest_days(history, fit.sides, lookback(len(group.histories)))
        settings = fit.settings
        if settings.covariates:
            names = covariates_of(group, history, settings.covariates)
            settings = replace(settings, covariates=names)
        try:
            one = prepare(fit, history, target, draws, settings, skip_missing_covariates)
        except MissingValueError as error:
            raise error.in_period(period.label) from None
        own_origin = origin_of(history, fit.sides, target)
        notices = [*history_notices.of_lateness(group, period, own_origin, origin), *one.notices]
        of_model = model.read_period(one.request)
        return _Read(
            notices,
            one.suspects,
            of_model,
            one.position,
            one.sizes,
            one.evidence,
            one.impact_notices,
        )

    found = {period: read(period) for period in group.periods_on(target)}
    kept = {period: one for period, one in found.items() if one.of_model is not None}
    if not kept:
        raise too_few_days(group, fit.sides, among=found)
    drawn = model.draw_day([one.of_model for one in kept.values()], rng, checkpoint)
    factors = [group.history_for(period).impact_factor for period in kept]
    responses = learn([one.evidence for one in kept.values()], factors, origin)
    # A generator of their own, so that adjustments leave the drawn curves as they are.
    (spare,) = rng.spawn(1)
    chances = (spare.permutation(draws) + 0.5) / draws  # the same for a scenario's periods
    shared = [
        *(suspect.notice for suspect in screening.of_whole_days(group)),
        *history_notices.of_group(group, origin, target),
    ]
    suspects = findings.of_group({period.label: one.suspects for period, one in kept.items()})
    notices = of_periods({period.label: one.notices for period, one in found.items()})
    return DayForecast(
        origin=origin,
        target=target,
        horizon=group.calendar.steps(origin, target),
        draws=draws,
        periods=tuple(kept),
        usual_periods=tuple(group.histories),
        hours=tuple(hours_on(target, period, group.time_zone) for period in kept),
        notices=(*findings.notices(suspects), *shared, *notices),
        _drawn={
            period.label: DrawnPeriod(
                draws=own_draws,
                seed=own_seed,
                adjustments=adjustments.in_order(
                    one.sizes.drawn(chances) if one.sizes else None,
                    one.position,
                    response,
                    draws,
                    spare,
                ),
                response=response.with_notices(one.impact_notices),
                notices=(*findings.notices(one.suspects), *one.notices, *shared),
            )
            for (period, one), own_draws, response, own_seed in zip(
                kept.items(), drawn, responses, _seeds(rng, tuple(kept)), strict=True
            )
        },
        _left_out={p.label: one.notices[0].text for p, one in found.items() if p not in kept},
    )


class _Read(NamedTuple):
    notices: Sequence[Notice]
    suspects: Sequence[Suspect] = ()
    of_model: object = None  # None for a period that is left out
    position: Position = Position()
    sizes: PartSizes | None = None
    evidence: Evidence | None = None
    impact_notices: Sequence[Notice] = ()


def _generator(
    fit: Fit, calendar: Calendar, origin: date, target: date, draws: int, seed: int | None
) -> np.random.Generator:
    """The random numbers of one forecast, once it is found to be one that may be made."""
    seed = fit.settings.seed if seed is None else seed
    if draws < 1:
        raise InvalidInputError("draws must be 1 or more", field="draws")
    if seed < 0:
        raise InvalidInputError("seed must be zero or more", field="seed")
    if fit.last_date > origin:
        raise InvalidInputError(
            f"the fit saw curves up to {fit.last_date}, after the origin {origin}; "
            "fit again as of the origin",
            field="fit",
        )
    horizon = calendar.steps(origin, target)
    if horizon < 1:
        raise InvalidInputError(
            f"the target {target} must lie after the origin {origin}", field="target"
        )
    # With the dates in the seed, no run of forecasts shares one simulation error.
    return np.random.default_rng([seed, origin.toordinal(), horizon])


def _seeds(rng: np.random.Generator, periods: Sequence[Period]) -> list[list[int]]:
    """One for each period's curves. A lone period's does not depend on its label."""
    seed = child_seed(rng)
    if len(periods) == 1:
        return [[seed]]
    return [[seed, zlib.crc32(one.label.encode())] for one in periods]


def compile_kernels() -> None:
    """Compile, or load from the cache, all compiled code, so that no later call has to."""
    particles.compile_kernels()
    screening.compile_kernels()
    kernels = cross_draws, spreads, find_near_steps, clear_steps, levels_after, stretch_curves
    for kernel in kernels:
        kernel.load()
    for model in Model:
        load(model).compile_kernels()
