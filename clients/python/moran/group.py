"""The delivery periods of one day, each a market: pushed, fitted and forecast as one."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from google.protobuf.message import Message

from moran import plots
from moran._auctions import USUAL_HORIZONS, Auctions, new_request_id
from moran._notices.issuing import collect_notices
from moran._push import group_uploads, uploads
from moran._push.books import Bookable
from moran._push.values import read_values, send_values
from moran._rpc import wire
from moran._rpc.calls import Mode, call
from moran._rpc.transport import Transport
from moran._rpc.wire import Day
from moran._types import FilePath, Side
from moran.assets import Asset
from moran.backtests import BacktestJob
from moran.day_forecast import DayForecast
from moran.errors import (
    FailedPreconditionError,
    InvalidArgumentError,
    NotFoundError,
    PermissionDeniedError,
)
from moran.files import Bids, ReadOptions, Sources, read_periods
from moran.files.day_report import day_report
from moran.files.periods.clock_changes import with_default_zone
from moran.jobs import FitJob
from moran.results.groups import (
    GroupHistory,
    GroupInfo,
    GroupUpload,
    read_group,
    read_group_upload,
    start_of_last,
)
from moran.settings import FitSettings, GroupRules, rules_message, update_mask
from moran.v1 import group_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DAYS_DRAWN = 56


class Group(Auctions[Mode]):
    """The delivery periods of one day. Make it with `Client.group`."""

    def __init__(self, transport: Transport, group_id: str) -> None:
        super().__init__(transport, wire.group_name(group_id))

    @call
    async def info(self) -> GroupInfo:
        """The group's rules, its periods with the extent of their curves, and its serving fit."""
        return await self._info()

    @call
    async def create(
        self, markets: Mapping[str, str] | None = None, **rules: Unpack[GroupRules]
    ) -> GroupInfo:
        """Create the group of markets that exist. `push` creates a missing one and its markets.

        Args:
            markets: Their ids by label. Default: those named ID-LABEL, such as "tokyo-37".
            rules: One that is left out is taken from the markets, if they all agree on it.
        """
        request = wire.build(
            group_pb2.CreateGroupRequest,
            group_id=self.id,
            group=rules_message(group_pb2.Group, rules),
            periods=[
                {"label": str(label), "market": wire.market_name(market)}
                for label, market in (markets or {}).items()
            ],
        )
        return read_group(await self._transport.call(request))

    @call
    async def update(self, **rules: Unpack[GroupRules]) -> GroupInfo:
        """Change the rules that are given, and no others, in the group and its markets."""
        request = group_pb2.UpdateGroupRequest(
            group=rules_message(group_pb2.Group, rules, self.name), update_mask=update_mask(rules)
        )
        return read_group(await self._transport.call(request))

    @call
    async def delete(self, *, keep_markets: bool = False) -> None:
        """Delete the group with its covariates and jobs, and its markets unless they are kept."""
        request = group_pb2.DeleteGroupRequest(name=self.name, delete_markets=not keep_markets)
        await self._transport.call(request)

    @call
    async def read(self, sources: Sources, options: ReadOptions | None = None) -> dict[str, Bids]:
        """`moran.files.read_periods`, by the group's time zone unless `options` give one."""
        return await self._read(sources, options)

    @call
    async def push(
        self,
        bids: Sources | Mapping[str, Bids],
        options: ReadOptions | None = None,
        *,
        price_unit: str | None = None,
        quantity_unit: str | None = None,
        validate_only: bool = False,
        request_id: str | None = None,
        strict: bool = False,
    ) -> GroupUpload:
        """Store the curves of every period, creating the group and its markets as needed.

        A day's periods are stored all or none. Over about 32 MB, the days go in several uploads,
        oldest first, and an error says which are stored.

        Args:
            bids: Files, frames or arrays with delivery periods, or what `read` gave.
            options: How to read them. Their `timezone` becomes that of a group without one.
            price_unit: The unit, where the source does not say; so is `quantity_unit`.
            validate_only: Get the server's answer, but store nothing.
            request_id: As in `Market.push`; so is `strict`.
        """
        with collect_notices() as of_files:
            periods = _already_read(bids, options) or await self._read(bids, options)
        units = {"price": price_unit, "quantity": quantity_unit}
        heading = wire.build(
            group_pb2.UploadGroupCurvesRequest,
            group=self.name,
            request_id=request_id or new_request_id(),
            period_minutes=group_uploads.agreed(periods, "period_minutes"),
            time_zone=group_uploads.agreed(periods, "time_zone"),
            validate_only=validate_only,
            strict=strict,
            **{
                f"{name}_unit": uploads.agreed_unit(
                    name, given, group_uploads.agreed(periods, f"{name}_unit")
                )
                for name, given in units.items()
            },
        )
        reports = await self._transport.compute(
            lambda: {label: bids.report() for label, bids in periods.items()}
        )
        report = day_report(periods, reports)
        with collect_notices() as notices:
            uploads.warn_before(report)
            answers = await group_uploads.upload(self._transport, heading, periods)
            uploads.warn_after(report, periods.values(), answers[-1].group, answers)
        return read_group_upload(answers, periods, reports, report, [*of_files, *notices])

    @call
    async def history(
        self, first: Day | None = None, last: Day | None = None, *, side: Side | None = None
    ) -> GroupHistory:
        """Each period's stored curves from `first` to `last`, both included."""
        return await self._history(await self._info(), first, last, side)

    @call
    async def set_covariates(
        self, values: Sources, options: ReadOptions | None = None, *, strict: bool = False
    ) -> int:
        """Store values known ahead of each auction. Returns how many changed.

        `collect_notices` gives the notices.

        Args:
            values: As in `Market.set_covariates`, for the whole group. Values are for single
                periods in a file or frame with a period column, and as
                {name: {(date, label): value}}.
            strict: As in `push`.
        """
        named: Any = uploads.by_name_and_date(values)
        if named is None:
            group = await self._info()
            named = await self._transport.compute(lambda: read_values(values, options, group))
        return await self._set_covariates(named, strict)

    def forecast(
        self,
        horizon: int | None = None,
        *,
        target: Day | None = None,
        as_of: Day | None = None,
        fit: FitJob[Any] | str | None = None,
        draws: int | None = None,
        seed: int | None = None,
        skip_missing_covariates: bool = False,
        own_bids: Bookable | None = None,
    ) -> DayForecast[Mode]:
        """Name a future day to ask about, as in `Market.forecast`. This makes no call."""
        query = self._query(
            horizon, target, as_of, fit, draws, seed, skip_missing_covariates, own_bids
        )
        return DayForecast(self._transport, query)

    @call
    async def backtest(
        self,
        first: Day,
        last: Day,
        *,
        horizons: Iterable[int] = USUAL_HORIZONS,
        refit_days: int | None = None,
        draws: int | None = None,
        band_level: float | None = None,
        keep_scenarios: bool = False,
        plan: Asset | None = None,
        caution: float | None = None,
        risk_level: float | None = None,
        own_bids: Bookable | None = None,
        request_id: str | None = None,
        **settings: Unpack[FitSettings],
    ) -> BacktestJob[Mode]:
        """Queue a replay of the whole days from `first` to `last`, scored beside simple rivals.

        With `keep_scenarios`, the server stores every scenario for `BacktestJob.scenarios`.
        `plan`, which may also be a `Storage`, and `own_bids` are as in `Market.backtest`.
        """
        return await self._backtest(
            first,
            last,
            horizons,
            settings,
            request_id,
            keep_scenarios=keep_scenarios,
            refit_days=refit_days,
            draws=draws,
            band_level=band_level,
            plan=plan,
            caution=caution,
            risk_level=risk_level,
            own_bids=own_bids,
        )

    @call
    async def plot_history(
        self, path: FilePath | None = None, *, first: Day | None = None, last: Day | None = None
    ) -> "Figure":
        """Draw the price of each period on each day; without `first`, of the last eight weeks."""
        group = await self._info()
        history = await self._history(group, first or start_of_last(_DAYS_DRAWN, group, last), last)
        if not any(history.values()):
            raise FailedPreconditionError(f"{self.id} has no curves on those days")
        return await self._transport.compute(lambda: plots.day_history(group, history, path))

    async def _info(self) -> GroupInfo:
        return read_group(await self._transport.call(group_pb2.GetGroupRequest(name=self.name)))

    async def _read(self, sources: Sources, options: ReadOptions | None) -> dict[str, Bids]:
        try:
            zone = "" if options and options.timezone else (await self._info()).time_zone
        except (NotFoundError, PermissionDeniedError):  # a token may name its markets alone
            zone = ""
        zoned = with_default_zone(options, zone)
        return await self._transport.compute(lambda: read_periods(sources, zoned))

    async def _history(
        self, group: GroupInfo, first: Day | None, last: Day | None, side: Side | None = None
    ) -> GroupHistory:
        return GroupHistory(
            {
                period.label: await self._curves(wire.market_name(period.market), first, last, side)
                for period in group.periods
            }
        )

    async def _send(self, request: Callable[..., Message], values: Iterable[Any]) -> list[Any]:
        return await send_values(self._transport, request, values)


def _already_read(bids: object, options: ReadOptions | None) -> dict[str, Bids]:
    """The periods, if these are what `read` gives and not sources."""
    if isinstance(bids, Bids):
        raise InvalidArgumentError("these are one period's bids; give them as {label: bids}")
    if not (isinstance(bids, Mapping) and any(isinstance(one, Bids) for one in bids.values())):
        return {}
    if options is not None:
        raise InvalidArgumentError("these bids are read already, so they take no options")
    for label, one in bids.items():
        if not (isinstance(one, Bids) and any(len(curve.prices) for curve in one.curves)):
            raise InvalidArgumentError(f"period {label} has no curves to push")
    return {str(label): one for label, one in bids.items()}
