"""A backtest's settings, progress and result."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

from moran_engine.arrays import Floats
from moran_engine.auction import Bid
from moran_engine.errors import EngineError, InvalidInputError
from moran_engine.evaluation.profits import (
    BacktestPlan,
    PlanReport,
    PlanTrial,
    plan_report,
)
from moran_engine.evaluation.report import HorizonReport
from moran_engine.evaluation.settlement import SettledOn
from moran_engine.evaluation.trial import Trial
from moran_engine.forecast import Fit, FitSettings
from moran_engine.forecast.distribution import require_level
from moran_engine.inference import Progress
from moran_engine.notices import Code, Notice, WithNotices, grouped, one_of_each_kind
from moran_engine.planning import PlanSettings


@dataclass(frozen=True, kw_only=True)
class BacktestSettings:
    first_target: date
    last_target: date
    horizons: tuple[int, ...] = (1, 3, 8)
    refit_days: int = 28
    fit: FitSettings = field(default_factory=FitSettings)
    draws: int = 1000
    band_level: float = 0.95
    bids: tuple[Bid, ...] = ()  # added to both the forecast and the real auction
    keep_scenarios: bool = False  # groups only: keep every scenario's prices in the result
    plan: PlanSettings | None = None  # made for each target, and settled in its real auctions
    # What a plan's energy and cash are worked out from. A group's periods know their own length.
    price_unit: str = ""
    quantity_unit: str = ""
    period_minutes: int | None = None

    def __post_init__(self) -> None:
        if self.first_target > self.last_target:
            raise InvalidInputError(
                f"first_target {self.first_target} lies after last_target {self.last_target}",
                field="first_target",
            )
        if not self.horizons or min(self.horizons) < 1:
            raise InvalidInputError(
                "horizons must be one or more numbers, each 1 or more", field="horizons"
            )
        if self.refit_days < 1 or self.draws < 1:
            raise InvalidInputError(
                "refit_days and draws must each be 1 or more",
                field="refit_days" if self.refit_days < 1 else "draws",
            )
        if self.plan and self.bids:
            raise InvalidInputError(
                "a backtest takes either bids or a plan, which makes its own", field="bids"
            )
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
class Backtest(WithNotices):
    reports: tuple[HorizonReport, ...]
    forecasts: tuple[BacktestForecast, ...]  # by target, then horizon; none for one side alone
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    scenarios: tuple[BacktestScenarios, ...] = ()  # in the same order, if they were to be kept
    plan_reports: tuple[PlanReport, ...] = ()  # one for each horizon, if there was a plan
    plans: tuple[BacktestPlan, ...] = ()  # by target, then horizon
    settled_on: SettledOn | None = None  # if there were bids or plans

    def with_plans(self, found: Sequence[PlanTrial | EngineError]) -> "Backtest":
        """An error is a day that could not be planned or settled."""
        trials = [one for one in found if isinstance(one, PlanTrial)]
        trials.sort(key=lambda trial: (trial.plan.target, trial.plan.horizon))
        horizons = sorted({trial.plan.horizon for trial in trials})
        failures = [one for one in found if isinstance(one, EngineError)]
        reports = [plan_report([one for one in trials if one.plan.horizon == h]) for h in horizons]
        of_reports = (notice for _, notices in reports for notice in notices)
        return replace(
            self,
            plan_reports=tuple(report for report, _ in reports),
            plans=tuple(trial.plan for trial in trials),
            notices=(*self.notices, *_plan_notices(trials, failures), *of_reports),
        )


@dataclass(frozen=True)
class BacktestProgress:
    fraction: float
    simulations: int
    refit: int  # rises as each fit begins, so that each can have a budget of time


@dataclass
class Refits:
    """Makes a backtest's fits, keeps their notices, and counts for the caller's monitor."""

    monitor: Callable[[BacktestProgress], bool] | None
    fraction: float = 0.0
    _simulations: int = 0  # those of the fit in hand included
    _of_ended_fits: int = 0
    _count: int = 0
    _notices: list[Notice] = field(default_factory=list)

    @property
    def notices(self) -> list[Notice]:
        return one_of_each_kind(self._notices)

    def report(self, progress: Progress | None = None) -> bool:
        if progress:
            self._simulations = self._of_ended_fits + progress.simulations
        state = BacktestProgress(self.fraction, self._simulations, self._count)
        return self.monitor is None or self.monitor(state)

    def fit(self, work: Callable[..., Fit]) -> Fit:
        self._count += 1
        fit = work(monitor=self.report)
        self._of_ended_fits += sum(side.diagnostics.simulations for side in fit.posteriors.values())
        self._simulations = self._of_ended_fits
        self._notices += [notice.prefixed(f"at {fit.last_date}, ") for notice in fit.notices]
        return fit


def left_out(code: Code, failures: Sequence[EngineError], total: int) -> list[Notice]:
    """One notice for each cause of the `failures`, whose places name their targets."""

    def cause(error: EngineError) -> str:
        return f"{error.reason} {error.field} {error.place.get('column', '')}"

    def all_of(errors: Sequence[EngineError], key: str) -> list[str]:
        return list(dict.fromkeys(error.place[key] for error in errors if key in error.place))

    return [
        Notice.of(
            code,
            subject=cause(alike[0]),
            periods=all_of(alike, "period"),
            dates=[date.fromisoformat(text) for text in all_of(alike, "target")],
            column=alike[0].place.get("column", ""),
            count=len(alike),
            total=total,
            reason=alike[0],
        )
        for alike in grouped(failures, cause)
    ]


def _plan_notices(trials: Sequence[PlanTrial], failures: Sequence[EngineError]) -> Iterator[Notice]:
    yield from trials[0].units.notices if trials else ()
    yield from left_out(Code.PLANS_LEFT_OUT, failures, len(trials) + len(failures))
    if days := [trial.plan.target for trial in trials if trial.unfilled]:
        yield Notice.of(Code.ORDERS_NOT_FILLED, dates=days, count=len(days), first=days[0])
