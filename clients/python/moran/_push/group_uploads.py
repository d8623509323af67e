"""The curves of a day's periods as uploads of whole days."""

import datetime
import uuid
from collections import Counter
from collections.abc import Mapping
from typing import Any

from moran._push import uploads
from moran._rpc import wire
from moran._rpc.parts import Days, send_each, whole_days
from moran._rpc.transport import Transport
from moran.errors import InvalidArgumentError
from moran.files import Bids
from moran.v1 import group_pb2

# An eighth of the server's default limit, which it stores well within a call's deadline.
UPLOAD_BYTES = 32 * 10**6
_BYTES_A_STEP, _BYTES_A_CURVE = 16, 1024  # as the server counts them


def agreed(periods: Mapping[str, Bids], name: str) -> Any:
    """The one unit, length or time zone that the periods state, or what they have for none."""
    values = list(dict.fromkeys(getattr(bids, name) for bids in periods.values()))
    stated = [value for value in values if value]
    if len(stated) > 1:
        raise InvalidArgumentError(
            f"the periods differ in {name}, {stated[0]} and {stated[1]}; a group's must agree"
        )
    return (stated or values)[0]


async def upload(
    transport: Transport, heading: group_pb2.UploadGroupCurvesRequest, periods: Mapping[str, Bids]
) -> list[group_pb2.UploadGroupCurvesResponse]:
    """Send the curves under this heading, in as many uploads of whole days as they need."""
    sizes = Counter[datetime.date]()
    for bids in periods.values():
        for curve in bids.curves:
            sizes[curve.date] += _BYTES_A_STEP * len(curve.prices) + _BYTES_A_CURVE
    parts = whole_days(sizes, UPLOAD_BYTES)

    async def send(days: Days) -> Any:
        messages = await transport.compute(lambda: _messages(heading, periods, days))
        if days != parts[0]:  # derived, so that a repeat of the push repeats each part's id
            name = f"{heading.request_id} {days[0]}"
            messages[0].request_id = str(uuid.uuid5(uuid.NAMESPACE_OID, name))
        return await transport.call(messages)

    return await send_each(parts, send, stores=not heading.validate_only)


def _messages(
    heading: group_pb2.UploadGroupCurvesRequest, periods: Mapping[str, Bids], days: Days
) -> list[group_pb2.UploadGroupCurvesRequest]:
    first = group_pb2.UploadGroupCurvesRequest(curve_count=0)
    first.MergeFrom(heading)
    messages = [first]
    for label, bids in periods.items():
        curves = (curve for curve in bids.curves if days[0] <= curve.date <= days[1])
        for batch in uploads.curve_batches(bids, curves):
            part = wire.build(group_pb2.PeriodCurves, label=label, curves=batch)
            messages.append(group_pb2.UploadGroupCurvesRequest(group=first.group, periods=[part]))
            first.curve_count += len(batch)
    return messages
