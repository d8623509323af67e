"""Rolling-origin backtests. There is one path: a market is a day of one period.

Each origin's forecast comes from `fit_group` and `predict_day`, as a live one does, on histories
that end at the origin: nothing later can reach them. The origins that share a fit run side by
side, each with its own seeds, and the next fit is made meanwhile.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from moran_engine.auction import GroupHistory, History, Period, Side
from moran_engine.errors import (
    EngineError,
    InsufficientDataError,
    InvalidInputError,
    MissingValueError,
)
from moran_engine.evaluation.day_report import day_report, market_report
from moran_engine.evaluation.day_trial import DayTrial, score_day
from moran_engine.evaluation.past import Past
from moran_engine.evaluation.profits import PlanTrial, settle_plans
from moran_engine.evaluation.replay import (
    Backtest,
    BacktestForecast,
    BacktestProgress,
    BacktestScenarios,
    BacktestSettings,
    Refits,
)
from moran_engine.evaluation.settlement import Ground, SettledOn
from moran_engine.evaluation.spreading import spread
from moran_engine.evaluation.targets import Targets, require_targets, unscored
from moran_engine.forecast import Fit, Forecast, fit_group, predict_day
from moran_engine.forecast.day import kept_steps
from moran_engine.forecast.fitting import checked_settings
from moran_engine.forecast.response import notices_of_day
from moran_engine.models.sampling import Checkpoint
from moran_engine.notices import Notice, of_periods, one_of_each_kind
from moran_engine.planning.auctions import Auctions, DeliveryDay

Monitor = Callable[[BacktestProgress], bool]


def backtest(
    history: History,
    settings: BacktestSettings,
    *,
    workers: int = 1,
    monitor: Monitor | None = None,
) -> Backtest:
    """Replay the targets. `monitor` returns False to end the fit in hand, and raises to cancel.

    With several `workers`, it is called from several threads. A day that cannot be forecast or
    scored is left out, with a notice.
    """
    day = GroupHistory.of_market(history)
    return backtest_days(day, settings, workers=workers, monitor=monitor)


def backtest_days(
    group: GroupHistory,
    settings: BacktestSettings,
    *,
    workers: int = 1,
    monitor: Monitor | None = None,
) -> Backtest:
    """Replay whole days. Each report is a `DayReport`, and the forecasts are of the day's mean.

    All else is as in `backtest`.
    """
    check_backtest(group, settings)
    refits = Refits(monitor)
    replay = _Replay.of(_as_replayed(group, settings), settings, refits.report)
    targets = Targets.of(replay.group, replay.pasts.values(), settings)
    total, found = len(targets.pairs), []
    sent = [past.sent for past in replay.pasts.values()]

    def collect(outcomes: Iterable[_Scored | EngineError]) -> None:
        for outcome in outcomes:
            found.append(outcome)
            refits.fraction = len(found) / total

    with spread(replay.score, sent, total, workers, refits.report) as score:
        under_way: Iterable[_Scored | EngineError] = ()
        for run in targets.by_refit(settings.refit_days):
            fitted = replay.until(run[0][0]).group
            fit = refits.fit(partial(fit_group, fitted, settings.fit, workers=workers))
            earlier, under_way = under_way, score([(fit, *pair) for pair in run])
            collect(earlier)
        collect(under_way)
    failures = [one for one in found if isinstance(one, EngineError)]
    if len(failures) == total:
        raise failures[0]
    notices = (
        *unscored(replay.pasts, settings),
        *targets.notices(failures),
        *of_periods({label: past.notices for label, past in replay.pasts.items()}),
        *refits.notices,
    )
    return replay.result([one for one in found if isinstance(one, _Scored)], notices)


def check_backtest(history: History | GroupHistory, settings: BacktestSettings) -> None:
    """Raise at once if there is nothing to replay."""
    group = GroupHistory.of_any(history)
    if settings.keep_scenarios and group.is_market:
        message = "only a group's backtest keeps scenarios; ask for its forecasts"
        raise InvalidInputError(message, field="keep_scenarios")
    if settings.bids and not group.is_market:
        message = "a group's backtest takes no bids; backtest one period's market"
        raise InvalidInputError(message, field="bids")
    names = checked_settings(group, settings.fit).covariates or ()
    if (settings.bids or settings.plan) and len(group.sides) < len(Side):
        message = "bids need both demand and supply curves; push the other side"
        raise InsufficientDataError(message, field="history")
    check_plan(group, settings)
    group = _as_replayed(group, settings)
    require_targets(group, (past for _, past in _pasts(group, settings)), settings, names)


def check_plan(group: GroupHistory, settings: BacktestSettings) -> None:
    """Raise if the plan is impossible even on a day on which the clocks do not change."""
    if settings.plan and (periods := tuple(_as_replayed(group, settings).histories)):
        settings.plan.terms(DeliveryDay.usual(periods, settings.price_unit, settings.quantity_unit))


def _as_replayed(group: GroupHistory, settings: BacktestSettings) -> GroupHistory:
    """A market's period takes its length from the settings, and keeps only its whole days."""
    if not group.is_market:
        return group.with_own_span()
    (history,) = group.histories.values()
    return GroupHistory.of_market(history.complete(group.sides), settings.period_minutes)


