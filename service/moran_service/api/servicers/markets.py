"""MarketService."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from google.protobuf.empty_pb2 import Empty

from moran.v1 import market_pb2 as pb
from moran_engine.auction import Side
from moran_engine.auction.dated_values import Kind
from moran_service.api.messages import fields, names
from moran_service.api.messages import markets as market_messages
from moran_service.api.messages import rules as rule_messages
from moran_service.api.messages.markets import market_message
from moran_service.api.messages.paging import Page
from moran_service.api.messages.suspects import suspect_fields
from moran_service.api.transport.call import Call
from moran_service.api.transport.upload_stream import UploadReader
from moran_service.store import curves, known_values
from moran_service.store.markets import Description
from moran_service.usecases.data.market_data import MarketData, PeriodKey, Selection
from moran_service.usecases.data.markets import Markets
from moran_service.usecases.data.uploads import Uploads


@dataclass(frozen=True)
class MarketService:
    markets: Markets
    data: MarketData
    uploads: Uploads
    reader: UploadReader

    def CreateMarket(self, request: pb.CreateMarketRequest, call: Call) -> pb.Market:
        name = call.require(names.market_id(request.market_id, "market_id"))
        description = Description(**rule_messages.described(request.market))
        return market_message(self.markets.create(name, description))

    def GetMarket(self, request: pb.GetMarketRequest, call: Call) -> pb.Market:
        return market_message(self.markets.get(call.market(request.name, "name")))

    def ListMarkets(self, request: pb.ListMarketsRequest, call: Call) -> pb.ListMarketsResponse:
        page = Page(request, "markets", 200)
        found = self.markets.page(call.visible, page.cursor(str), page.size + 1)
        items, token = page.split(found, lambda market: market.name)
        return pb.ListMarketsResponse(markets=map(market_message, items), next_page_token=token)

    def UpdateMarket(self, request: pb.UpdateMarketRequest, call: Call) -> pb.Market:
        name = call.market(request.market.name, "market.name")
        return market_message(
            self.markets.update(name, rule_messages.changes(request.market, request.update_mask))
        )

    def DeleteMarket(self, request: pb.DeleteMarketRequest, call: Call) -> Empty:
        self.markets.delete(call.market(request.name, "name"))
        return Empty()

    def UploadCurves(
        self, messages: Iterator[pb.UploadCurvesRequest], call: Call
    ) -> pb.UploadCurvesResponse:
        with self.reader.read(messages, call) as upload:
            stored = self.uploads.store(upload, call.work)
        answer, market = market_messages.upload_message(stored), stored.market
        closed = market_messages.closed_dates(market.description, market.extents.values())
        answer.closed_dates.extend(closed)
        return answer

    def ListCurves(self, request: pb.ListCurvesRequest, call: Call) -> pb.ListCurvesResponse:
        wanted = Selection(
            call.market(request.market),
            [fields.side(request.side, "side")] if request.side else list(Side),
            *fields.days(request.first_date or str(date.min), request.last_date or str(date.max)),
        )
        page = Page(request, repr(wanted), 2000)
        found, more = self.data.list_curves(wanted, page.cursor(_curve_key), page.size)
        return pb.ListCurvesResponse(
            curves=[fields.curve_message(day, curve) for day, curve in found],
            next_page_token=page.token(f"{found[-1][0]} {found[-1][1].side}") if more else "",
        )

    def DeleteCurves(self, request: pb.DeleteCurvesRequest, call: Call) -> pb.DeleteCurvesResponse:
        name = call.market_or_group(request.market)
        deleted = self.data.delete_curves(name, *fields.days(request.first_date, request.last_date))
        return pb.DeleteCurvesResponse(deleted_count=deleted)

    def SetKnownValues(
        self, request: pb.SetKnownValuesRequest, call: Call
    ) -> pb.SetKnownValuesResponse:
        name = call.market_or_group(request.market)
        self.data.limits.require("max_known_values", len(request.values), "values")
        values = market_messages.known_values(request.values)
        changed, found = self.data.set_values(name, values, strict=request.strict)
        return pb.SetKnownValuesResponse(changed_count=changed, **suspect_fields(found))

    def ListKnownValues(
        self, request: pb.ListKnownValuesRequest, call: Call
    ) -> pb.ListKnownValuesResponse:
        name = call.market_or_group(request.market)
        page = Page(request, f"known values of {name}", 10_000)
        found = self.data.list_known_values(name, page.cursor(_value_key), page.size + 1)
        keys, token = page.split(list(found), lambda at: " ".join((at[0], *map(str, at[1]))))
        values = [market_messages.known_value_message(*key, found[key]) for key in keys]
        return pb.ListKnownValuesResponse(values=values, next_page_token=token)


def _curve_key(cursor: str) -> curves.Key:
    day, side = cursor.split(" ")
    return date.fromisoformat(day), Side(side)


def _value_key(cursor: str) -> PeriodKey:
    label, day, kind, name = cursor.split(" ", 3)
    return label, known_values.Key(date.fromisoformat(day), Kind(kind), name)
