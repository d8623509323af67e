"""What backtests of a market and of a group share: settings, targets, progress and result."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Calendar
from moran_engine.errors import EngineError, InsufficientDataError, InvalidInputError
from moran_engine.evaluation.profits import (
    BacktestPlan,
    PlanReport,
    PlanTrial,
    plan_report,
    plan_warnings,
)
from moran_engine.evaluation.report import HorizonReport
from moran_engine.evaluation.trial import Trial
from moran_engine.forecast import Fit, FitSettings
from moran_engine.forecast.distribution import require_level
from moran_engine.inference import Progress
from moran_engine.models.settings import MIN_DAYS
from moran_engine.planning import PlanSettings

Targets = dict[date, list[date]]  # the targets of each origin, by rising origin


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
    keep_scenarios: bool = False  # groups only: keep every scenario's prices in the result
    plan: PlanSettings | None = None  # made for each target, and settled on its real curves
    # What a plan's energy and cash are worked out from. A group's periods know their own length.
    price_unit: str = ""
    quantity_unit: str = ""
    period_minutes: int | None = None

    def __post_init__(self) -> None:
        if self.first_target > self.last_target:
            raise InvalidInputError(
                f"first_target {self.first_target} lies after last_target {self.last_target}"
            )
        if not self.horizons or min(self.horizons) < 1:
            raise InvalidInputError("horizons must be one or more numbers, each 1 or more")
        if self.refit_days < 1 or self.draws < 1:
            raise InvalidInputError("refit_days and draws must each be 1 or more")
        if self.plan and self.bids:
            raise InvalidInputError("a backtest takes either bids or a plan, which makes its own")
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

    @classmethod
    def of(cls, origin: date, target: date, horizon: int, trial: Trial) -> Self:
        return cls(
            origin=origin,
            target=target,
            horizon=horizon,
            percentiles=trial.percentiles,
            no_trade_probability=trial.no_trade_probability,
            realised_price=trial.realised_price,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class BacktestScenarios:
    """The scenarios of one forecast of a whole day."""

    origin: date
    target: date
    horizon: int
    periods: tuple[str, ...]
    prices: Floats  # (draws, periods); NaN without a trade


@dataclass(frozen=True, kw_only=True)
class Backtest:
    reports: tuple[HorizonReport, ...]
    forecasts: tuple[BacktestForecast, ...]  # by target, then horizon; none for one side alone
    warnings: tuple[str, ...]
    scenarios: tuple[BacktestScenarios, ...] = ()  # in the same order, if they were to be kept
    plan_reports: tuple[PlanReport, ...] = ()  # one for each horizon, if there was a plan
    plans: tuple[BacktestPlan, ...] = ()  # by target, then horizon

    def with_plans(self, found: Sequence[PlanTrial | EngineError]) -> "Backtest":
        """An error is a day that could not be planned or settled."""
        trials = [one for one in found if isinstance(one, PlanTrial)]
        trials.sort(key=lambda trial: (trial.plan.target, trial.plan.horizon))
        horizons = sorted({trial.plan.horizon for trial in trials})
        failures = [one for one in found if isinstance(one, EngineError)]
        return replace(
            self,
            plan_reports=tuple(
                plan_report([one for one in trials if one.plan.horizon == h]) for h in horizons
            ),
            plans=tuple(trial.plan for trial in trials),
            warnings=(*self.warnings, *plan_warnings(trials, failures)),
        )


@dataclass(frozen=True)
class BacktestProgress:
    fraction: float
    simulations: int
    refit: int  # rises as each fit begins, so that each can have a budget of time


@dataclass
class Refits:
    """Makes a backtest's fits, keeps their warnings, and counts for the caller's monitor."""

    monitor: Callable[[BacktestProgress], bool] | None
    fraction: float = 0.0
    _simulations: int = 0
    _count: int = 0
    _warnings: dict[str, str] = field(default_factory=dict)

    @property
    def warnings(self) -> tuple[str, ...]:
        """One of each kind, whatever its figures."""
        return tuple(self._warnings.values())

    def report(self, progress: Progress | None = None) -> bool:
        simulations = self._simulations + (progress.simulations if progress else 0)
        state = BacktestProgress(self.fraction, simulations, self._count)
        return self.monitor is None or self.monitor(state)

    def fit(self, work: Callable[..., Fit]) -> Fit:
        self._count += 1
        fit = work(monitor=self.report)
        self._simulations += sum(side.diagnostics.simulations for side in fit.posteriors.values())
        for warning in fit.warnings:
            kind = re.sub(r"[\d.,e+-]+", "", warning)
            self._warnings.setdefault(kind, f"at {fit.last_date}, {warning}")
        return fit


def targets_by_origin(
    dates: Sequence[date],
    calendar: Calendar,
    settings: BacktestSettings,
    unpriced: Collection[date] = (),
) -> Targets:
    """The forecasts that can be made and scored, given the rising days that have curves.

    Those that are `unpriced` serve as origins alone.
    """
    place = {step: index for index, step in enumerate(calendar.numbers(dates).tolist())}
    targets = defaultdict(list)
    for step, index in place.items():
        if (
            settings.first_target <= dates[index] <= settings.last_target
            and dates[index] not in unpriced
        ):
            for horizon in settings.horizons:
                if place.get(step - horizon, -1) >= MIN_DAYS - 1:
                    targets[dates[place[step - horizon]]].append(dates[index])
    if not targets:
        priced = ", a published price" if unpriced else ""
        held = f"the curves run from {dates[0]} to {dates[-1]}" if dates else "all days look wrong"
        raise InsufficientDataError(
            f"no day from {settings.first_target} to {settings.last_target} has curves{priced} and "
            f"an origin with {MIN_DAYS} days of history; {held}"
        )
    return dict(sorted(targets.items()))


def by_refit(origins: Targets, refit_days: int) -> list[Targets]:
    """The targets in runs of origins that share the fit of their first."""
    runs: list[Targets] = []
    for origin, targets in origins.items():
        if not runs or (origin - next(iter(runs[-1]))).days >= refit_days:
            runs.append({})
        runs[-1][origin] = targets
    return runs


def left_out(dates: Sequence[date], settings: BacktestSettings, origins: Targets) -> list[str]:
    targets = sum(settings.first_target <= day <= settings.last_target for day in dates)
    wanted, planned = targets * len(settings.horizons), sum(map(len, origins.values()))
    if planned == wanted:
        return []
    return [
        f"{wanted - planned} of {wanted} forecasts were left out: their origin has no curves, or "
        f"fewer than {MIN_DAYS} days of history"
    ]
