"""Bids and known values as requests."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from moran import _wire
from moran.errors import InvalidArgumentError
from moran.files import Bids
from moran.v1 import auction_pb2, market_pb2

_MESSAGE_BYTES = 2**20  # a quarter of gRPC's usual limit


def curve_messages(
    bids: Bids, first: market_pb2.UploadCurvesRequest
) -> list[market_pb2.UploadCurvesRequest]:
    """The stream of an upload: `first` with as many curves as fit, then messages of curves."""
    messages, size = [first], 0
    sides = _wire.words(auction_pb2.Side)
    for day in bids.curves:
        curve = _wire.build(
            auction_pb2.Curve,
            date=day.date.isoformat(),
            side=sides[day.side],
            prices=day.prices.tolist(),
            quantities=day.quantities.tolist(),
        )
        if size and size + curve.ByteSize() > _MESSAGE_BYTES:
            messages.append(market_pb2.UploadCurvesRequest(market=first.market))
            size = 0
        messages[-1].curves.append(curve)
        size += curve.ByteSize()
    return messages


def agreed_unit(name: str, given: str | None, read: str) -> str:
    """The caller may name a unit that the source lacks, but not relabel the one that it has."""
    if given and read and given != read:
        raise InvalidArgumentError(f"the {name} unit was given as {given}, but the file has {read}")
    return given or read


def is_by_name_and_date(values: object) -> bool:
    """Whether these are {name: {date: value}}, rather than a table's columns or a file."""
    return isinstance(values, Mapping) and all(isinstance(v, Mapping) for v in values.values())


def known_values(by_date: Any, **kind: Any) -> Iterator[market_pb2.KnownValue]:
    """The messages for a mapping, or a pandas Series, from date to value."""
    if not hasattr(by_date, "items"):
        raise InvalidArgumentError("give the values as a mapping from date to number")
    for day, value in by_date.items():
        known = _wire.build(market_pb2.KnownValue, date=_wire.iso(day), value=value, **kind)
        if math.isnan(known.value):
            raise InvalidArgumentError(f"the value for {known.date} is NaN; None removes a value")
        yield known
