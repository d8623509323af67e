"""What the plans of a backtest earned."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from moran._rpc import wire
from moran.display import html_tables
from moran.display.tables import Table, columns_of_records
from moran.results.scores import Cover, DieboldMariano, read_test
from moran.v1 import backtest_pb2

STRATEGIES = ("model", "foresight", "price-taker", "last-week")


@dataclass(frozen=True)
class StrategyProfit:
    """What one strategy earned. A buyer's profits are costs, and negative.

    Attributes:
        profit: Over all days.
        share_of_foresight: None unless foresight makes a profit.
        worst_days: Up to five days' profits, the worst first.
        test: The model's daily profits against this strategy's.
    """

    profit: float
    share_of_foresight: float | None
    loss_days: int
    worst_days: Mapping[datetime.date, float]
    test: DieboldMariano | None


@dataclass(frozen=True)
class PlanReport:
    """What the plans of one horizon earned.

    Attributes:
        strategies: By name: "model", "foresight", "price-taker" and "last-week".
        expected_profit: What the model's plans promised, over all days.
        profit_intervals: How the intervals of a day's profit did.
        verdict: In words, how the model stands to its best rival, and how its 90% interval did.
    """

    horizon: int
    target_count: int
    cash_unit: str
    strategies: Mapping[str, StrategyProfit]
    expected_profit: float
    profit_intervals: tuple[Cover, ...]
    verdict: str

    def _repr_html_(self) -> str:
        return html_tables.of_columns(columns_of_records(plan_report_rows(self)), [self.verdict])


@dataclass(frozen=True)
class SettledOn:
    """How many of a backtest's auctions were settled in each way.

    Attributes:
        recleared_count: At the prices of their own depth.
        corrected_count: On their curves, with the impact corrected by earlier depth or a factor.
        curves_count: On their curves alone.
        description: The same in words.
    """

    recleared_count: int
    corrected_count: int
    curves_count: int
    description: str


def read_plan_report(message: backtest_pb2.PlanReport) -> PlanReport:
    strategies = {
        part.strategy: StrategyProfit(
            part.profit,
            wire.optional(part, "share_of_foresight"),
            part.loss_days,
            {wire.day(day.date): day.profit for day in part.worst_days},
            read_test(part, "test"),
        )
        for part in message.strategies
    }
    return PlanReport(
        message.horizon,
        message.target_count,
        message.cash_unit,
        strategies,
        message.expected_profit,
        tuple(Cover(part.level, part.cover, part.width) for part in message.profit_intervals),
        message.verdict,
    )


def plan_report_rows(report: PlanReport) -> list[dict[str, Any]]:
    """A row for each strategy. Only the model's says what was promised."""
    promised = {"expected_profit": report.expected_profit}
    for cover in report.profit_intervals:
        name = f"profit{100 * cover.level:g}"
        promised |= {f"{name}_cover": cover.cover, f"{name}_width": cover.width}
    return [
        {
            "horizon": report.horizon,
            "strategy": name,
            "targets": report.target_count,
            "cash_unit": report.cash_unit,
            "profit": one.profit,
            "share_of_foresight": one.share_of_foresight,
            "loss_days": one.loss_days,
            "worst_date": next(iter(one.worst_days)),
            "worst_profit": min(one.worst_days.values()),
            "statistic": one.test and one.test.statistic,
            "p_value": one.test and one.test.p_value,
        }
        | (promised if name == "model" else {})
        for name, one in report.strategies.items()
    ]


def read_plans(message: backtest_pb2.ListBacktestPlansResponse) -> Table:
    rows = (
        (
            wire.day(plan.target),
            label,
            quantity,
            plan.horizon,
            None if math.isnan(price) else price,
        )
        for plan in message.plans
        for label, quantity, price in zip(plan.periods, plan.quantities, plan.prices, strict=True)
    )
    return Table(("date", "period", "quantity", "horizon", "cleared_price"), rows, message)


def read_profits(message: backtest_pb2.ListBacktestPlansResponse) -> Table:
    promised = ("expected_profit", "lower_profit", "upper_profit")
    rows = (
        (
            wire.day(plan.target),
            plan.horizon,
            *(getattr(plan, name) for name in promised),
            *map(plan.profits.get, STRATEGIES),
        )
        for plan in message.plans
    )
    return Table(("date", "horizon", *promised, *STRATEGIES), rows, message)


def read_settled_on(message: backtest_pb2.BacktestJob) -> SettledOn | None:
    if (found := wire.optional(message, "settled_on")) is None:
        return None
    return SettledOn(
        found.recleared_count, found.corrected_count, found.curves_count, found.description
    )
