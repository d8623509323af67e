"""Rolling-origin backtests of a group.

Each origin's forecast comes from `fit_group` and `predict_day`, as a live one does, on histories
that end at the origin. The origins that share a fit run side by side, each with its own seeds.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from moran_engine.auction import GroupHistory, Period
from moran_engine.errors import (
    EngineError,
    InsufficientDataError,
    InvalidInputError,
    MissingValueError,
)
from moran_engine.evaluation.day_report import day_report
from moran_engine.evaluation.day_trial import DayTrial, score_day
from moran_engine.evaluation.past import Past, unscored
from moran_engine.evaluation.profits import PlanTrial, settle_plans
from moran_engine.evaluation.replay import (
    Backtest,
    BacktestForecast,
    BacktestProgress,
    BacktestScenarios,
    BacktestSettings,
    Refits,
    Targets,
    by_refit,
    left_out,
    targets_by_origin,
)
from moran_engine.evaluation.spreading import spread
from moran_engine.forecast import Fit, Forecast, fit_group, predict_day
from moran_engine.forecast.day import kept_steps, merged_warnings
from moran_engine.forecast.group_fitting import check_group_fit
from moran_engine.models.sampling import Checkpoint
from moran_engine.planning.auctions import Auctions, DeliveryDay


@dataclass(frozen=True, eq=False)
class _Scored:
    trial: DayTrial
    scenarios: BacktestScenarios
    plan: PlanTrial | EngineError | None


def check_day_backtest(group: GroupHistory, settings: BacktestSettings) -> None:
    """Raise at once if there is nothing to replay."""
    _checked_targets(group, settings)


def backtest_days(
    group: GroupHistory,
    settings: BacktestSettings,
    *,
    workers: int = 1,
    monitor: Callable[[BacktestProgress], bool] | None = None,
) -> Backtest:
    """Replay whole days. Each report is a `DayReport`, and the forecasts are of the day's mean.

    `monitor` is as in `backtest`.
    """
    origins, refits = _checked_targets(group, settings), Refits(monitor)
    replay = _Replay.of(group.with_own_span(), settings, refits.report)
    total, found = sum(map(len, origins.values())), []
    with spread(replay.score, group.histories.values(), total, workers, refits.report) as score:
        for run in by_refit(origins, settings.refit_days):
            fitted = group.until(next(iter(run)))
            fit = refits.fit(partial(fit_group, fitted, settings.fit, workers=workers))
            for outcome in score(
                [(fit, o, target) for o, ahead in run.items() for target in ahead]
            ):
                found.append(outcome)
                refits.fraction = len(found) / total
    failures = [one for one in found if not isinstance(one, _Scored)]
    if len(failures) == total:
        raise failures[0]
    warnings = unscored(replay.pasts.values(), settings.first_target, settings.last_target)
    warnings += left_out(group.dates, settings, origins)
    warnings += merged_warnings({label: past.warnings for label, past in replay.pasts.items()})
    if failures:
        warnings.append(
            f"{len(failures)} of {total} forecasts were left out, the first as {failures[0]}"
        )
    scored = [one for one in found if isinstance(one, _Scored)]
    return _result(scored, group, settings, (*warnings, *refits.warnings))


def _checked_targets(group: GroupHistory, settings: BacktestSettings) -> Targets:
    if settings.bids:
        raise InvalidInputError("a group's backtest takes no bids; backtest one period's market")
    check_group_fit(group, settings.fit)
    if settings.plan:
        units = settings.price_unit, settings.quantity_unit
        settings.plan.terms(DeliveryDay.usual(tuple(group.histories), *units))
    origins = targets_by_origin(group.dates, group.calendar, settings)
    # The first short day shows how the longer periods' quantities carry over to it.
    own = {day: targets for day, targets in origins.items() if day >= (group.own_from or day)}
    if not own:
        raise InsufficientDataError(
            f"up to {max(origins)} the group has only the curves of longer periods than today's; "
            "replay later days"
        )
    return own


@dataclass(frozen=True, eq=False)
class _Replay:
    group: GroupHistory
    settings: BacktestSettings
    pasts: Mapping[str, Past]

    @classmethod
    def of(
        cls, group: GroupHistory, settings: BacktestSettings, checkpoint: Checkpoint
    ) -> "_Replay":
        pasts = {}
        for period, history in group.histories.items():
            checkpoint()
            pasts[period.label] = Past.of(history)
        return cls(group, settings, pasts)

    def score(
        self, fit: Fit, origin: date, target: date, checkpoint: Checkpoint
    ) -> _Scored | EngineError:
        """A day that cannot be forecast gives its error, and does not end the year's replay."""
        settings = self.settings
        pasts = {label: past.until(origin) for label, past in self.pasts.items()}
        histories = {period: pasts[period.label].sent for period in self.group.histories}
        try:
            forecast = predict_day(
                fit,
                replace(self.group, histories=histories),
                target,
                draws=settings.draws,
                checkpoint=checkpoint,
            )
        except (MissingValueError, InsufficientDataError) as error:
            return error.with_traceback(None)
        rng = np.random.default_rng([settings.fit.seed, origin.toordinal(), forecast.horizon, 1])
        realised = {
            label: found for label, past in self.pasts.items() if (found := past.outcome(target))
        }
        depths = []

        def curves_of(period: Period) -> Forecast:
            curves = forecast.period(period.label, checkpoint)
            if settings.plan:
                depths.append(kept_steps(curves))
            return curves

        trial = score_day(
            forecast, curves_of, pasts, fit.settings.covariates, realised, settings.band_level, rng
        )
        if not trial.periods:
            return InsufficientDataError(f"no period with enough history can be scored on {target}")
        scenarios = BacktestScenarios(
            origin=origin,
            target=target,
            horizon=forecast.horizon,
            periods=tuple(period.label for period in forecast.periods),
            prices=trial.prices if settings.keep_scenarios else np.empty((0, 0)),
        )
        plan = None
        if settings.plan:
            units = settings.price_unit, settings.quantity_unit
            plan = settle_plans(
                Auctions.of_day(forecast, depths, *units, checkpoint),
                settings.plan,
                [pasts[period.first_pass] for period in forecast.periods],
                [realised.get(period.label, [None])[0] for period in forecast.periods],
                forecast,
            )
        return _Scored(replace(trial, prices=scenarios.prices), scenarios, plan)


def _result(
    scored: list[_Scored],
    group: GroupHistory,
    settings: BacktestSettings,
    warnings: tuple[str, ...],
) -> Backtest:
    scored = sorted(scored, key=lambda one: (one.scenarios.target, one.scenarios.horizon))
    labels = [period.label for period in group.histories]
    days = [one.scenarios for one in scored]
    return Backtest(
        reports=tuple(
            day_report(trials, labels, horizon, settings.band_level)
            for horizon in settings.horizons
            if (trials := [one.trial for one in scored if one.scenarios.horizon == horizon])
        ),
        forecasts=tuple(
            BacktestForecast.of(day.origin, day.target, day.horizon, one.trial.mean)
            for one, day in zip(scored, days, strict=True)
        ),
        warnings=warnings,
        scenarios=tuple(days) if settings.keep_scenarios else (),
    ).with_plans([one.plan for one in scored if one.plan])
