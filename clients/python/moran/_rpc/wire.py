"""Python values into protobuf fields and back, with errors that name the argument."""

import datetime
import functools
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper
from google.protobuf.message import Message

from moran._types import Action, Floats
from moran.errors import InvalidArgumentError
from moran.v1 import auction_pb2

Day = datetime.date | np.datetime64 | str
# (quantity, price) pairs, an array of them, or a frame with those two columns.
Orders = Iterable[Any]

M = TypeVar("M", bound=Message)

_SIDE_COLUMNS = ("side", "action", "direction", "buysell", "bidask", "purpose")


def build(kind: type[M], **fields: Any) -> M:
    """A message of the fields that are not None."""
    try:
        return kind(**fields)
    except (TypeError, ValueError, OverflowError):
        for name, value in fields.items():
            try:
                kind(**{name: value})
            except (TypeError, ValueError, OverflowError) as error:
                raise InvalidArgumentError(f"{name} is not valid: {error}") from None
        raise


def market_name(market_id: str) -> str:
    return "markets/" + market_id.removeprefix("markets/")


def group_name(group_id: str) -> str:
    return "groups/" + group_id.removeprefix("groups/")


def is_group(name: str) -> bool:
    """Whether this is the full name of a group, or of one of a group's jobs."""
    return name.startswith("groups/")


def owner(name: str) -> str:
    """The market or group of any resource name, by its full name."""
    return "/".join(name.split("/")[:2])


def owner_id(name: str) -> str:
    """The same by its id alone, which a market and a group may share."""
    return owner(name).partition("/")[2]


def iso(day: Day | None) -> str | None:
    """A day as YYYY-MM-DD. A time of day is dropped, and its zone is not converted."""
    if day is None or isinstance(day, str):
        return day
    if isinstance(day, np.datetime64):
        return str(day.astype("datetime64[D]"))
    if isinstance(day, datetime.date):
        return day.isoformat()[:10]
    raise InvalidArgumentError(f"a day must be a date or YYYY-MM-DD, not {type(day).__name__}")


def day(text: str) -> datetime.date:
    return datetime.date.fromisoformat(text)


def checked_day(given: Day) -> datetime.date:
    """A caller's day, which unlike the server's may be no date."""
    try:
        return day(str(iso(given)))
    except ValueError:
        raise InvalidArgumentError(f"a day must be a date or YYYY-MM-DD, not {given!r}") from None


def clock_time(text: str) -> datetime.time | None:
    return datetime.time.fromisoformat(text) if text else None


def optional(message: Message, name: str) -> Any:
    """A field with explicit presence, or None."""
    return getattr(message, name) if message.HasField(name) else None


def floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, np.float64)


@functools.cache
def enum_words(enum: EnumTypeWrapper) -> dict[str, int]:
    """An enum's values by their Python spelling: JOB_STATE_QUEUED is "queued"."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return {name.removeprefix(prefix).lower(): number for name, number in enum.items() if number}


def to_enum(enum: EnumTypeWrapper, word: str | None, argument: str) -> int | None:
    choices = enum_words(enum)
    if word is not None and word not in choices:
        raise InvalidArgumentError(f"{argument} must be one of {', '.join(choices)}, not {word!r}")
    return None if word is None else choices[word]


def from_enum(enum: EnumTypeWrapper, number: int) -> Any:
    """The word for a value; "unknown" for one that a newer server has added."""
    return next((word for word, value in enum_words(enum).items() if value == number), "unknown")


@functools.cache
def enum_fields(descriptor: Any) -> dict[str, EnumTypeWrapper]:
    """The enum of each field of a message that has one."""
    return {f.name: EnumTypeWrapper(f.enum_type) for f in descriptor.fields if f.enum_type}


def with_enum_numbers(kind: type[Message], fields: Mapping[str, Any]) -> dict[str, Any]:
    """These fields of a message, with each enum's word turned into its number."""
    enums = enum_fields(kind.DESCRIPTOR)
    numbers = {name: to_enum(enums[name], fields[name], name) for name in enums if name in fields}
    return {**fields, **numbers}


def order_side(action: str) -> int:
    if action not in ("buy", "sell"):
        raise InvalidArgumentError(f"the action must be buy or sell, not {action!r}")
    return auction_pb2.SIDE_DEMAND if action == "buy" else auction_pb2.SIDE_SUPPLY


def order(bid: auction_pb2.Bid) -> tuple[Action, float, float]:
    """A bid as (action, quantity, price)."""
    return "buy" if bid.side == auction_pb2.SIDE_DEMAND else "sell", bid.quantity, bid.price


def bids(buy: Orders, sell: Orders) -> list[auction_pb2.Bid]:
    """The caller's bids: the purchases, then the sales."""
    return [
        build(auction_pb2.Bid, side=order_side(action), quantity=quantity, price=price)
        for action, orders in (("buy", buy), ("sell", sell))
        for quantity, price in _pairs(orders, action)
    ]


def _refuse_other_side(orders: Any, names: Iterable[Any], action: str) -> None:
    """A frame that says which rows buy and which sell must not have them all taken as one."""
    own = {
        action,
        action[0],
        *(("demand", "bid") if action == "buy" else ("supply", "offer", "ask")),
    }
    for name in (one for one in names if re.sub("[^a-z]", "", str(one).lower()) in _SIDE_COLUMNS):
        if others := {str(word).strip().lower() for word in orders[name]} - own:
            raise InvalidArgumentError(
                f"{action} was given a frame whose column {name} has {min(others)!r}; give the "
                "purchases as buy and the sales as sell, or drop that column"
            )


def _pairs(orders: Any, argument: str) -> list[tuple[float, float]]:
    fields = getattr(getattr(orders, "dtype", None), "names", None)
    names = getattr(orders, "column_names", None) or list(getattr(orders, "columns", fields or ()))
    _refuse_other_side(orders, names, argument)
    try:
        if names:
            orders = zip(orders["quantity"], orders["price"], strict=True)
        rows = np.array(list(orders), np.float64)
    except Exception:  # each kind of frame has its own error for a missing column
        rows = np.zeros(1)
    if rows.size and rows.shape[1:] != (2,):
        raise InvalidArgumentError(
            f"{argument} takes a list of (quantity, price) pairs, such as [(500, 20.0)], "
            "or a frame with the columns quantity and price"
        )
    return [(quantity, price) for quantity, price in rows.tolist()]
