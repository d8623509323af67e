"""A notice, and how the server's are read."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from moran.v1 import notice_pb2

UNSPECIFIED = "unspecified"


@dataclass(frozen=True)
class Notice:
    """One reason to trust an answer, a push or a job less, and what it concerns.

    Attributes:
        code: Its kind, such as "short_history". A code keeps its name and meaning, and a later
            release may add others.
        message: For people. The wording may change.
        periods: The labels of a group's periods; none for a market, or for a group as a whole.
        dates: Rising. Of more than 60, the server gives the latest.
        column: The covariate, or the column of a file, if it concerns one.
    """

    code: str
    message: str
    periods: tuple[str, ...] = ()
    dates: tuple[datetime.date, ...] = ()
    column: str = ""


def read_notices(messages: Iterable[notice_pb2.Notice]) -> tuple[Notice, ...]:
    return tuple(
        Notice(
            one.code,
            one.message,
            tuple(one.periods),
            tuple(map(datetime.date.fromisoformat, one.dates)),
            one.column,
        )
        for one in messages
    )


def fill_notices(message: Any) -> None:
    """Give notices to a message from an older server, which has only `warnings`.

    The message itself is changed, so that its JSON has them too.
    """
    if not message.notices:
        for text in message.warnings:
            message.notices.add(code=UNSPECIFIED, message=text)


def texts(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(notice.message for notice in notices)


def codes(notices: Iterable[Notice]) -> list[str]:
    """Each once, in the order in which it first comes."""
    return list(dict.fromkeys(notice.code for notice in notices))


def of_period(label: str, notices: Sequence[Notice]) -> tuple[Notice, ...]:
    """Those of a group that concern this period, or the group as a whole."""
    return tuple(notice for notice in notices if not notice.periods or label in notice.periods)
