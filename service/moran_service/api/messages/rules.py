"""The rules of a market or a group, which both messages spell alike."""

from collections.abc import Sequence
from typing import Any

from google.protobuf.field_mask_pb2 import FieldMask

from moran.v1.group_pb2 import Group
from moran.v1.market_pb2 import Market
from moran_service.api.messages import fields, names
from moran_service.errors import invalid, quoted
from moran_service.store.codec import encode
from moran_service.store.markets import Description

_MINUTES_A_DAY = 25 * 60


def described(message: Market | Group, wanted: Sequence[str] | None = None) -> dict[str, Any]:
    """The checked values of some fields of a `Description`, or of all that the message has."""
    return {
        name: _value(message, name)
        for name in (_editable(type(message)) if wanted is None else wanted)
    }


def changes(message: Market | Group, mask: FieldMask) -> dict[str, Any]:
    editable = _editable(type(message))
    paths = list(mask.paths) or [field.name for field, _ in message.ListFields()]
    if paths == ["*"]:
        return described(message)
    for path in paths:
        if path not in message.DESCRIPTOR.fields_by_name:
            raise invalid("update_mask", f"has {quoted(path)}; choose from {', '.join(editable)}")
    # Output-only fields are passed over, so that a caller can send back what it got.
    return described(message, [path for path in paths if path in editable])


def rule_fields(description: Description, kind: type[Market | Group]) -> dict[str, Any]:
    rules = encode(description)
    return {name: rules[name] for name in _editable(kind)}


def period(minutes: int, field: str) -> int:
    if not 1 <= minutes <= _MINUTES_A_DAY:
        raise invalid(field, f"is {minutes}, but must be from 1 to {_MINUTES_A_DAY}")
    return minutes


def _editable(kind: type[Market | Group]) -> list[str]:
    return [
        name for name in Description.__dataclass_fields__ if name in kind.DESCRIPTOR.fields_by_name
    ]


def _value(message: Market | Group, name: str) -> object:
    value, field = getattr(message, name), f"{message.DESCRIPTOR.name.lower()}.{name}"
    match name, value:
        case "trading_weekdays", _:
            if not all(1 <= weekday <= 7 for weekday in value):
                raise invalid(field, "must each be from 1 (Monday) to 7 (Sunday)")
            return tuple(sorted(set(value)))
        case "days_off" | "closed_days", _:
            return tuple(sorted({fields.day(text, field) for text in value}))
        case "price_limits_from", _:
            return fields.day(value, field) if value else None
        case "delivery_period", _:
            return value and names.label(value, field)
        case "holidays", _:
            return fields.label(value, field).upper().replace("_", "-").replace("/", "-")
        case _, str():
            return fields.label(value, field)
        case _, bool():
            return value
    if not message.HasField(name):
        return None
    if name == "period_minutes":
        return period(value, field)
    return fields.count(value, field) if isinstance(value, int) else fields.number(value, field)
