"""Bids and known values as requests."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from moran import _wire
from moran.errors import InvalidArgumentError
from moran.files import Bids, DayCurve
from moran.v1 import auction_pb2, market_pb2

_MESSAGE_BYTES = 2**20  # a quarter of gRPC's usual limit


def curve_messages(
    bids: Bids, first: market_pb2.UploadCurvesRequest
) -> list[market_pb2.UploadCurvesRequest]:
    """The stream of an upload: `first` with as many curves as fit, then messages of curves."""
    opening, *rest = curve_batches(bids.curves)
    first.curves.extend(opening)
    return [first, *(market_pb2.UploadCurvesRequest(market=first.market, curves=c) for c in rest)]


def curve_batches(curves: Iterable[DayCurve]) -> list[list[auction_pb2.Curve]]:
    """The curves, in batches that each fit a message."""
    batches: list[list[auction_pb2.Curve]] = []
    size = 0
    for day in curves:
        curve = _wire.build(
            auction_pb2.Curve,
            date=_wire.iso(day.date),
            side=_wire.to_enum(auction_pb2.Side, day.side, "side"),
            prices=day.prices.tolist(),
            quantities=day.quantities.tolist(),
        )
        if not batches or size + curve.ByteSize() > _MESSAGE_BYTES:
            batches.append([])
            size = 0
        batches[-1].append(curve)
        size += curve.ByteSize()
    return batches


def agreed_unit(name: str, given: str | None, read: str) -> str:
    """The caller may name a unit that the source lacks, but not relabel the one that it has."""
    if given and read and given != read:
        raise InvalidArgumentError(f"the {name} unit was given as {given}, but the file has {read}")
    return given or read


def by_name_and_date(values: Any) -> Mapping[str, Any] | None:
    """{name: {date: value}} if these are such, and None for a table's columns or a file."""
    if _is_dated_series(values):
        values = {values.name: values}
    if not isinstance(values, Mapping):
        return None
    if "date" not in values:
        values = {
            name: v.dropna().to_dict() if _is_dated_series(v) else v for name, v in values.items()
        }
    if not all(isinstance(by_date, Mapping) for by_date in values.values()):
        return None
    if not all(isinstance(name, str) for name in values):
        raise InvalidArgumentError("each covariate needs a name")
    return dict(values)


def _is_dated_series(values: Any) -> bool:
    kind = getattr(getattr(values, "index", None), "inferred_type", None)
    return hasattr(values, "to_frame") and kind in ("datetime64", "datetime", "date")


def known_values(by_date: Any, **kind: Any) -> Iterator[market_pb2.KnownValue]:
    """The messages for a mapping, or a pandas Series, from date or (date, label) to value."""
    if not hasattr(by_date, "items"):
        raise InvalidArgumentError("give the values as a mapping from date to number")
    for key, value in by_date.items():
        day, label = key if isinstance(key, tuple) and len(key) == 2 else (key, "")
        known = _wire.build(
            market_pb2.KnownValue, date=_wire.iso(day), period=str(label), value=value, **kind
        )
        if math.isnan(known.value):
            raise InvalidArgumentError(f"the value for {known.date} is NaN; None removes a value")
        yield known
