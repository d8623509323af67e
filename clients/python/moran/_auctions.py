"""What a market and a group have in common: curves, known values, fits and backtests."""

import abc
import uuid
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Unpack

from google.protobuf.message import Message

from moran._notices.fail_on import failing_on
from moran._notices.issuing import warn
from moran._push import uploads
from moran._push.books import Bookable, past_bids_message
from moran._push.values import read_depths, read_prices
from moran._rpc import wire
from moran._rpc.calls import Handle, Mode, call
from moran._rpc.transport import Transport
from moran._rpc.wire import Day
from moran._types import Side
from moran.assets import Asset, plan_message
from moran.backtests import BacktestJob
from moran.display.tables import Table
from moran.effects import CovariateEffects, read_effects
from moran.errors import InvalidArgumentError
from moran.files import ReadOptions, Sources
from moran.jobs import FitJob
from moran.results.curves import History, read_history
from moran.results.depth import Depth, read_depth
from moran.results.groups import GroupInfo
from moran.results.markets import MarketInfo, read_known_values
from moran.results.published import PublishedPrices, read_published_prices
from moran.results.suspects import Suspect, read_push_notices, read_suspects
from moran.settings import FitSettings, settings_message
from moran.v1 import (
    auction_pb2,
    backtest_pb2,
    depth_pb2,
    effect_pb2,
    fit_pb2,
    forecast_pb2,
    market_pb2,
    published_pb2,
    suspect_pb2,
)


class _Usual(tuple[int, ...]):
    """Horizons that the caller did not choose, so that the server's default holds."""


USUAL_HORIZONS = _Usual((1, 3, 8))


