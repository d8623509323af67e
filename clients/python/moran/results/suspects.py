"""What the server finds wrong in a market's data."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from moran._rpc import wire
from moran.display.notation import listed
from moran.errors import warn
from moran.v1 import suspect_pb2

_MOST_TOLD = 5


@dataclass(frozen=True)
class Suspect:
    """Something stored that is more likely a slip than real.

    Attributes:
        cause: The likely slip, such as "quantity_scale"; `suspect.proto` lists them.
        description: The day, what was seen, and what forecasts do about it.
        periods: For a group, the labels of the periods in which it was seen.
    """

    date: datetime.date
    cause: str
    description: str
    periods: tuple[str, ...]


def read_suspects(messages: Iterable[suspect_pb2.Suspect]) -> tuple[Suspect, ...]:
    return tuple(
        Suspect(
            wire.day(one.date),
            wire.from_enum(suspect_pb2.SuspectCause, one.cause),
            one.description,
            tuple(one.periods),
        )
        for one in messages
    )


def warn_of(suspects: Sequence[Suspect]) -> None:
    """Of the latest few in full."""
    warn(suspect.description for suspect in suspects[-_MOST_TOLD:])
    if earlier := dict.fromkeys(suspect.date for suspect in suspects[:-_MOST_TOLD]):
        warn([f"more looks wrong on {listed(earlier)}; `moran history check` lists it all"])
