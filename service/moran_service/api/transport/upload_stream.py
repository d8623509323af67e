"""Gathering a stream of curves in memory, so that a slow sender holds no lock on the database."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from datetime import date
from itertools import chain
from typing import TypeVar

import numpy as np

from moran.v1 import auction_pb2, group_pb2
from moran.v1 import market_pb2 as pb
from moran_engine.auction import Curve, Split
from moran_engine.auction.curves import LARGEST
from moran_engine.errors import InvalidInputError
from moran_service.api.messages import enums, fields, names
from moran_service.api.messages import rules as rule_messages
from moran_service.api.transport.call import Call
from moran_service.errors import InvalidError, in_period, invalid
from moran_service.limits import MIB, Limits
from moran_service.usecases.data.group_uploads import GroupUpload
from moran_service.usecases.data.uploads import Upload

Request = TypeVar("Request", pb.UploadCurvesRequest, group_pb2.UploadGroupCurvesRequest)
_Parts = Sequence[tuple[str, Sequence[auction_pb2.Curve]]]  # by period; a market has one, unnamed

_UPLOADS_OF_FULL_SIZE = 2  # the memory that all uploads in progress share
_BYTES_A_CURVE = 1024  # what even an empty one takes in memory


@dataclass(frozen=True)
class _Gathered:
    """One period's curves so far."""

    curves: list[tuple[date, Curve]] = dataclass_field(default_factory=list)
    _splits: dict[date, Split | None] = dataclass_field(default_factory=dict)

    def add(self, day: date, curve: Curve, split: int) -> None:
        field = f"curves[{len(self.curves)}].split"
        stated = enums.member(Split, auction_pb2.Split, split, field) if split else None
        if self._splits.setdefault(day, stated) != stated:
            raise invalid(field, f"differs from that of the other curve of {day}", date=day)
        self.curves.append((day, curve))

    def under(self, heading: Upload) -> Upload:
        splits = {day: split for day, split in self._splits.items() if split}
        return replace(heading, curves=self.curves, splits=splits)


class UploadReader:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._held: dict[int, int] = {}
        self._lock = threading.Lock()

    @contextmanager
    def read(self, messages: Iterator[pb.UploadCurvesRequest], call: Call) -> Iterator[Upload]:
        """The whole upload, whose memory counts as held until the block ends."""
        first = _first(messages, "market")
        upload = _heading(first, call.market(first.market))
        if first.delivery_period:
            upload = replace(
                upload, delivery_period=names.label(first.delivery_period, "delivery_period")
            )
        with self._gathered(first, messages, call, lambda message: [("", message.curves)]) as found:
            yield replace(found[""].under(upload), create_market=first.create_market)

    @contextmanager
    def read_group(
        self, messages: Iterator[group_pb2.UploadGroupCurvesRequest], call: Call
    ) -> Iterator[GroupUpload]:
        """The same for a group. Whether the token covers it depends on the periods it ends with."""
        first = _first(messages, "group")
        upload = _heading(first, names.group(first.group, "group"))
        time_zone = fields.label(first.time_zone, "time_zone")

        def parts(message: group_pb2.UploadGroupCurvesRequest) -> _Parts:
            return [
                (names.label(one.label, "periods.label"), one.curves) for one in message.periods
            ]

        with self._gathered(first, messages, call, parts) as found:
            yield GroupUpload(upload, {k: one.under(upload) for k, one in found.items()}, time_zone)

    @contextmanager
    def _gathered(
        self,
        first: Request,
        rest: Iterator[Request],
        call: Call,
        parts: Callable[[Request], _Parts],
    ) -> Iterator[dict[str, _Gathered]]:
        found: dict[str, _Gathered] = {}
        try:
            for message in chain([first], rest):
                _check_agrees(message, first)
                by_label = parts(message)
                self._hold(
                    call, message.ByteSize() + _BYTES_A_CURVE * sum(len(new) for _, new in by_label)
                )
                for label, new in by_label:
                    gathered = found.setdefault(label, _Gathered())
                    curves = gathered.curves
                    self._limits.require("max_periods", len(found), "periods")
                    self._limits.require("max_days", (len(curves) + len(new)) / 2, "curves")
                    with in_period(label) if label else nullcontext():
                        for curve in new:
                            gathered.add(*self._curve(curve, len(curves)), curve.split)
            # gRPC ends the stream of a sender that died as it ends a complete one, and learns
            # the difference a moment later. Another read waits for that, and raises; it is the
            # only guard for a sender that states no count.
            next(rest, None)
            call.work()
            _check_complete(first, sum(len(one.curves) for one in found.values()))
            yield found
        finally:
            with self._lock:
                self._held.pop(id(call), None)

    def _hold(self, call: Call, size: int) -> None:
        with self._lock:
            own = self._held[id(call)] = self._held.get(id(call), 0) + size
            total = sum(self._held.values())
        self._limits.require("max_upload_mib", -(-own // MIB), "curves")
        if total > _UPLOADS_OF_FULL_SIZE * self._limits.max_upload_mib * MIB:
            raise self._limits.overloaded("max_upload_mib")

    def _curve(self, message: auction_pb2.Curve, row: int) -> tuple[date, Curve]:
        field = f"curves[{row}]"
        day = fields.day(message.date, f"{field}.date", row=row)
        side = fields.side(message.side, f"{field}.side", row=row, date=day)
        self._limits.require("max_steps", len(message.prices), f"{field}.prices", row=row, date=day)
        build = Curve.from_points if message.cumulative else Curve.from_bids
        try:
            curve = build(side, np.array(message.prices[:]), np.array(message.quantities[:]))
            if curve.quantities.sum() > LARGEST:
                raise InvalidInputError(f"its total may be at most {LARGEST:g}; use a larger unit")
        except InvalidInputError as error:
            problem = f"the {side} curve of {day}: {error}"
            place = {"field": field, "row": row, "date": day, "side": side}
            raise InvalidError("INVALID_CURVE", problem, **place) from None
        return day, curve


def _first(messages: Iterator[Request], field: str) -> Request:
    first = next(messages, None)
    if first is None:
        raise invalid(field, "is required, but the upload had no message")
    return first


def _heading(first: Request, name: str) -> Upload:
    has_period = first.HasField("period_minutes")
    return Upload(
        market=name,
        curves=(),
        request_id=fields.request_id(first.request_id),
        price_unit=fields.label(first.price_unit, "price_unit"),
        quantity_unit=fields.label(first.quantity_unit, "quantity_unit"),
        period_minutes=(
            rule_messages.period(first.period_minutes, "period_minutes") if has_period else None
        ),
        validate_only=first.validate_only,
        strict=first.strict,
    )


def _check_complete(first: Request, received: int) -> None:
    if first.HasField("curve_count") and first.curve_count != received:
        message = (
            f"curve_count is {first.curve_count}, but {received} curves arrived, so none was "
            "stored; send the upload again"
        )
        raise InvalidError("CURVE_COUNT_MISMATCH", message, field="curve_count")


def _check_agrees(message: Request, first: Request) -> None:
    for field, value in message.ListFields():
        if field.name not in ("curves", "periods") and value != getattr(first, field.name):
            raise invalid(field.name, "differs from the upload's first message; set it there only")
