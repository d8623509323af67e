"""Rolling-origin backtests of one market.

Each origin's forecast comes from `fit_model` and `predict`, as a live one does, and they are
handed a history that ends at the origin: nothing later can reach them.
"""

from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np

from moran_engine.auction import History, Period, Side
from moran_engine.errors import (
    EngineError,
    InsufficientDataError,
    InvalidInputError,
    MissingValueError,
)
from moran_engine.evaluation.past import Past, unscored
from moran_engine.evaluation.profits import PlanTrial, settle_plans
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
from moran_engine.evaluation.spreading import spread
from moran_engine.evaluation.trial import (
    MARKET_FORECASTERS,
    Trial,
    rival_prices,
    score_forecast,
)
from moran_engine.forecast import Fit, check_fit, fit_model, predict
from moran_engine.forecast.fitting import in_effect
from moran_engine.models.covariates import missing_values
from moran_engine.models.sampling import Checkpoint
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
    """Replay the targets. `monitor` returns False to end the fit in hand, and raises to cancel.

    With several `workers`, it is called from several threads.
    """
    whole, origins = _checked_targets(history, settings)
    refits, total = Refits(monitor), sum(map(len, origins.values()))
    trials: dict[tuple[date, int], tuple[date, Trial]] = {}
    plans = []
    with spread(
        partial(_score, whole, settings), [whole.sent], total, workers, refits.report
    ) as score:
        for run in by_refit(origins, settings.refit_days):
            fitted = whole.until(next(iter(run))).sent
            fit = refits.fit(partial(fit_model, fitted, settings.fit, workers=workers))
            tasks = [(fit, origin, target) for origin, ahead in run.items() for target in ahead]
            for (trial, plan), (_, origin, target) in zip(score(tasks), tasks, strict=True):
                trials[target, history.calendar.steps(origin, target)] = origin, trial
                plans += [plan] if plan else []
                refits.fraction = len(trials) / total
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
            *whole.warnings,
            *refits.warnings,
        ),
    ).with_plans(plans)


def _score(
    whole: Past,
    settings: BacktestSettings,
    fit: Fit,
    origin: date,
    target: date,
    checkpoint: Checkpoint,
) -> tuple[Trial, PlanTrial | EngineError | None]:
    past, outcome = whole.until(origin), whole.outcome(target)
    assert outcome is not None
    forecast = predict(fit, past.sent, target, draws=settings.draws, checkpoint=checkpoint)
    place = len(whole.sent.until(origin).days) - 1
    rng = np.random.default_rng([settings.fit.seed, place, forecast.horizon])
    series = past.series(fit.settings.covariates, target)
    rivals = rival_prices(forecast, past, series, rng) if series else {}
    trial = score_forecast(forecast, past, rivals, outcome, settings.bids, settings.band_level)
    if not settings.plan:
        return trial, None
    units = settings.price_unit, settings.quantity_unit, settings.period_minutes
    auctions = Auctions.of_market(forecast, *units, checkpoint)
    return trial, settle_plans(auctions, settings.plan, [past], outcome[:1], forecast)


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
