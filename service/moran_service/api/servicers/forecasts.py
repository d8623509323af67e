"""ForecastService."""

from dataclasses import dataclass

from moran.v1 import forecast_pb2 as pb
from moran_engine import forecast as engine
from moran_service.api.messages import days as day_messages
from moran_service.api.messages import fields
from moran_service.api.messages import forecasts as messages
from moran_service.api.servicers import batches
from moran_service.api.transport.call import Call
from moran_service.errors import invalid
from moran_service.limits import Limits
from moran_service.usecases.answers.drawing import Draws
from moran_service.usecases.answers.forecasts import Forecasts
from moran_service.usecases.capacity import costs
from moran_service.usecases.data.markets import check_bids
from moran_service.usecases.refusals import blamed_on

_DEFAULT_PROBABILITY = 0.9
_ESTIMATES = {
    pb.POINT_ESTIMATE_UNSPECIFIED: engine.median_curve,
    pb.POINT_ESTIMATE_MEDIAN: engine.median_curve,
    pb.POINT_ESTIMATE_NEAREST_DRAW: engine.nearest_draw,
}


@dataclass(frozen=True)
class ForecastService:
    forecasts: Forecasts
    limits: Limits

    def ForecastCurves(
        self, request: pb.ForecastCurvesRequest, call: Call
    ) -> pb.ForecastCurvesResponse:
        if request.estimate not in _ESTIMATES:
            raise invalid("estimate", f"is {request.estimate}, which this server does not know")
        draws = self._draws(request.query, call)
        answer = pb.ForecastCurvesResponse(basis=messages.basis(draws.basis))
        self.forecasts.cache.memory.reserve(call.work, costs.of_sorting(draws.forecast))
        for side in draws.forecast.quantities:
            curve = _ESTIMATES[request.estimate](draws.forecast, side)
            getattr(answer, side).CopyFrom(fields.curve_message(draws.forecast.target, curve))
        return answer

    def ForecastBand(self, request: pb.ForecastBandRequest, call: Call) -> pb.ForecastBandResponse:
        level, simultaneous = fields.optional_level(request), request.simultaneous
        draws = self._draws(request.query, call)
        basis = messages.basis(draws.basis)
        answer = pb.ForecastBandResponse(basis=basis, level=level, simultaneous=simultaneous)
        self.forecasts.cache.memory.reserve(call.work, costs.of_sorting(draws.forecast))
        for side in draws.forecast.quantities:
            band = engine.band(draws.forecast, side, level, simultaneous=simultaneous)
            getattr(answer, side).CopyFrom(messages.band_message(band))
        return answer

    def ForecastIntersection(
        self, request: pb.ForecastIntersectionRequest, call: Call
    ) -> pb.ForecastIntersectionResponse:
        level, bids = fields.optional_level(request), fields.bids(request.bids, "bids", self.limits)
        probabilities = fields.probabilities(request.probabilities, self.limits)
        draws = self._draws(request.query, call)
        check_bids(draws.basis.market.description, bids, "bids")
        if bids:
            nbytes = costs.of_bids(len(bids), draws.forecast.draws)
            self.forecasts.cache.memory.reserve(call.work, nbytes)
        found = engine.intersect(draws.forecast, bids, level, probabilities)
        return messages.intersection_message(draws, bids, level, found)

    def BatchForecastIntersections(
        self, request: pb.BatchForecastIntersectionsRequest, call: Call
    ) -> pb.BatchForecastIntersectionsResponse:
        self.limits.require("max_batch", len(request.requests), "requests")
        return batches.answer(request, self.ForecastIntersection, call)

    def ForecastPriceImpact(
        self, request: pb.ForecastPriceImpactRequest, call: Call
    ) -> pb.ForecastPriceImpactResponse:
        level, side = fields.optional_level(request), fields.side(request.side, "side")
        self.limits.require("max_bids", len(request.quantities), "quantities")
        draws = self._draws(request.query, call)
        with blamed_on("quantities"):
            rungs = engine.price_impact(draws.forecast, side, request.quantities[:], level)
        return pb.ForecastPriceImpactResponse(
            basis=messages.basis_with_orders(draws, {side: max(one.quantity for one in rungs)}),
            level=level,
            rungs=map(messages.rung_message, rungs),
        )

    def ForecastMaxQuantity(
        self, request: pb.ForecastMaxQuantityRequest, call: Call
    ) -> pb.ForecastMaxQuantityResponse:
        side, probability = fields.side(request.side, "side"), _DEFAULT_PROBABILITY
        if not request.HasField("price_limit"):
            raise invalid("price_limit", "is required")
        if request.HasField("probability"):
            probability = fields.level(request.probability, "probability")
        price_limit = fields.number(request.price_limit, "price_limit")
        draws = self._draws(request.query, call)
        most = engine.max_quantity(draws.forecast, side, price_limit, probability)
        return pb.ForecastMaxQuantityResponse(
            basis=messages.basis_with_orders(draws, {side: most.quantity}),
            quantity=most.quantity,
            probability=probability,
            room_probability=most.room_probability,
        )

    def ForecastDay(self, request: pb.ForecastDayRequest, call: Call) -> pb.ForecastDayResponse:
        group = call.group(request.query.market, "query.market")
        level = fields.optional_level(request)
        probabilities = fields.probabilities(request.probabilities, self.limits)
        day_messages.check(request, self.limits)
        own = messages.own_bids(request.query)
        day = self.forecasts.day_prices(messages.query(request.query, group), call.work, own)
        return day_messages.answer(request, day, level, probabilities)

    def _draws(self, query: pb.ForecastQuery, call: Call) -> Draws:
        market = call.market(query.market, "query.market")
        own = messages.own_bids(query)
        return self.forecasts.draws(messages.query(query, market), call.work, own)
