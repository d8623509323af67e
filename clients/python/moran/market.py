"""One market: its curves, fits, forecasts and backtests."""

import datetime
import uuid
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from moran import _uploads, _wire, plots
from moran._calls import Handle, Mode, call
from moran._transport import Transport
from moran._types import FilePath, Side
from moran._wire import Day, Orders
from moran.errors import FailedPreconditionError, InvalidArgumentError, warn
from moran.files import Bids, ReadOptions, Sources, read_bids, read_covariates
from moran.forecast import Forecast, price_batch
from moran.jobs import BacktestJob, FitJob
from moran.results.curves import History, read_history
from moran.results.markets import MarketInfo, Upload, read_known_values, read_market, read_upload
from moran.settings import FitSettings, MarketRules, rules_message, settings_message
from moran.tables import Table
from moran.v1 import auction_pb2, backtest_pb2, fit_pb2, forecast_pb2, market_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FAN_HISTORY = datetime.timedelta(days=27)


class Market(Handle[Mode]):
    """One auction a day. Make it with `Client.market`. Days are dates or YYYY-MM-DD."""

    def __init__(self, transport: Transport, market_id: str) -> None:
        super().__init__(transport)
        self.id = market_id.removeprefix("markets/")
        self._name = _wire.market_name(market_id)

    def __repr__(self) -> str:
        return f"<Market {self.id}>"

    @call
    async def info(self) -> MarketInfo:
        """The market's rules, the extent of its curves, and its serving fit."""
        return await self._info()

    @call
    async def create(self, **rules: Unpack[MarketRules]) -> MarketInfo:
        """Create the market with these rules. `push` creates a missing one without any."""
        request = market_pb2.CreateMarketRequest(market_id=self.id, market=rules_message(rules))
        return read_market(await self._transport.call(request))

    @call
    async def update(self, **rules: Unpack[MarketRules]) -> MarketInfo:
        """Change the rules that are given, and no others."""
        if not rules:
            raise InvalidArgumentError("name a rule to change")
        request = market_pb2.UpdateMarketRequest(
            market=rules_message(rules, self._name), update_mask={"paths": list(rules)}
        )
        return read_market(await self._transport.call(request))

    @call
    async def delete(self) -> None:
        """Delete the market with its curves, jobs and posteriors."""
        request = market_pb2.DeleteMarketRequest(name=self._name)
        await self._transport.call(request)

    @call
    async def push(
        self,
        bids: Sources | Bids,
        options: ReadOptions | None = None,
        *,
        price_unit: str | None = None,
        quantity_unit: str | None = None,
        validate_only: bool = False,
        request_id: str | None = None,
    ) -> Upload:
        """Store curves, all or none, creating the market if it is new.

        Args:
            bids: Files, frames or arrays, as `moran.files.read_bids` takes, or what it gave.
            options: How to read them, such as `ReadOptions(period=37)`.
            price_unit: The unit, where the source does not say; so is `quantity_unit`.
            validate_only: Get the server's answer, but store nothing.
            request_id: Makes a repeat from another process take effect once. Retries within
                this call are safe without it.
        """
        if isinstance(bids, Bids):
            if options is not None:
                raise InvalidArgumentError("these bids are read already, so they take no options")
            read = bids
        else:
            read = await self._transport.compute(lambda: read_bids(bids, options or ReadOptions()))
        if not any(len(curve.prices) for curve in read.curves):
            raise InvalidArgumentError("there are no curves to push")
        first = _wire.build(
            market_pb2.UploadCurvesRequest,
            market=self._name,
            request_id=request_id or _new_id(),
            create_market=True,
            price_unit=_uploads.agreed_unit("price", price_unit, read.price_unit),
            quantity_unit=_uploads.agreed_unit("quantity", quantity_unit, read.quantity_unit),
            period_minutes=read.period_minutes,
            validate_only=validate_only,
            curve_count=len(read.curves),
        )
        messages = await self._transport.compute(lambda: _uploads.curve_messages(read, first))
        report = read.report()
        warn(report.suspect)
        answer = await self._transport.call(messages)
        return read_upload(answer, report, read.notes)

    @call
    async def history(
        self, first: Day | None = None, last: Day | None = None, *, side: Side | None = None
    ) -> History:
        """The stored curves from `first` to `last`, both included."""
        return await self._history(first, last, side)

    @call
    async def delete_curves(self, first: Day, last: Day) -> int:
        """Delete the curves from `first` to `last`, both included. Returns how many there were."""
        request = market_pb2.DeleteCurvesRequest(
            market=self._name, first_date=_wire.iso(first), last_date=_wire.iso(last)
        )
        answer: market_pb2.DeleteCurvesResponse = await self._transport.call(request)
        return answer.deleted_count

    @call
    async def set_covariates(self, values: Sources, options: ReadOptions | None = None) -> int:
        """Store values known ahead of each auction. Returns how many changed.

        Args:
            values: A file or frame with a date column and a column for each covariate, or
                {name: {date: value}}, where None removes a value. A pandas Series by date may
                stand for one {date: value}, or alone under its own name.
        """
        named: Any = _uploads.by_name_and_date(values)
        if named is None:
            named = await self._transport.compute(
                lambda: read_covariates(values, options or ReadOptions())
            )
        return await self._set_known(
            known for name in named for known in _uploads.known_values(named[name], covariate=name)
        )

    @call
    async def set_first_jumps(self, side: Side, values: Mapping[Any, float | None]) -> int:
        """Store, by date, the quantity that takes any price. Returns how many values changed."""
        number = _wire.to_enum(auction_pb2.Side, side, "side")
        return await self._set_known(_uploads.known_values(values, first_jump=number))

    @call
    async def known_values(self) -> Table:
        """The covariates and first jumps: date, kind, name (a first jump's side) and value."""
        request = market_pb2.ListKnownValuesRequest(market=self._name)
        return read_known_values(await self._transport.pages(request))

    @call
    async def fit(
        self,
        *,
        as_of: Day | None = None,
        request_id: str | None = None,
        **settings: Unpack[FitSettings],
    ) -> FitJob[Mode]:
        """Queue a fit, by default of the anchored model, to the curves up to `as_of`."""
        request = fit_pb2.CreateFitJobRequest(
            market=self._name,
            settings=settings_message(settings),
            request_id=request_id or _new_id(),
            as_of=_wire.iso(as_of),
        )
        return FitJob(self._transport, await self._transport.call(request))

    def forecast(
        self,
        horizon: int | None = None,
        *,
        target: Day | None = None,
        as_of: Day | None = None,
        fit: FitJob[Any] | str | None = None,
        draws: int | None = None,
        seed: int | None = None,
    ) -> Forecast[Mode]:
        """Name a future auction to ask about. This makes no call.

        Args:
            horizon: Trading days after the last stored curve; 1 unless `target` is given.
            target: The auction's day, which unlike a horizon stays put when new curves arrive.
            as_of: Start from the curves of this day instead of the last.
            fit: The fit to use instead of the serving one.
            draws: The number of predictive draws; 1,000 by default.
            seed: Their seed; the fit's by default.
        """
        if horizon is not None and target is not None:
            raise InvalidArgumentError("give a horizon or a target day, not both")
        query = _wire.build(
            forecast_pb2.ForecastQuery,
            market=self._name,
            horizon=horizon,
            target_date=_wire.iso(target),
            as_of=_wire.iso(as_of),
            fit=fit.name if isinstance(fit, FitJob) else fit,
            draws=draws,
            seed=seed,
        )
        return Forecast(self._transport, query)

    @call
    async def backtest(
        self,
        first: Day,
        last: Day,
        *,
        horizons: Iterable[int] = (1, 3, 8),
        refit_days: int | None = None,
        draws: int | None = None,
        band_level: float | None = None,
        buy: Orders = (),
        sell: Orders = (),
        request_id: str | None = None,
        **settings: Unpack[FitSettings],
    ) -> BacktestJob[Mode]:
        """Queue a replay of the target days from `first` to `last`, scored beside simple rivals.

        Bids are added to both the forecast and the realised curves, and stored with the job.
        """
        plan = _wire.build(
            backtest_pb2.BacktestSettings,
            first_target=_wire.iso(first),
            last_target=_wire.iso(last),
            horizons=list(horizons),
            refit_days=refit_days,
            fit=settings_message(settings),
            draws=draws,
            band_level=band_level,
            bids=_wire.bids(buy, sell),
        )
        request = backtest_pb2.CreateBacktestJobRequest(
            market=self._name, settings=plan, request_id=request_id or _new_id()
        )
        job = await self._transport.call(request)
        return BacktestJob(self._transport, job)

    @call
    async def plot_history(
        self, path: FilePath | None = None, *, first: Day | None = None, last: Day | None = None
    ) -> "Figure":
        """Draw the stored curves, coloured by date, and the prices at which they cleared."""
        market, history = await self._info(), await self._history(first, last)
        if not history:
            raise FailedPreconditionError(f"{self.id} has no curves on those days")
        return await self._transport.compute(lambda: plots.history(market, history, path))

    @call
    async def plot_outlook(
        self,
        path: FilePath | None = None,
        *,
        horizons: Iterable[int] = range(1, 9),
        buy: Orders = (),
        sell: Orders = (),
        level: float = 0.95,
        as_of: Day | None = None,
        fit: FitJob[Any] | str | None = None,
        draws: int | None = None,
        seed: int | None = None,
    ) -> "Figure":
        """Draw the fan of prices over the horizons, after the last four weeks' prices."""
        bids = _wire.bids(buy, sell)
        scenarios = [
            self.forecast(horizon, as_of=as_of, fit=fit, draws=draws, seed=seed).scenario(
                level=level, quantiles=plots.fan_quantiles(level)
            )
            for horizon in sorted(set(horizons))
        ]
        if not scenarios:
            raise InvalidArgumentError("give at least one horizon")
        for scenario in scenarios:
            scenario.message.bids.extend(bids)
        prices = list(await price_batch(self._transport, scenarios))
        origin = prices[0].basis.origin
        recent = await self._history(origin - _FAN_HISTORY, origin)
        return await self._transport.compute(lambda: plots.outlook(prices, recent, path))

    async def _info(self) -> MarketInfo:
        request = market_pb2.GetMarketRequest(name=self._name)
        return read_market(await self._transport.call(request))

    async def _history(
        self, first: Day | None, last: Day | None, side: Side | None = None
    ) -> History:
        request = _wire.build(
            market_pb2.ListCurvesRequest,
            market=self._name,
            side=_wire.to_enum(auction_pb2.Side, side, "side"),
            first_date=_wire.iso(first),
            last_date=_wire.iso(last),
        )
        return read_history(await self._transport.pages(request))

    async def _set_known(self, values: Iterable[market_pb2.KnownValue]) -> int:
        request = market_pb2.SetKnownValuesRequest(market=self._name, values=values)
        answer: market_pb2.SetKnownValuesResponse = await self._transport.call(request)
        return answer.changed_count


def _new_id() -> str:
    return str(uuid.uuid4())
