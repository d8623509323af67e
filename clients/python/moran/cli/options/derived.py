"""Flags derived from the annotated keys of `FitSettings` and `MarketRules`."""

from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import click
from google.protobuf.message import Message

from moran._rpc import wire
from moran.cli.output import Command

Flag = Callable[[Command], Command]


def derived_flags(keys: type, message: type[Message]) -> dict[str, Flag]:
    """The flag of each key that has help. A flag that is not given has the value None."""
    enums = wire.enum_fields(message.DESCRIPTOR)
    found: dict[str, Flag] = {}
    for name, hint in get_type_hints(keys, include_extras=True).items():
        if get_origin(hint) is not Annotated:
            continue
        value, text, *metavar = get_args(hint)
        kind: Any = (get_args(value) or [value])[0]  # of `float | None`, the float
        if name in enums:
            kind = click.Choice(list(wire.enum_words(enums[name])))
        flag = name.replace("_", "-")
        found[name] = click.option(
            f"--{flag}/--no-{flag}" if kind is bool else f"--{flag}",
            type=kind,
            default=None,
            metavar=metavar[0] if metavar else None,
            help=text,
        )
    return found
