"""Plans replayed in money: each is settled in the real auctions, with its orders added."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.errors import EngineError, InsufficientDataError, InvalidInputError
from moran_engine.evaluation.past import LAST_WEEK, Past
from moran_engine.evaluation.report import Cover
from moran_engine.evaluation.scoring import DieboldMariano, diebold_mariano
from moran_engine.evaluation.settlement import RealAuction, RealAuctions
from moran_engine.evaluation.trial import INTERVALS, MODEL
from moran_engine.evaluation.verdict import (
    cover_verdict,
    profit_verdict,
    promise_verdict,
    shortfall,
    standing,
)
from moran_engine.forecast import DayForecast
from moran_engine.notices import Code, Notice
from moran_engine.planning import Auctions, PlanSettings, Units
from moran_engine.planning.auctions import Clears, real_steps
from moran_engine.planning.books import Settlement
from moran_engine.planning.plans import best_schedule

FORESIGHT, PRICE_TAKER = "foresight", "price-taker"
STRATEGIES = (MODEL, FORESIGHT, PRICE_TAKER, LAST_WEEK)

_WEEK = 7
_WORST_DAYS = 5
_STATED = 0.9


@dataclass(frozen=True, kw_only=True)
class BacktestPlan:
    """One day's plan, what it promised, and what each strategy earned."""

    origin: date
    target: date
    horizon: int
    periods: tuple[str, ...]
    quantities: tuple[float, ...]  # ordered; a sale is negative
    prices: tuple[float, ...]  # of the real auctions with the orders added; NaN without a trade
    expected_profit: float
    lower_profit: float  # the ends of the 90% interval
    upper_profit: float
    profits: Mapping[str, float]  # by strategy


@dataclass(frozen=True, eq=False)
class PlanTrial:
    plan: BacktestPlan
    intervals: Floats  # (INTERVALS, 2) of the profit
    units: Units
    unfilled: bool  # whether an order that the plan needed was not filled in full
    notices: Sequence[Notice]  # of the price impact that it was made with


@dataclass(frozen=True)
class DayProfit:
    date: date
    profit: float


@dataclass(frozen=True, kw_only=True)
class StrategyProfit:
    strategy: str
    profit: float  # of all days
    share_of_foresight: float | None  # None unless foresight makes a profit
    loss_days: int
    worst_days: tuple[DayProfit, ...]  # the worst first
    test: DieboldMariano | None  # of the model against it; below zero where the model earns more


@dataclass(frozen=True, kw_only=True)
class PlanReport:
    horizon: int
    target_count: int
    cash_unit: str
    strategies: tuple[StrategyProfit, ...]  # the model first
    expected_profit: float  # what the model's plans promised, over all days
    profit_intervals: tuple[Cover, ...]  # of a day's profit
    verdict: str


def settle_plans(
    forecast: Auctions,
    settings: PlanSettings,
    pasts: Sequence[Past],
    realised: Sequence[RealAuction | None],
    when: DayForecast,
) -> PlanTrial | EngineError:
    """`pasts`, which end at the origin, and `realised` are by period.

    The rivals plan for the best mean cash, without caution. A day on which the plan is impossible,
    as one of 23 hours may be, gives its error.
    """
    week = min(_WEEK, *(len(past.history.days) for past in pasts))
    if not week or None in realised:
        return InsufficientDataError(
            f"not every period of {when.target} has curves to settle on",
            field="history",
            target=when.target,
        )
    try:
        terms = settings.terms(forecast)
    except InvalidInputError as error:
        return error.prefixed(f"on {when.target}, ", target=when.target)
    real = _real(forecast, [[one] for one in realised if one])
    last_week = _real(
        forecast,
        [
            [past.auction(day, response) for day in past.history.days[-week:]]
            for past, response in zip(pasts, forecast.responses, strict=True)
        ],
    )
    schedules = {
        MODEL: best_schedule(forecast, terms, settings.caution, settings.risk_level),
        FORESIGHT: best_schedule(real, terms),
        PRICE_TAKER: best_schedule(forecast, terms, price_taker=True),
        LAST_WEEK: best_schedule(last_week, terms),
    }
    settled = {name: Settlement.of(real, one.book) for name, one in schedules.items()}
    promised = terms.cash(Settlement.of(forecast, schedules[MODEL].book))
    intervals = np.quantile(promised, [((1 - level) / 2, (1 + level) / 2) for level in INTERVALS])
    lower, upper = intervals[INTERVALS.index(_STATED)].tolist()
    plan = BacktestPlan(
        origin=when.origin,
        target=when.target,
        horizon=when.horizon,
        periods=tuple(period.label for period in forecast.periods),
        quantities=tuple(schedules[MODEL].quantities.tolist()),
        prices=tuple(settled[MODEL].prices[:, 0].tolist()),
        expected_profit=float(promised.mean()),
        lower_profit=lower,
        upper_profit=upper,
        profits={name: terms.cash(one).item() for name, one in settled.items()},
    )
    short = any(fill.full_probability < 1 for fill in settled[MODEL].fills)
    unfilled = short and terms.outside_price is None
    notices = forecast.impact_notices(schedules[MODEL].book)
    return PlanTrial(plan, intervals, forecast.units, unfilled, notices)


