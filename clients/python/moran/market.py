"""One market: its curves, fits, forecasts and backtests."""

import datetime
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Unpack

from moran import plots
from moran._auctions import USUAL_HORIZONS, Auctions, new_request_id
from moran._notices.issuing import collect_notices
from moran._push import uploads
from moran._push.books import Bookable, past_bids_message
from moran._rpc import wire
from moran._rpc.calls import Mode, call
from moran._rpc.transport import Transport
from moran._rpc.wire import Day, Orders
from moran._types import FilePath, Side
from moran.assets import Asset
from moran.backtests import BacktestJob
from moran.errors import FailedPreconditionError, InvalidArgumentError
from moran.files import Bids, ReadOptions, Sources, read_bids, read_covariates
from moran.forecast import Forecast, price_batch
from moran.jobs import FitJob
from moran.results.curves import History
from moran.results.markets import MarketInfo, Upload, read_market, read_upload
from moran.settings import FitSettings, MarketRules, rules_message, update_mask
from moran.v1 import market_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FAN_HISTORY = datetime.timedelta(days=27)


class Market(Auctions[Mode]):
    """One auction a day. Make it with `Client.market`. Days are dates or YYYY-MM-DD."""

    def __init__(self, transport: Transport, market_id: str) -> None:
        super().__init__(transport, wire.market_name(market_id))

    @call
    async def info(self) -> MarketInfo:
        """The market's rules, the extent of its curves, and its serving fit."""
        return await self._info()

    @call
    async def create(self, **rules: Unpack[MarketRules]) -> MarketInfo:
        """Create the market with these rules. `push` creates a missing one without any."""
        request = market_pb2.CreateMarketRequest(
            market_id=self.id, market=rules_message(market_pb2.Market, rules)
        )
        return read_market(await self._transport.call(request))

    @call
    async def update(self, **rules: Unpack[MarketRules]) -> MarketInfo:
        """Change the rules that are given, and no others."""
        request = market_pb2.UpdateMarketRequest(
            market=rules_message(market_pb2.Market, rules, self.name),
            update_mask=update_mask(rules),
        )
        return read_market(await self._transport.call(request))

    @call
    async def delete(self) -> None:
        """Delete the market with its curves, jobs and posteriors."""
        request = market_pb2.DeleteMarketRequest(name=self.name)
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
        strict: bool = False,
    ) -> Upload:
        """Store curves, all or none, creating the market if it is new.

        Args:
            bids: Files, frames or arrays, as `moran.files.read_bids` takes, or what it gave.
            options: How to read them, such as `ReadOptions(period=37)`.
            price_unit: The unit, where the source does not say; so is `quantity_unit`.
            validate_only: Get the server's answer, but store nothing.
            request_id: Makes a repeat from another process take effect once. Retries within
                this call are safe without it.
            strict: Store nothing if anything looks wrong beside the stored days, and raise
                `FailedPreconditionError`. Without it, that is a warning.
        """
        if isinstance(bids, Bids):
            if options is not None:
                raise InvalidArgumentError("these bids are read already, so they take no options")
            read, of_files = bids, []
        else:
            with collect_notices() as of_files:
                read = await self._transport.compute(
                    lambda: read_bids(bids, options or ReadOptions())
                )
        if not any(len(curve.prices) for curve in read.curves):
            raise InvalidArgumentError("there are no curves to push")
        first = wire.build(
            market_pb2.UploadCurvesRequest,
            market=self.name,
            request_id=request_id or new_request_id(),
            create_market=True,
            price_unit=uploads.agreed_unit("price", price_unit, read.price_unit),
            quantity_unit=uploads.agreed_unit("quantity", quantity_unit, read.quantity_unit),
            period_minutes=read.period_minutes,
            validate_only=validate_only,
            curve_count=len(read.curves),
            strict=strict,
            delivery_period=read.period,
        )
        messages = await self._transport.compute(lambda: uploads.curve_messages(read, first))
        report = read.report()
        with collect_notices() as notices:
            uploads.warn_before(report)
            answer = await self._transport.call(messages)
            uploads.warn_after(report, [read], answer.market, [answer])
        return read_upload(answer, report, read.notes, [*of_files, *notices])

    @call
    async def history(
        self, first: Day | None = None, last: Day | None = None, *, side: Side | None = None
    ) -> History:
        """The stored curves from `first` to `last`, both included."""
        return await self._curves(self.name, first, last, side)

    @call
    async def set_covariates(
        self, values: Sources, options: ReadOptions | None = None, *, strict: bool = False
    ) -> int:
        """Store values known ahead of each auction. Returns how many changed.

        `collect_notices` gives the notices.

        Args:
            values: A file or frame with a date column and a column for each covariate, or
                {name: {date: value}}, where None removes a value. A pandas Series by date may
                stand for one {date: value}, or alone under its own name.
            strict: As in `push`.
        """
        named: Any = uploads.by_name_and_date(values)
        if named is None:
            named = await self._transport.compute(
                lambda: read_covariates(values, options or ReadOptions())
            )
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
    ) -> Forecast[Mode]:
        """Name a future auction to ask about. This makes no call.

        Args:
            horizon: Trading days after the last stored curve; 1 unless `target` is given.
            target: The auction's day, which unlike a horizon stays put when new curves arrive.
            as_of: Start from the curves of this day instead of the last.
            fit: The fit to use instead of the serving one.
            draws: The number of predictive draws; 1,000 by default.
            seed: Their seed; the fit's by default.
            skip_missing_covariates: Do without a covariate that has no value for the origin or
                the target, with a warning. By default that raises `FailedPreconditionError`.
            own_bids: Your past bids with their dates, as `moran.files.read_book` takes or gives
                them. They are read at once, and taken out of the curves: the forecast is of the
                market without you, so that bids added to it do not count twice.
        """
        query = self._query(
            horizon, target, as_of, fit, draws, seed, skip_missing_covariates, own_bids
        )
        return Forecast(self._transport, query)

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
        buy: Orders = (),
        sell: Orders = (),
        plan: Asset | None = None,
        caution: float | None = None,
        risk_level: float | None = None,
        own_bids: Bookable | None = None,
        request_id: str | None = None,
        **settings: Unpack[FitSettings],
    ) -> BacktestJob[Mode]:
        """Queue a replay of the target days from `first` to `last`, scored beside simple rivals.

        Bids are added to both the forecast and the real auction, and stored with the job.

        Args:
            plan: Plan this for each day, as `Forecast.plan` does with `caution` and `risk_level`,
                and settle it in the real auction. The horizon is then by default 1 alone.
            own_bids: As in `forecast`. They are stored with the job, and never sent back.
        """
        return await self._backtest(
            first,
            last,
            horizons,
            settings,
            request_id,
            bids=wire.bids(buy, sell),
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
        """Draw the stored curves, coloured by date, and the prices at which they cleared."""
        market, history = await self._info(), await self._curves(self.name, first, last)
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
        skip_missing_covariates: bool = False,
        own_bids: Bookable | None = None,
    ) -> "Figure":
        """Draw the fan of prices over the horizons, after the last four weeks' prices."""
        bids = wire.bids(buy, sell)
        own = await self._transport.compute(lambda: past_bids_message(own_bids))
        scenarios = [
            self.forecast(
                horizon,
                as_of=as_of,
                fit=fit,
                draws=draws,
                seed=seed,
                skip_missing_covariates=skip_missing_covariates,
            ).scenario(level=level, quantiles=plots.fan_quantiles(level))
            for horizon in sorted(set(horizons))
        ]
        if not scenarios:
            raise InvalidArgumentError("give at least one horizon")
        for scenario in scenarios:
            scenario.message.bids.extend(bids)
            if own:
                scenario.message.query.own_bids.CopyFrom(own)
        prices = list(await price_batch(self._transport, scenarios))
        origin = prices[0].basis.origin
        recent = await self._curves(self.name, origin - _FAN_HISTORY, origin)
        published = await self._published_prices(origin - _FAN_HISTORY, origin)
        return await self._transport.compute(lambda: plots.outlook(prices, recent, published, path))

    async def _info(self) -> MarketInfo:
        request = market_pb2.GetMarketRequest(name=self.name)
        return read_market(await self._transport.call(request))
