"""Our enums and the protos', matched by name: `Model.PAPER` is `MODEL_PAPER`."""

from enum import Enum
from functools import cache
from typing import Any, TypeVar

from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

from moran_service.errors import invalid

Member = TypeVar("Member", bound=Enum)


@cache
def number(wire: EnumTypeWrapper, member: Enum) -> Any:
    return wire.Value(wire.Name(0).removesuffix("UNSPECIFIED") + member.name)


def member(kind: type[Member], wire: EnumTypeWrapper, value: int, field: str) -> Member:
    for one in kind:
        if number(wire, one) == value:
            return one
    raise invalid(field, f"is {value}, which this server does not know")