def _real(forecast: Auctions, by_period: Sequence[Sequence[RealAuction]]) -> Auctions:
    """The forecast's periods, with real auctions as their scenarios."""

    def of_period(auctions: Sequence[RealAuction], drawn: Clears) -> Clears:
        if all(one.on_curves_alone for one in auctions):
            return real_steps([one.day for one in auctions], drawn)
        return RealAuctions(auctions, drawn.levels[[0, -1]])

    return forecast.with_auctions(list(map(of_period, by_period, forecast.depths)))


def plan_report(trials: Sequence[PlanTrial]) -> tuple[PlanReport, list[Notice]]:
    """Sum up one horizon's trials, in the order of their days. Warn if they promised too much."""
    plans, horizon = [trial.plan for trial in trials], trials[0].plan.horizon
    profits = {name: np.array([plan.profits[name] for plan in plans]) for name in STRATEGIES}
    ours, best = profits[MODEL], float(profits[FORESIGHT].sum())
    lower, upper = np.array([trial.intervals for trial in trials]).T
    slack = 1e-9 * np.abs(ours)
    hits = ((lower - slack <= ours) & (ours <= upper + slack)).astype(float)
    found = standing(-ours, {name: -profits[name] for name in (PRICE_TAKER, LAST_WEEK)}, horizon)
    assert found is not None
    cover = cover_verdict("profit intervals", _STATED, hits[INTERVALS.index(_STATED)], horizon)
    promised, unit = np.array([plan.expected_profit for plan in plans]), trials[0].units.cash_unit
    short, buyer, notices = shortfall(promised, ours, horizon), best < 0, []
    if short and short.beyond_chance:
        sums = short.told(unit, buyer=buyer)
        notices.append(Notice.of(Code.PLANS_OVERPROMISED, subject=str(horizon), sums=sums))
    verdicts = (
        profit_verdict(found, horizon, buyer=buyer),
        promise_verdict(short, unit, buyer=buyer),
        cover,
    )
    report = PlanReport(
        horizon=horizon,
        target_count=len(plans),
        cash_unit=unit,
        strategies=tuple(
            StrategyProfit(
                strategy=name,
                profit=float(daily.sum()),
                share_of_foresight=float(daily.sum()) / best if best > 0 else None,
                loss_days=int((daily < 0).sum()),
                worst_days=tuple(
                    DayProfit(plans[day].target, float(daily[day]))
                    for day in daily.argsort(kind="stable")[:_WORST_DAYS]
                ),
                test=diebold_mariano(-ours, -daily, horizon),
            )
            for name, daily in profits.items()
        ),
        expected_profit=float(promised.sum()),
        profit_intervals=tuple(
            Cover(level, float(hit.mean()), float(width.mean()))
            for level, hit, width in zip(INTERVALS, hits, upper - lower, strict=True)
        ),
        verdict=" ".join(filter(None, verdicts)),
    )
    return report, notices
