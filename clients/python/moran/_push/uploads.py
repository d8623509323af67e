"""Bids and known values as requests."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran._rpc import wire
from moran.errors import InvalidArgumentError
from moran.files import Bids, DayCurve, Report
from moran.files.curves.areas import SYSTEM
from moran.files.exchanges.jepx import JEPX
from moran.results.suspects import read_push_notices
from moran.v1 import auction_pb2, depth_pb2, group_pb2, market_pb2, published_pb2

Dated = TypeVar("Dated", market_pb2.KnownValue, published_pb2.PublishedPrice)

_MESSAGE_BYTES = 2**20  # a quarter of gRPC's usual limit


def curve_messages(
    bids: Bids, first: market_pb2.UploadCurvesRequest
) -> list[market_pb2.UploadCurvesRequest]:
    """The stream of an upload: `first` with as many curves as fit, then messages of curves."""
    opening, *rest = curve_batches(bids, bids.curves)
    first.curves.extend(opening)
    return [first, *(market_pb2.UploadCurvesRequest(market=first.market, curves=c) for c in rest)]


def curve_batches(bids: Bids, curves: Iterable[DayCurve]) -> list[list[auction_pb2.Curve]]:
    """Some of the curves of `bids`, in batches that each fit a message."""
    splits = dict(bids.splits)
    batches: list[list[auction_pb2.Curve]] = []
    size = 0
    for day in curves:
        curve = wire.build(
            auction_pb2.Curve,
            date=wire.iso(day.date),
            side=wire.to_enum(auction_pb2.Side, day.side, "side"),
            prices=day.prices.tolist(),
            quantities=day.quantities.tolist(),
            split=wire.to_enum(auction_pb2.Split, splits.get(day.date), "split"),
        )
        if not batches or size + curve.ByteSize() > _MESSAGE_BYTES:
            batches.append([])
            size = 0
        batches[-1].append(curve)
        size += curve.ByteSize()
    return batches


def warn_before(report: Report) -> None:
    """Before an upload, which may fail for what these say."""
    warn(one for one in report.notices if one.code != Code.CURVES_MISS_PRICE.code)


def warn_after(
    report: Report,
    sent: Iterable[Bids],
    owner: market_pb2.Market | group_pb2.Group,
    answers: Iterable[Any],
) -> None:
    """The server's notices, and those that depend on what the market or group now holds."""
    if not owner.published_day_count:
        warn(one for one in report.notices if one.code == Code.CURVES_MISS_PRICE.code)
    # OMIE's joint curves are an area's too, but JEPX's system curves are not.
    if owner.split_day_count and any((one.format, one.area) == (JEPX.name, SYSTEM) for one in sent):
        warn([Code.SYSTEM_FOR_AREA.notice(name=wire.owner_id(owner.name), what="curves")])
    warn(read_push_notices(answers))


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
    if values and all(isinstance(name, str) and _is_dated_series(v) for name, v in values.items()):
        return None  # The reader gives them the time zone and the names that a frame gets.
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
    return _dated(by_date, market_pb2.KnownValue, "value", **kind)


def published_prices(by_date: Any) -> Iterator[published_pb2.PublishedPrice]:
    return _dated(by_date, published_pb2.PublishedPrice, "price")


def depths(by_date: Mapping[Any, Mapping[float, float] | None]) -> Iterator[depth_pb2.Depth]:
    for key, prices in by_date.items():
        day, label = _day_and_label(key)
        orders = dict(prices or {})
        yield wire.build(
            depth_pb2.Depth,
            date=day,
            period=label,
            quantities=list(orders),
            prices=list(orders.values()),
        )


def _day_and_label(key: Any) -> tuple[str | None, str]:
    day, label = key if isinstance(key, tuple) and len(key) == 2 else (key, "")
    return wire.iso(day), str(label)


def _dated(by_date: Any, kind: type[Dated], field: str, **fields: Any) -> Iterator[Dated]:
    if not hasattr(by_date, "items"):
        raise InvalidArgumentError("give the values as a mapping from date to number")
    for key, value in by_date.items():
        day, label = _day_and_label(key)
        known = wire.build(kind, date=day, period=label, **{field: value}, **fields)
        if math.isnan(getattr(known, field)):
            raise InvalidArgumentError(
                f"the {field} for {known.date} is NaN; None removes a {field}"
            )
        yield known


def is_by_date(values: Any) -> bool:
    """Whether these are {date: number} or {(date, label): number}, and not a table's columns."""
    return isinstance(values, Mapping) and all(np.ndim(value) == 0 for value in values.values())


def is_depth_by_date(values: Any) -> bool:
    """Whether these are {date: {quantity: price}} or the like, and not a table's columns."""
    return (
        isinstance(values, Mapping)
        and "date" not in values
        and all(value is None or isinstance(value, Mapping) for value in values.values())
    )
