"""SuspectService."""

from dataclasses import dataclass

from google.protobuf.empty_pb2 import Empty

from moran.v1 import suspect_pb2 as pb
from moran_service.api.messages import fields
from moran_service.api.messages.suspects import suspect_messages
from moran_service.api.transport.call import Call
from moran_service.errors import invalid
from moran_service.usecases.data.checks import Checks


@dataclass(frozen=True)
class SuspectService:
    checks: Checks

    def ListSuspects(self, request: pb.ListSuspectsRequest, call: Call) -> pb.ListSuspectsResponse:
        found = self.checks.suspects(call.market_or_group(request.market), call.work)
        return pb.ListSuspectsResponse(suspects=suspect_messages(found))

    def ConfirmDays(self, request: pb.ConfirmDaysRequest, call: Call) -> Empty:
        name = call.market_or_group(request.market)
        if not request.dates:
            raise invalid("dates", "is required; name the days that are real")
        self.checks.confirm(name, {fields.day(text, "dates") for text in request.dates})
        return Empty()
