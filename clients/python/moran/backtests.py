"""A backtest: queued on the server, and read here once it has succeeded."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from moran import assets, plots
from moran._rpc import wire
from moran._rpc.calls import Mode, call
from moran._types import Action, FilePath
from moran.display import notation
from moran.display.tables import Table, columns_of_records
from moran.errors import (
    FailedPreconditionError,
)
from moran.jobs import Job
from moran.results.groups import GroupInfo, read_group
from moran.results.markets import MarketInfo, read_market
from moran.results.profits import (
    PlanReport,
    SettledOn,
    plan_report_rows,
    read_plan_report,
    read_plans,
    read_profits,
    read_settled_on,
)
from moran.results.scenarios import DayScenarios, Run, read_backtest_run
from moran.results.scores import HorizonReport, read_forecasts, read_report, report_rows
from moran.v1 import backtest_pb2, group_pb2, market_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class BacktestJob(Job[Mode]):
    """One backtest. As a table, it has a row for each horizon and forecaster.

    A group's has such rows for all periods together, the day's mean, its spread, its variogram and
    each period, which the columns `part` and `period` tell apart. With a plan, the table is of
    the money instead, with a row for each horizon and strategy.
    """

    message: backtest_pb2.BacktestJob
    _kind = "backtest"

    @property
    def reports(self) -> Mapping[int, HorizonReport]:
        """The scores and the verdict by horizon, once it has succeeded."""
        return {report.horizon: read_report(report) for report in self.message.reports}

    @property
    def bids(self) -> tuple[tuple[Action, float, float], ...]:
        """The caller's bids that are in every auction, as (action, quantity, price)."""
        return tuple(map(wire.order, self.message.settings.bids))

    @property
    def plan(self) -> assets.Asset | None:
        """What it plans for on each day, if anything."""
        settings = self.message.settings
        return assets.read_asset(settings.plan) if settings.HasField("plan") else None

    @property
    def plan_reports(self) -> Mapping[int, PlanReport]:
        """What the plans earned by horizon, once it has succeeded."""
        return {report.horizon: read_plan_report(report) for report in self.message.plan_reports}

    @property
    def settled_on(self) -> SettledOn | None:
        """What the orders of its bids or plans were settled on, once it has succeeded."""
        return read_settled_on(self.message)

    def to_dict(self) -> dict[str, list[Any]]:
        if self.plan:
            reports = self.plan_reports.values()
            return columns_of_records([row for one in reports for row in plan_report_rows(one)])
        return columns_of_records(
            [row for one in self.reports.values() for row in report_rows(one)]
        )

    @call
    async def forecasts(self) -> Table:
        """Each price forecast: origin, target, horizon, q01 to q99, and the realised price.

        A group's are of the day's mean.
        """
        return await self._forecasts()

    @call
    async def scenarios(self) -> DayScenarios:
        """Every scenario of a group's backtest that was queued with `keep_scenarios`."""
        request = backtest_pb2.ListBacktestScenariosRequest(backtest=self.name)
        runs: list[Run] = []
        async for page in self._transport.each_page(request):
            runs += map(read_backtest_run, page.scenarios)
        return DayScenarios(runs)

    @call
    async def plans(self) -> Table:
        """Each period of each day's plan: date, period, quantity, horizon and cleared_price.

        A sale is negative. The price is that of the real auction with the plan's orders added.
        """
        return read_plans(await self._plans())

    @call
    async def profits(self) -> Table:
        """Each day's expected profit with its 90% interval, and what each strategy earned."""
        return read_profits(await self._plans())

    @call
    async def plot_profits(self, path: FilePath | None = None) -> "Figure":
        """Draw each strategy's cumulative profit at the shortest horizon, and the model's days."""
        await self._require_result()
        daily, asset = read_profits(await self._plans()), self.plan
        if asset is None or not self.plan_reports:
            raise FailedPreconditionError(f"{self.name} settled no plan: nothing to draw")
        lines = [f"For {assets.described(asset, self.message.settings.plan.caution)}."]
        return await self._transport.compute(
            lambda: plots.profits(
                wire.owner_id(self.name),
                self.plan_reports[min(self.plan_reports)],
                daily,
                lines + self._remarks(),
                self.warnings,
                path,
                against_price_taker=isinstance(asset, assets.FlexibleVolume),
            )
        )

    @call
    async def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw the forecasts against the outcomes, the errors of the rivals, and calibration."""
        await self._require_result()
        forecasts, reports = await self._forecasts(), list(self.reports.values())
        if not len(forecasts):
            raise FailedPreconditionError(
                f"{self.name} forecast no price, which takes both sides' curves: nothing to draw"
            )
        market = await self._owner()
        return await self._transport.compute(
            lambda: plots.backtest(
                market, reports, forecasts, self.bids, self._remarks(), self.warnings, path
            )
        )

    def _verdicts(self) -> list[str]:
        reports = self.plan_reports if self.plan else self.reports
        return [f"Horizon {h}: {one.verdict}" for h, one in reports.items()] + self._remarks()

    def _remarks(self) -> list[str]:
        notes = [notation.WITHOUT_OWN_BIDS] * self.message.without_own_bids
        return [*notes, *filter(None, [self.message.settled_on.description])]

    async def _plans(self) -> backtest_pb2.ListBacktestPlansResponse:
        request = backtest_pb2.ListBacktestPlansRequest(backtest=self.name)
        pages: backtest_pb2.ListBacktestPlansResponse = await self._transport.pages(request)
        return pages

    async def _owner(self) -> MarketInfo | GroupInfo:
        name = wire.owner(self.name)
        if wire.is_group(name):
            return read_group(await self._transport.call(group_pb2.GetGroupRequest(name=name)))
        return read_market(await self._transport.call(market_pb2.GetMarketRequest(name=name)))

    async def _forecasts(self) -> Table:
        request = backtest_pb2.ListBacktestForecastsRequest(backtest=self.name)
        pages = await self._transport.pages(request)
        return read_forecasts(pages)
