"""Gathering a stream of curves in memory, so that a slow sender holds no lock on the database."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from itertools import chain

import numpy as np

from moran.v1 import auction_pb2
from moran.v1 import market_pb2 as pb
from moran_engine.auction import Curve
from moran_engine.auction.curves import LARGEST
from moran_engine.errors import InvalidInputError
from moran_service.api import fields, market_messages
from moran_service.api.call import Call
from moran_service.errors import InvalidError, invalid
from moran_service.limits import MIB, Limits
from moran_service.usecases.uploads import Upload

_UPLOADS_OF_FULL_SIZE = 2  # the memory that all uploads in progress share
_BYTES_A_CURVE = 1024  # what even an empty one takes in memory


class UploadReader:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._held: dict[int, int] = {}
        self._lock = threading.Lock()

    @contextmanager
    def read(self, messages: Iterator[pb.UploadCurvesRequest], call: Call) -> Iterator[Upload]:
        """The whole upload, whose memory counts as held until the block ends."""
        first = next(messages, None)
        if first is None:
            raise invalid("market", "is required, but the upload had no message")
        upload = _heading(first, call)
        curves: list[tuple[date, Curve]] = []
        try:
            for message in chain([first], messages):
                _check_agrees(message, first)
                self._hold(call, message.ByteSize() + _BYTES_A_CURVE * len(message.curves))
                self._limits.require("max_days", (len(curves) + len(message.curves)) / 2, "curves")
                for curve in message.curves:
                    curves.append(self._curve(curve, len(curves)))
            # gRPC ends the stream of a sender that died as it ends a complete one, and learns
            # the difference a moment later. Another read waits for that, and raises; it is the
            # only guard for a sender that states no count.
            next(messages, None)
            call.checkpoint()
            _check_complete(first, len(curves))
            yield replace(upload, curves=curves)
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


def _heading(first: pb.UploadCurvesRequest, call: Call) -> Upload:
    has_period = first.HasField("period_minutes")
    return Upload(
        market=call.market(first.market),
        curves=(),
        request_id=fields.request_id(first.request_id),
        create_market=first.create_market,
        price_unit=fields.label(first.price_unit, "price_unit"),
        quantity_unit=fields.label(first.quantity_unit, "quantity_unit"),
        period_minutes=(
            market_messages.period(first.period_minutes, "period_minutes") if has_period else None
        ),
        validate_only=first.validate_only,
    )


def _check_complete(first: pb.UploadCurvesRequest, received: int) -> None:
    if first.HasField("curve_count") and first.curve_count != received:
        message = (
            f"curve_count is {first.curve_count}, but {received} curves arrived, so none was "
            "stored; send the upload again"
        )
        raise InvalidError("CURVE_COUNT_MISMATCH", message, field="curve_count")


def _check_agrees(message: pb.UploadCurvesRequest, first: pb.UploadCurvesRequest) -> None:
    for field, value in message.ListFields():
        if field.name != "curves" and value != getattr(first, field.name):
            raise invalid(field.name, "differs from the upload's first message; set it there only")
