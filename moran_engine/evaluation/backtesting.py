"""Rolling-origin backtests of one market.

Each origin's forecast comes from `fit_model` and `predict`, as a live one does, and they are
handed a history that ends at the origin: nothing later can reach them.
"""

from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np

from moran_engine.auction import History, Period, Side
from moran_engine.errors import InsufficientDataError, InvalidInputError, MissingValueError
from moran_engine.evaluation.past import Past, unscored
from moran_engine.evaluation.profits import settle_plans
from moran_engine.evaluation.replay import (
    Backtest,
    BacktestForecast,
    BacktestProgress,
    BacktestSettings,
    Refits,
    Targets,
    by_refit,
    left_out,
    targets_by_origin,
)
from moran_engine.evaluation.report import report
from moran_engine.evaluation.trial import (
    MARKET_FORECASTERS,
    Trial,
    rival_prices,
    score_forecast,
)
from moran_engine.forecast import check_fit, fit_model, predict
from moran_engine.forecast.fitting import in_effect
from moran_engine.models.covariates import missing_values
from moran_engine.planning.auctions import Auctions, DeliveryDay


def check_backtest(history: History, settings: BacktestSettings) -> None:
    """Raise at once if there is nothing to replay."""
    _checked_targets(history, settings)


def backtest(
    history: History,
    settings: BacktestSettings,
    *,
    workers: int = 1,
    monitor: Callable[[BacktestProgress], bool] | None = None,
) -> Backtest:
    """Replay the targets. `monitor` returns False to end the fit in hand, and raises to cancel."""
    whole, origins = _checked_targets(history, settings)
    place = {day.date: index for index, day in enumerate(whole.sent.days)}
    refits, done = Refits(monitor), 0
    trials: dict[tuple[date, int], tuple[date, Trial]] = {}
    plans, units = [], (settings.price_unit, settings.quantity_unit)
    for run in by_refit(origins, settings.refit_days):
        refits.fraction = done / len(origins)
        fitted = whole.until(next(iter(run))).sent
        fit = refits.fit(partial(fit_model, fitted, settings.fit, workers=workers))
        for origin, targets in run.items():
            past, refits.fraction, done = whole.until(origin), done / len(origins), done + 1
            for target in targets:
                forecast = predict(
                    fit, past.sent, target, draws=settings.draws, checkpoint=refits.report
                )
                rng = np.random.default_rng([settings.fit.seed, place[origin], forecast.horizon])
                series = past.series(fit.settings.covariates, target)
                rivals = rival_prices(forecast, past, series, rng) if series else {}
                outcome = whole.outcome(target)
                assert outcome is not None
                trial = score_forecast(
                    forecast, past, rivals, outcome, settings.bids, settings.band_level
                )
                trials[target, forecast.horizon] = origin, trial
                if settings.plan:
                    auctions = Auctions.of_market(forecast, *units, settings.period_minutes)
                    plans.append(
                        settle_plans(auctions, settings.plan, [past], outcome[:1], forecast)
                    )
    reports = [
        report(np.array(found), MARKET_FORECASTERS, horizon, settings.band_level)
        for horizon in settings.horizons
        if (found := [trial.measures for (_, h), (_, trial) in trials.items() if h == horizon])
    ]
    forecasts = [
        BacktestForecast.of(origin, target, horizon, trial)
        for (target, horizon), (origin, trial) in sorted(trials.items())
    ]
    return Backtest(
        reports=tuple(reports),
        forecasts=tuple(forecasts) if len(history.sides) == len(Side) else (),
        warnings=(
            *unscored([whole], settings.first_target, settings.last_target),
            *left_out(_scored(whole), settings, origins),
            *refits.warnings,
        ),
    ).with_plans(plans)


def _checked_targets(history: History, settings: BacktestSettings) -> tuple[Past, Targets]:
    """The days that have every side, and the targets among them."""
    if settings.keep_scenarios:
        raise InvalidInputError("only a group's backtest keeps scenarios; ask for its forecasts")
    check_fit(history, settings.fit)
    if (settings.bids or settings.plan) and len(history.sides) < len(Side):
        raise InsufficientDataError("bids need both demand and supply curves; push the other side")
    if settings.plan:
        period = Period("", None, settings.period_minutes)
        settings.plan.terms(
            DeliveryDay.usual([period], settings.price_unit, settings.quantity_unit)
        )
    whole = Past.of(history.complete(history.sides), settings.bids)
    dates = [day.date for day in whole.history.days]
    origins = targets_by_origin(dates, history.calendar, settings, whole.unpriced)
    names = in_effect(history, settings.fit).covariates or ()
    for origin, targets in origins.items():
        for target in targets:
            for reason in missing_values(history, names, origin, target).values():
                raise MissingValueError(f"{reason}; set one, or fit without that covariate")
    return whole, origins


def _scored(whole: Past) -> list[date]:
    return [day.date for day in whole.history.days if day.date not in whole.unpriced]
