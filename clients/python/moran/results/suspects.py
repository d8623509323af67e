"""What the server finds wrong in a market's data."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from moran._notices.notice import Notice, read_notices
from moran._rpc import wire
from moran.display.notation import listed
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


def as_notice(suspect: Suspect) -> Notice:
    return Notice("looks_wrong", suspect.description, suspect.periods, (suspect.date,))


def read_push_notices(answers: Iterable[Any]) -> list[Notice]:
    """The server's notices on each part of a push. An older server sends only suspects."""
    return [
        notice
        for answer in answers
        for notice in read_notices(answer.notices) or _in_brief(read_suspects(answer.suspects))
    ]


def _in_brief(suspects: Sequence[Suspect]) -> list[Notice]:
    """As a server tells them: the latest few in full, and the days of the rest."""
    notices = list(map(as_notice, suspects[-_MOST_TOLD:]))
    if earlier := tuple(sorted({suspect.date for suspect in suspects[:-_MOST_TOLD]})):
        message = f"other suspect days: {listed(earlier)}; check the history"
        notices.append(Notice("more_looks_wrong", message, dates=earlier))
    return notices
