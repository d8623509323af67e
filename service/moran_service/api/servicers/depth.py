"""DepthService."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from moran.v1 import depth_pb2 as pb
from moran_engine.auction import Depth
from moran_engine.auction.dated_values import Kind
from moran_engine.errors import InvalidInputError
from moran_service.api.messages import fields, names
from moran_service.api.messages.paging import Page, period_and_day
from moran_service.api.messages.suspects import suspect_fields
from moran_service.api.transport.call import Call
from moran_service.errors import InvalidError, invalid
from moran_service.store.known_values import Key
from moran_service.usecases.data.depth import Depths, ListedDepth
from moran_service.usecases.data.market_data import PeriodKey


@dataclass(frozen=True)
class DepthService:
    depths: Depths

    def SetDepth(self, request: pb.SetDepthRequest, call: Call) -> pb.SetDepthResponse:
        name = call.market_or_group(request.market)
        count = sum(len(one.quantities) or 1 for one in request.values)
        self.depths.limits.require("max_known_values", count, "values")
        stored = self.depths.set(name, self._values(request.values), strict=request.strict)
        return pb.SetDepthResponse(
            changed_count=stored.changed, **suspect_fields(stored.suspects, stored.notices)
        )

    def ListDepth(self, request: pb.ListDepthRequest, call: Call) -> pb.ListDepthResponse:
        name = call.market_or_group(request.market)
        days = fields.days(request.first_date or str(date.min), request.last_date or str(date.max))
        page = Page(request, f"depth of {name}, {days}", 10_000)
        found, more = self.depths.page(name, *days, page.cursor(period_and_day), page.size)
        return pb.ListDepthResponse(
            values=map(_message, found),
            next_page_token=page.token(f"{found[-1].period} {found[-1].day}") if more else "",
        )

    def DeleteDepth(self, request: pb.DeleteDepthRequest, call: Call) -> pb.DeleteDepthResponse:
        name = call.market_or_group(request.market)
        days = fields.days(request.first_date, request.last_date)
        return pb.DeleteDepthResponse(deleted_count=self.depths.delete(name, *days))

    def _values(self, messages: Sequence[pb.Depth]) -> dict[PeriodKey, Depth]:
        values: dict[PeriodKey, Depth] = {}
        for row, message in enumerate(messages):
            field = f"values[{row}]"
            day = fields.day(message.date, f"{field}.date", row=row)
            label = message.period and names.label(message.period, f"{field}.period", row=row)
            if (key := (label, Key(day, Kind.DEPTH, ""))) in values:
                problem = f"{field} repeats the depth of {day}; give all its orders in one"
                raise InvalidError("DUPLICATE_VALUE", problem, field=field, row=row, date=day)
            orders = len(message.quantities)
            self.depths.limits.require(
                "max_steps", orders, f"{field}.quantities", row=row, date=day
            )
            try:
                values[key] = Depth.of(message.quantities[:], message.prices[:])
            except InvalidInputError as error:
                raise invalid(field, f"of {day}: {error}", row=row, date=day) from None
        return values


def _message(found: ListedDepth) -> pb.Depth:
    return pb.Depth(
        date=found.day.isoformat(),
        period=found.period,
        quantities=found.depth.quantities.tolist(),
        prices=found.depth.prices.tolist(),
        price_without_orders=found.price_without_orders,
        curve_shifts=None if found.curve_shifts is None else found.curve_shifts.tolist(),
    )
