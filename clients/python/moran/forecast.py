"""Questions about one future auction."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from moran import plots
from moran._push.books import Bookable, book_message
from moran._rpc import wire
from moran._rpc.calls import Handle, Mode, call
from moran._rpc.transport import Transport
from moran._rpc.wire import Orders
from moran._types import Action, FilePath
from moran.assets import Asset, plan_message
from moran.planning import BookOutcome, Plan, read_plan
from moran.results.books import outcome_fields
from moran.results.curves import Bands, Curves, read_bands, read_curves, read_history
from moran.results.decisions import Impact, MaxQuantity, read_impact, read_max_quantity
from moran.results.prices import Price, Prices, read_price, read_prices
from moran.v1 import forecast_pb2, market_pb2, planning_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class PriceQuestion:
    """One price question of a batch. Make it with `Forecast.scenario`."""

    message: forecast_pb2.ForecastIntersectionRequest = field(repr=False)


Scenario = PriceQuestion  # its released name


class Question(Handle[Mode]):
    """Which day to forecast, and from what."""

    def __init__(self, transport: Transport, query: forecast_pb2.ForecastQuery) -> None:
        super().__init__(transport)
        self._query = query

    def __repr__(self) -> str:
        when = self._query.target_date or f"horizon {self._query.horizon or 1}"
        return f"<{type(self).__name__} of {self._query.market}, {when}>"

    @call
    async def book(
        self,
        bids: Bookable,
        *,
        risk_level: float | None = None,
        level: float = 0.95,
        quantiles: Iterable[float] = (),
    ) -> BookOutcome:
        """Each order's prospects, the prices with and without them, and the energy and cash.

        Args:
            bids: What `moran.files.read_book` takes or gives: a file or frame with period, side,
                price and quantity, or a list such as [("17", "buy", 500, 20.0)] of periods,
                actions, quantities and prices. A single market's orders need no period.
            risk_level: Of the value at risk and the expected shortfall; 0.95 by default.
        """
        request = wire.build(
            planning_pb2.ForecastBookRequest,
            query=self._query,
            book=await self._transport.compute(lambda: book_message(bids)),
            level=level,
            risk_level=risk_level,
            probabilities=list(quantiles),
        )
        answer = await self._transport.call(request)
        return BookOutcome(**outcome_fields(answer, request.probabilities[:]))

    @call
    async def plan(
        self,
        asset: Asset,
        *,
        caution: float | None = None,
        risk_level: float | None = None,
        level: float = 0.95,
        quantiles: Iterable[float] = (),
    ) -> Plan:
        """The orders that earn the most, given what they do to the price. Others do not react.

        Args:
            asset: A `FlexibleVolume`, or for a group a `Storage`.
            caution: From 0, the default, to 1: the weight on the mean cash of the bad days. The
                rest is on that of all days.
            risk_level: The bad days are the share 1 - `risk_level` of all; 0.95 by default.
        """
        request = wire.build(
            planning_pb2.ForecastPlanRequest,
            query=self._query,
            plan=plan_message(asset, caution, risk_level),
            level=level,
            probabilities=list(quantiles),
        )
        answer = await self._transport.call(request)
        return read_plan(answer, request.plan, request.probabilities[:])


class Forecast(Question[Mode]):
    """One future auction. Make it with `Market.forecast`.

    It holds the question, not the answers: each call reads the market's data of that moment, and
    all calls read the same predictive draws until new curves or a new fit arrive.

    Bids are (quantity, price) pairs, an array of them, or a frame with those two columns.
    """

    @call
    async def curves(self, estimate: Literal["median", "nearest_draw"] = "median") -> Curves:
        """Each side's point forecast: the median at each price, or the draw nearest the mean."""
        request = wire.build(
            forecast_pb2.ForecastCurvesRequest,
            query=self._query,
            estimate=wire.to_enum(forecast_pb2.PointEstimate, estimate, "estimate"),
        )
        return read_curves(await self._transport.call(request))

    @call
    async def band(self, level: float = 0.95, *, simultaneous: bool = False) -> Bands:
        """Each side's band. It holds any one price's quantity, or if simultaneous all at once."""
        return await self._band(level, simultaneous)

    @call
    async def price(
        self,
        *,
        buy: Orders = (),
        sell: Orders = (),
        level: float = 0.95,
        quantiles: Iterable[float] = (),
    ) -> Price:
        """The clearing price and volume with these bids added, and each bid's prospects."""
        return await self._price(
            self.scenario(buy=buy, sell=sell, level=level, quantiles=quantiles)
        )

    def scenario(
        self,
        *,
        buy: Orders = (),
        sell: Orders = (),
        level: float = 0.95,
        quantiles: Iterable[float] = (),
    ) -> PriceQuestion:
        """The question that `price` asks, to be sent with others by `Client.prices`."""
        request = wire.build(
            forecast_pb2.ForecastIntersectionRequest,
            query=self._query,
            level=level,
            bids=wire.bids(buy, sell),
            probabilities=list(quantiles),
        )
        return PriceQuestion(request)

    @call
    async def impact(
        self, action: Action, quantities: Iterable[float] = (), *, level: float = 0.95
    ) -> Impact:
        """The price after buying or selling each quantity; by default a ladder of round ones."""
        return await self._impact(action, quantities, level)

    @call
    async def max_quantity(
        self, action: Action, price_limit: float, *, probability: float = 0.9
    ) -> MaxQuantity:
        """The most that can be bought or sold while the price stays within the limit."""
        request = wire.build(
            forecast_pb2.ForecastMaxQuantityRequest,
            query=self._query,
            side=wire.order_side(action),
            price_limit=price_limit,
            probability=probability,
        )
        answer = await self._transport.call(request)
        return read_max_quantity(answer, action, request.price_limit)

    @call
    async def plot(
        self,
        path: FilePath | None = None,
        *,
        buy: Orders = (),
        sell: Orders = (),
        level: float = 0.95,
        simultaneous: bool = False,
    ) -> "Figure":
        """Draw both curves with their bands around the crossing, and the shift that bids make."""
        bands = await self._band(level, simultaneous)
        basis, price = bands.basis, None
        origin = basis.origin.isoformat()
        if bands.demand and bands.supply:
            scenario = self.scenario(buy=buy, sell=sell, level=level)
            # Curves that arrive between the two calls must not mix two days in one picture.
            scenario.message.query.fit, scenario.message.query.as_of = basis.fit, origin
            price = await self._price(scenario)
        request = market_pb2.ListCurvesRequest(
            market=self._query.market, first_date=origin, last_date=origin
        )
        last = read_history(await self._transport.pages(request))
        return await self._transport.compute(lambda: plots.curves(bands, price, last, path))

    @call
    async def plot_impact(
        self,
        path: FilePath | None = None,
        *,
        action: Action = "buy",
        quantities: Iterable[float] = (),
        level: float = 0.95,
    ) -> "Figure":
        """Draw the price-impact curve."""
        impact = await self._impact(action, quantities, level)
        return await self._transport.compute(lambda: plots.impact(impact, path))

    async def _band(self, level: float, simultaneous: bool) -> Bands:
        request = wire.build(
            forecast_pb2.ForecastBandRequest,
            query=self._query,
            level=level,
            simultaneous=simultaneous,
        )
        return read_bands(await self._transport.call(request))

    async def _price(self, question: PriceQuestion) -> Price:
        answer = await self._transport.call(question.message)
        return read_price(answer, question.message)

    async def _impact(self, action: Action, quantities: Iterable[float], level: float) -> Impact:
        request = wire.build(
            forecast_pb2.ForecastPriceImpactRequest,
            query=self._query,
            side=wire.order_side(action),
            quantities=list(quantities),
            level=level,
        )
        return read_impact(await self._transport.call(request), action)


async def price_batch(transport: Transport, questions: Iterable[PriceQuestion]) -> Prices:
    """Ask many price questions in one call, and again those that its deadline left no time for."""
    requests = [question.message for question in questions]
    results: dict[int, forecast_pb2.BatchResult] = {}
    rows = list(range(len(requests)))
    while rows:  # the server reaches at least one each time
        batch = forecast_pb2.BatchForecastIntersectionsRequest(requests=[requests[n] for n in rows])
        results.update(zip(rows, (await transport.call(batch)).results, strict=True))
        rows = [row for row in rows if results[row].error.reason == "NOT_REACHED"]
    answer = forecast_pb2.BatchForecastIntersectionsResponse(results=results.values())
    return read_prices(answer, requests)
