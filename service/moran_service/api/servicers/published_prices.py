"""PublishedPriceService."""

from dataclasses import dataclass
from datetime import date

from moran.v1 import published_pb2 as pb
from moran_service.api.messages import fields
from moran_service.api.messages import markets as market_messages
from moran_service.api.messages.paging import Page, period_and_day
from moran_service.api.messages.suspects import suspect_fields
from moran_service.api.transport.call import Call
from moran_service.usecases.data.market_data import MarketData
from moran_service.usecases.data.published import PublishedPrice, PublishedPrices


@dataclass(frozen=True)
class PublishedPriceService:
    data: MarketData
    prices: PublishedPrices

    def SetPublishedPrices(
        self, request: pb.SetPublishedPricesRequest, call: Call
    ) -> pb.SetPublishedPricesResponse:
        name = call.market_or_group(request.market)
        self.data.limits.require("max_known_values", len(request.values), "values")
        values = market_messages.known_values(request.values)
        changed, found = self.data.set_values(name, values, strict=request.strict)
        return pb.SetPublishedPricesResponse(changed_count=changed, **suspect_fields(found))

    def ListPublishedPrices(
        self, request: pb.ListPublishedPricesRequest, call: Call
    ) -> pb.ListPublishedPricesResponse:
        name = call.market_or_group(request.market)
        days = fields.days(request.first_date or str(date.min), request.last_date or str(date.max))
        page = Page(request, f"published prices of {name}, {days}", 20_000)
        found = self.prices.page(name, *days, page.cursor(period_and_day), page.size + 1)
        items, token = page.split(found, lambda price: f"{price.period} {price.day}")
        return pb.ListPublishedPricesResponse(values=map(_message, items), next_page_token=token)


def _message(found: PublishedPrice) -> pb.PublishedPrice:
    return pb.PublishedPrice(
        date=found.day.isoformat(),
        period=found.period,
        price=found.price,
        crossing_price=found.crossing_price,
        net_supply=found.net_supply,
    )