class Auctions(Handle[Mode], abc.ABC):
    """A series of daily auctions on the server.

    Attributes:
        name: Its full name, "markets/ID" or "groups/ID".
    """

    def __init__(self, transport: Transport, name: str) -> None:
        super().__init__(transport)
        self.name = name
        self.id = name.partition("/")[2]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}>"

    @call
    async def delete_curves(self, first: Day, last: Day) -> int:
        """Delete the curves from `first` to `last`, both included. Returns how many there were."""
        request = market_pb2.DeleteCurvesRequest(
            market=self.name, first_date=wire.iso(first), last_date=wire.iso(last)
        )
        answer: market_pb2.DeleteCurvesResponse = await self._transport.call(request)
        return answer.deleted_count

    @call
    async def set_first_jumps(
        self, side: Side, values: Mapping[Any, float | None], *, strict: bool = False
    ) -> int:
        """Store the quantity that takes any price. Returns how many values changed.

        A market's values go by date, and a group's by (date, label). `strict` is as in `push`.
        `collect_notices` gives the notices.
        """
        number = wire.to_enum(auction_pb2.Side, side, "side")
        return await self._set(
            market_pb2.SetKnownValuesRequest,
            uploads.known_values(values, first_jump=number),
            strict,
        )

    @call
    async def known_values(self) -> Table:
        """The covariates and first jumps: date, kind, name (a first jump's side) and value.

        A group's also have a period, which is empty for a value of the whole group.
        """
        request = market_pb2.ListKnownValuesRequest(market=self.name)
        pages = await self._transport.pages(request)
        return read_known_values(pages, by_period=wire.is_group(self.name))

    @call
    async def set_published_prices(
        self,
        prices: Sources | Mapping[Any, float | None],
        options: ReadOptions | None = None,
        *,
        strict: bool = False,
    ) -> int:
        """Store the prices that the exchange published. Returns how many changed.

        Forecasts then aim at these prices, and are scored by them. `collect_notices` gives the
        notices.

        Args:
            prices: A file or frame with a date, for a group a period, and a price. Or
                {date: price}, for a group {(date, label): price}, where None removes a price.
            strict: As in `push`.
        """
        by_date: Any = prices
        if not uploads.is_by_date(prices):
            read = partial(read_prices, by_date, options, await self._info())
            by_date = await self._transport.compute(read)
        values = uploads.published_prices(by_date)
        return await self._set(published_pb2.SetPublishedPricesRequest, values, strict)

    @call
    async def published_prices(
        self, first: Day | None = None, last: Day | None = None
    ) -> PublishedPrices:
        """The published prices from `first` to `last`, and how far the curves cross from them."""
        return await self._published_prices(first, last)

    @call
    async def set_depth(
        self,
        depth: Sources | Mapping[Any, Mapping[float, float] | None],
        options: ReadOptions | None = None,
        *,
        strict: bool = False,
    ) -> int:
        """Store the prices that auctions would have had with orders added.

        Answers that hold an order then use the price impact that these show, and backtests settle
        at them. Returns how many auctions changed. `collect_notices` gives the notices.

        Args:
            depth: A file or frame with a date, for a group a period, a quantity and a price; or
                JEPX's `virtualprice` file. Or {date: {quantity: price}}, for a group by
                (date, label), where None removes an auction's. A sale is negative. An auction that
                is sent again loses its earlier depth.
            strict: As in `push`.
        """
        by_date: Any = depth
        if not uploads.is_depth_by_date(depth):
            read = partial(read_depths, by_date, options, await self._info())
            by_date = await self._transport.compute(read)
        return await self._set(depth_pb2.SetDepthRequest, uploads.depths(by_date), strict)

    @call
    async def depth(self, first: Day | None = None, last: Day | None = None) -> Depth:
        """The depth from `first` to `last`, beside what the same orders do on the curves."""
        request = depth_pb2.ListDepthRequest(
            market=self.name, first_date=wire.iso(first), last_date=wire.iso(last)
        )
        pages = await self._transport.pages(request)
        return read_depth(pages, by_period=wire.is_group(self.name))

    @call
    async def delete_depth(self, first: Day, last: Day) -> int:
        """Delete the depth from `first` to `last`, both included. Returns of how many auctions."""
        request = depth_pb2.DeleteDepthRequest(
            market=self.name, first_date=wire.iso(first), last_date=wire.iso(last)
        )
        answer: depth_pb2.DeleteDepthResponse = await self._transport.call(request)
        return answer.deleted_count

    @call
    async def suspects(self) -> tuple[Suspect, ...]:
        """What looks wrong in the days that forecasts read, and in the values for later ones."""
        answer = await self._transport.call(suspect_pb2.ListSuspectsRequest(market=self.name))
        return read_suspects(answer.suspects)

    @call
    async def confirm(self, *days: Day) -> None:
        """Declare that all that is stored for these days is real, however wrong it looks."""
        dates = [str(wire.iso(day)) for day in days]
        await self._transport.call(suspect_pb2.ConfirmDaysRequest(market=self.name, dates=dates))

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
            market=self.name,
            settings=settings_message(settings),
            request_id=request_id or new_request_id(),
            as_of=wire.iso(as_of),
        )
        return FitJob(self._transport, await self._transport.call(request))

    @call
    async def covariate_effects(
        self, *, as_of: Day | None = None, fit: FitJob[Any] | str | None = None
    ) -> CovariateEffects:
        """What each of the fit's covariates does to the price, and to demand and supply.

        Args:
            as_of: Read the history up to this day only. The fit must have seen nothing later.
            fit: The fit to use instead of the serving one.
        """
        request = wire.build(
            effect_pb2.ListCovariateEffectsRequest,
            market=self.name,
            as_of=wire.iso(as_of),
            fit=fit.name if isinstance(fit, FitJob) else fit,
        )
        return read_effects(await self._transport.pages(request))

    def _query(
        self,
        horizon: int | None,
        target: Day | None,
        as_of: Day | None,
        fit: FitJob[Any] | str | None,
        draws: int | None,
        seed: int | None,
        skip_missing_covariates: bool,
        own_bids: Bookable | None,
    ) -> forecast_pb2.ForecastQuery:
        if horizon is not None and target is not None:
            raise InvalidArgumentError("give a horizon or a target day, not both")
        with failing_on(self._transport.fail_on):
            past_bids = past_bids_message(own_bids)
        return wire.build(
            forecast_pb2.ForecastQuery,
            market=self.name,
            horizon=horizon,
            target_date=wire.iso(target),
            as_of=wire.iso(as_of),
            fit=fit.name if isinstance(fit, FitJob) else fit,
            draws=draws,
            seed=seed,
            skip_missing_covariates=skip_missing_covariates,
            own_bids=past_bids,
        )

    async def _backtest(
        self,
        first: Day,
        last: Day,
        horizons: Iterable[int],
        settings: FitSettings,
        request_id: str | None,
        *,
        plan: Asset | None,
        caution: float | None,
        risk_level: float | None,
        own_bids: Bookable | None,
        **fields: Any,
    ) -> BacktestJob[Mode]:
        if plan is None and (caution, risk_level) != (None, None):
            raise InvalidArgumentError("caution and risk_level are those of a plan; give one")
        replay = wire.build(
            backtest_pb2.BacktestSettings,
            first_target=wire.iso(first),
            last_target=wire.iso(last),
            horizons=[] if horizons is USUAL_HORIZONS else list(horizons),
            plan=None if plan is None else plan_message(plan, caution, risk_level),
            fit=settings_message(settings),
            **fields,
        )
        request = backtest_pb2.CreateBacktestJobRequest(
            market=self.name,
            settings=replay,
            request_id=request_id or new_request_id(),
            own_bids=await self._transport.compute(lambda: past_bids_message(own_bids)),
        )
        return BacktestJob(self._transport, await self._transport.call(request))

    async def _curves(
        self, market: str, first: Day | None, last: Day | None, side: Side | None = None
    ) -> History:
        request = wire.build(
            market_pb2.ListCurvesRequest,
            market=market,
            side=wire.to_enum(auction_pb2.Side, side, "side"),
            first_date=wire.iso(first),
            last_date=wire.iso(last),
        )
        return read_history(await self._transport.pages(request))

    async def _published_prices(self, first: Day | None, last: Day | None) -> PublishedPrices:
        request = published_pb2.ListPublishedPricesRequest(
            market=self.name, first_date=wire.iso(first), last_date=wire.iso(last)
        )
        pages = await self._transport.pages(request)
        return read_published_prices(pages, by_period=wire.is_group(self.name))

    @abc.abstractmethod
    async def _info(self) -> MarketInfo | GroupInfo: ...

    async def _set_covariates(self, named: Mapping[str, Any], strict: bool) -> int:
        values = (
            one for name in named for one in uploads.known_values(named[name], covariate=name)
        )
        return await self._set(market_pb2.SetKnownValuesRequest, values, strict)

    async def _set(self, kind: Callable[..., Message], values: Iterable[Any], strict: bool) -> int:
        """Send known values, published prices or depth, and warn of those that look wrong."""
        answers = await self._send(partial(kind, market=self.name, strict=strict), values)
        warn(read_push_notices(answers))
        return sum(answer.changed_count for answer in answers)

    async def _send(self, request: Callable[..., Message], values: Iterable[Any]) -> list[Any]:
        return [await self._transport.call(request(values=values))]


def new_request_id() -> str:
    return str(uuid.uuid4())
