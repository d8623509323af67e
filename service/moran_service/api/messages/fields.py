"""Fields that many messages share, read with errors that name them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from moran.v1 import auction_pb2 as pb
from moran_engine.auction import Bid, Curve, Period, Side
from moran_engine.auction.curves import LARGEST
from moran_service.errors import invalid, quoted
from moran_service.limits import Limits

SIDE_NUMBERS = {Side.DEMAND: pb.SIDE_DEMAND, Side.SUPPLY: pb.SIDE_SUPPLY}

_DEFAULT_LEVEL = 0.95
_SIDES: dict[int, Side] = {number: side for side, number in SIDE_NUMBERS.items()}
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def day(text: str, field: str, **place: object) -> date:
    if _DATE.fullmatch(text):
        with suppress(ValueError):
            return date.fromisoformat(text)
    raise invalid(field, f"is {quoted(text)}, but must be a date, spelled YYYY-MM-DD", **place)


def days(first_date: str, last_date: str) -> tuple[date, date]:
    first, last = day(first_date, "first_date"), day(last_date, "last_date")
    if first > last:
        raise invalid("first_date", f"is {first}, after last_date {last}; swap them")
    return first, last


def side(number: int, field: str, **place: object) -> Side:
    if number not in _SIDES:
        raise invalid(field, "must be SIDE_DEMAND or SIDE_SUPPLY", **place)
    return _SIDES[number]


def label(text: str, field: str, longest: int = 64, **place: object) -> str:
    """Text that is safe to store and to show: no control characters, and short."""
    if len(text) > longest or not text.replace("\u3000", " ").replace("\xa0", " ").isprintable():
        raise invalid(field, f"must be at most {longest} printable characters", **place)
    return text


def request_id(text: str) -> str:
    return label(text, "request_id", 128)


def number(value: float, field: str, **place: object) -> float:
    """A finite number. The refusal does not repeat it, as it may be a trader's secret."""
    if not abs(value) <= LARGEST:
        raise invalid(field, f"must be a finite number, at most {LARGEST:g} in size", **place)
    return value


def level(value: float, field: str) -> float:
    if not 0 < value < 1:
        raise invalid(field, f"is {value:g}, but must lie between 0 and 1, such as 0.95")
    return value


def optional_level(request: Message, field: str = "level") -> float:
    return level(getattr(request, field), field) if request.HasField(field) else _DEFAULT_LEVEL


def probabilities(asked: Sequence[float], limits: Limits) -> Sequence[float]:
    limits.require("max_bids", len(asked), "probabilities")
    if not all(0 <= share <= 1 for share in asked):
        raise invalid("probabilities", "must each lie from 0 to 1")
    return asked[:]


def count(value: int, field: str) -> int:
    if value < 1:
        raise invalid(field, f"is {value}, but must be 1 or more")
    return value


def bids(messages: Sequence[pb.Bid], field: str, limits: Limits) -> list[Bid]:
    limits.require("max_bids", len(messages), field)
    return [_bid(message, f"{field}[{row}]", row) for row, message in enumerate(messages)]


def curve_message(when: date, curve: Curve) -> pb.Curve:
    return pb.Curve(
        date=when.isoformat(),
        side=SIDE_NUMBERS[curve.side],
        prices=curve.prices.tolist(),
        quantities=curve.cumulative.tolist(),
        cumulative=True,
    )


def period_fields(period: Period) -> dict[str, Any]:
    start = "" if period.start is None else f"{period.start // 60:02}:{period.start % 60:02}"
    return {"label": period.label, "start": start, "minutes": period.minutes}


def timestamp(seconds: float | None) -> Timestamp | None:
    if seconds is None:
        return None
    whole, millis = divmod(round(seconds * 1000), 1000)
    return Timestamp(seconds=whole, nanos=millis * 1_000_000)


def _bid(message: pb.Bid, field: str, row: int) -> Bid:
    if not message.HasField("price"):
        raise invalid(f"{field}.price", "is required", row=row)
    if not number(message.quantity, f"{field}.quantity", row=row) > 0:
        raise invalid(f"{field}.quantity", "must be above zero; the side says who sells", row=row)
    price = number(message.price, f"{field}.price", row=row)
    return Bid(side(message.side, f"{field}.side", row=row), price, message.quantity)
