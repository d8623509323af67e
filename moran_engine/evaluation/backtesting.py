"""Rolling-origin backtests.

Each origin's forecast comes from `fit_model` and `predict`, as a live one does, and they are
handed a history that ends at the origin: nothing later can reach them.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from moran_engine.auction import Bid, Day, History, Side
from moran_engine.errors import InsufficientDataError, InvalidInputError
from moran_engine.evaluation.report import HorizonReport, report
from moran_engine.evaluation.trial import Trial, price_of, score_forecast
from moran_engine.forecast import LOOKBACK, Fit, FitSettings, check_fit, fit_model, predict
from moran_engine.forecast.distribution import require_level
from moran_engine.forecast.fitting import in_effect
from moran_engine.inference import Progress
from moran_engine.models.covariates import require_covariates
from moran_engine.models.settings import MIN_DAYS


@dataclass(frozen=True, kw_only=True)
class BacktestSettings:
    first_target: date
    last_target: date
    horizons: tuple[int, ...] = (1, 3, 8)
    refit_days: int = 28
    fit: FitSettings = field(default_factory=FitSettings)
    draws: int = 1000
    band_level: float = 0.95
    bids: tuple[Bid, ...] = ()  # added to both the forecast and the realised curves

    def __post_init__(self) -> None:
        if self.first_target > self.last_target:
            raise InvalidInputError(
                f"first_target {self.first_target} lies after last_target {self.last_target}"
            )
        if not self.horizons or min(self.horizons) < 1:
            raise InvalidInputError("horizons must be one or more numbers, each 1 or more")
        if self.refit_days < 1 or self.draws < 1:
            raise InvalidInputError("refit_days and draws must each be 1 or more")
        require_level("band_level", self.band_level)
        object.__setattr__(self, "horizons", tuple(sorted(set(self.horizons))))


@dataclass(frozen=True, kw_only=True)
class BacktestForecast:
    origin: date
    target: date
    horizon: int
    percentiles: tuple[float, ...]  # 1st to 99th, given a trade; empty if no draw trades
    no_trade_probability: float
    realised_price: float | None


@dataclass(frozen=True, kw_only=True)
class Backtest:
    reports: tuple[HorizonReport, ...]
    forecasts: tuple[BacktestForecast, ...]  # by target, then horizon; none for one side alone
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class BacktestProgress:
    fraction: float
    simulations: int
    refit: int  # rises as each fit begins, so that each can have a budget of time


def check_backtest(history: History, settings: BacktestSettings) -> None:
    """Raise at once if there is nothing to replay."""
    _checked_plan(history, settings)


def _checked_plan(
    history: History, settings: BacktestSettings
) -> tuple[History, dict[int, list[Day]]]:
    """The days that have every side, and the plan over them."""
    check_fit(history, settings.fit)
    if settings.bids and len(history.sides) < len(Side):
        raise InsufficientDataError("bids need both demand and supply curves; push the other side")
    complete = history.complete(history.sides)
    plan = _plan(complete, settings)
    if not plan:
        raise InsufficientDataError(
            f"no day from {settings.first_target} to {settings.last_target} has curves and an "
            f"origin with {MIN_DAYS} days of history; the curves run from {history.days[0].date} "
            f"to {history.days[-1].date}"
        )
    names = in_effect(history, settings.fit).covariates or ()
    for origin, targets in plan.items():
        for target in targets:
            require_covariates(history, names, complete.days[origin].date, target.date)
    return complete, plan


def backtest(
    history: History,
    settings: BacktestSettings,
    *,
    workers: int = 1,
    monitor: Callable[[BacktestProgress], bool] | None = None,
) -> Backtest:
    """Replay the targets. `monitor` returns False to end the fit in hand, and raises to cancel."""
    history, plan = _checked_plan(history, settings)
    sides = history.sides
    prices = np.array(
        [price_of(day, settings.bids) if len(sides) == 2 else None for day in history.days], float
    )
    progress = _ProgressCounter(monitor)
    trials: dict[tuple[date, int], tuple[date, Trial]] = {}
    warnings: dict[str, str] = {}
    fit: Fit | None = None
    for done, (index, targets) in enumerate(plan.items()):
        origin = history.days[index].date
        start = max(index + 1 - LOOKBACK, 0)
        past = replace(history, days=history.days[start : index + 1])
        progress.fraction = done / len(plan)
        if fit is None or (origin - fit.last_date).days >= settings.refit_days:
            fit = progress.fit(past, settings.fit, workers)
            for warning in fit.warnings:  # one of each kind, whatever its figures
                warnings.setdefault(re.sub(r"[\d.,e+-]+", "", warning), f"at {origin}, {warning}")
        for realised in targets:
            forecast = predict(
                fit, past, realised.date, draws=settings.draws, checkpoint=progress.report
            )
            rng = np.random.default_rng([settings.fit.seed, index, forecast.horizon])
            seen = prices[start : index + 1]
            trial = score_forecast(
                forecast, past, seen, realised, settings.bids, settings.band_level, rng
            )
            trials[realised.date, forecast.horizon] = origin, trial
    reports = [
        report(found, horizon, settings.band_level)
        for horizon in settings.horizons
        if (found := [trial for (_, h), (_, trial) in trials.items() if h == horizon])
    ]
    return Backtest(
        reports=tuple(reports),
        forecasts=_price_forecasts(trials) if len(sides) == 2 else (),
        warnings=(*_skipped(history, settings, len(trials)), *warnings.values()),
    )


@dataclass
class _ProgressCounter:
    """Counts fits and simulations for the caller's monitor."""

    monitor: Callable[[BacktestProgress], bool] | None
    fraction: float = 0.0
    simulations: int = 0
    refit: int = 0

    def report(self, progress: Progress | None = None) -> bool:
        simulations = self.simulations + (progress.simulations if progress else 0)
        state = BacktestProgress(self.fraction, simulations, self.refit)
        return self.monitor is None or self.monitor(state)

    def fit(self, history: History, settings: FitSettings, workers: int) -> Fit:
        self.refit += 1
        fit = fit_model(history, settings, workers=workers, monitor=self.report)
        self.simulations += sum(side.diagnostics.simulations for side in fit.posteriors.values())
        return fit


def _plan(history: History, settings: BacktestSettings) -> dict[int, list[Day]]:
    """The targets of each origin, by the origin's rising place in the history."""
    place = {step: index for index, step in enumerate(history.steps.tolist())}
    plan = defaultdict(list)
    for step, index in place.items():
        if settings.first_target <= history.days[index].date <= settings.last_target:
            for horizon in settings.horizons:
                if place.get(step - horizon, -1) >= MIN_DAYS - 1:
                    plan[place[step - horizon]].append(history.days[index])
    return dict(sorted(plan.items()))


def _price_forecasts(
    trials: dict[tuple[date, int], tuple[date, Trial]],
) -> tuple[BacktestForecast, ...]:
    return tuple(
        BacktestForecast(
            origin=origin,
            target=target,
            horizon=horizon,
            percentiles=trial.percentiles,
            no_trade_probability=trial.no_trade_probability,
            realised_price=trial.realised_price,
        )
        for (target, horizon), (origin, trial) in sorted(trials.items())
    )


def _skipped(history: History, settings: BacktestSettings, made: int) -> list[str]:
    targets = sum(settings.first_target <= d.date <= settings.last_target for d in history.days)
    wanted = targets * len(settings.horizons)
    if made == wanted:
        return []
    return [
        f"{wanted - made} of {wanted} forecasts were left out: their origin has no curves, or "
        f"fewer than {MIN_DAYS} days of history"
    ]