def _pasts(group: GroupHistory, settings: BacktestSettings) -> Iterator[tuple[str, Past]]:
    return ((period.label, Past.of(one, settings.bids)) for period, one in group.histories.items())


@dataclass(frozen=True, eq=False)
class _Scored:
    trial: DayTrial
    scenarios: BacktestScenarios
    plan: PlanTrial | EngineError | None
    grounds: Mapping[str, Ground]  # by label, of the auctions in which orders were settled
    impact_notices: Sequence[Notice]


@dataclass(frozen=True, eq=False)
class _Replay:
    group: GroupHistory  # as it was sent
    settings: BacktestSettings
    pasts: Mapping[str, Past]  # by label

    @classmethod
    def of(
        cls, group: GroupHistory, settings: BacktestSettings, checkpoint: Checkpoint
    ) -> "_Replay":
        pasts = {}
        for label, past in _pasts(group, settings):
            checkpoint()
            pasts[label] = past
        return cls(group, settings, {})._with(pasts)

    def until(self, origin: date) -> "_Replay":
        return self._with({label: past.until(origin) for label, past in self.pasts.items()})

    def _with(self, pasts: Mapping[str, Past]) -> "_Replay":
        histories = {period: pasts[period.label].sent for period in self.group.histories}
        return _Replay(replace(self.group, histories=histories), self.settings, pasts)

    def score(
        self, fit: Fit, origin: date, target: date, checkpoint: Checkpoint
    ) -> _Scored | EngineError:
        """A day that cannot be forecast gives its error, and does not end the year's replay."""
        settings, known = self.settings, self.until(origin)
        try:
            forecast = predict_day(
                fit, known.group, target, draws=settings.draws, checkpoint=checkpoint
            )
        except (MissingValueError, InsufficientDataError) as error:
            return error.prefixed("", target=target)
        rng = np.random.default_rng([settings.fit.seed, origin.toordinal(), forecast.horizon, 1])
        realised = {
            label: found for label, past in self.pasts.items() if (found := past.outcome(target))
        }
        near_steps = []

        def curves_of(period: Period) -> Forecast:
            curves = forecast.period(period.label, checkpoint)
            if settings.plan:
                near_steps.append(kept_steps(curves))
            return curves

        covariates = fit.settings.covariates
        trial = score_day(forecast, curves_of, known.pasts, covariates, realised, settings, rng)
        if not trial.periods:
            message = f"no period with enough history can be scored on {target}"
            return InsufficientDataError(message, field="history", target=target)
        scenarios = BacktestScenarios(
            origin=origin,
            target=target,
            horizon=forecast.horizon,
            periods=tuple(period.label for period in forecast.periods),
            prices=trial.prices,
        )
        auctions = {
            label: self.pasts[label].auction(realised[label][0], response)
            for label, response in forecast.responses.items()
            if label in realised and (settings.plan or settings.bids)
        }
        plan, notices = None, notices_of_day(forecast.responses, (("", b) for b in settings.bids))
        if settings.plan:
            units = settings.price_unit, settings.quantity_unit
            plan = settle_plans(
                Auctions.of_day(forecast, near_steps, *units, checkpoint),
                settings.plan,
                [known.pasts[period.first_pass] for period in forecast.periods],
                [auctions.get(period.label) for period in forecast.periods],
                forecast,
            )
            auctions, notices = (
                (auctions, list(plan.notices)) if isinstance(plan, PlanTrial) else ({}, [])
            )
        grounds = {label: Ground.of(one) for label, one in auctions.items()}
        return _Scored(trial, scenarios, plan, grounds, notices if grounds else ())

    def result(self, scored: Sequence[_Scored], notices: tuple[Notice, ...]) -> Backtest:
        scored = sorted(scored, key=lambda one: (one.scenarios.target, one.scenarios.horizon))
        days, settings = [one.scenarios for one in scored], self.settings
        summed_up = market_report if self.group.is_market else day_report
        forecasts = [
            BacktestForecast.of(day.origin, day.target, day.horizon, one.trial.mean)
            for one, day in zip(scored, days, strict=True)
        ]
        grounds = {(one.scenarios.target, k): v for one in scored for k, v in one.grounds.items()}
        settled_on = SettledOn.of(grounds.values()) if grounds else None
        if settled_on:
            of_impact = one_of_each_kind(
                (n for one in scored for n in one.impact_notices), any_periods=True
            )
            notices = (*notices, *settled_on.notices, *of_impact)
        return Backtest(
            reports=tuple(
                summed_up(trials, list(self.pasts), horizon, settings.band_level)
                for horizon in settings.horizons
                if (trials := [one.trial for one in scored if one.scenarios.horizon == horizon])
            ),
            forecasts=tuple(forecasts) if len(self.group.sides) == len(Side) else (),
            notices=notices,
            settled_on=settled_on,
            scenarios=tuple(days) if settings.keep_scenarios else (),
        ).with_plans([one.plan for one in scored if one.plan])
