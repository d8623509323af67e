"""Sending more than one request can hold, in parts of whole days."""

import datetime
from collections.abc import Awaitable, Callable, Mapping
from typing import TypeVar

from moran.errors import DeadlineError, MoranError, ServerError, UnavailableError

Days = tuple[datetime.date, datetime.date]  # the first and the last
T = TypeVar("T")


def whole_days(sizes: Mapping[datetime.date, int], most: int) -> list[Days]:
    """Runs of days, in order, whose sizes add up to `most` or less. A larger day stands alone."""
    parts: list[Days] = []
    held = 0
    for day, size in sorted(sizes.items()):
        if parts and held + size <= most:
            parts[-1], held = (parts[-1][0], day), held + size
        else:
            parts.append((day, day))
            held = size
    return parts


async def send_each(
    parts: list[Days], send: Callable[[Days], Awaitable[T]], *, stores: bool = True
) -> list[T]:
    """The answers to all parts. An error says which days the parts before it have stored."""
    answers: list[T] = []
    for days in parts:
        try:
            answers.append(await send(days))
        except MoranError as error:
            if not (answers and stores):
                raise
            first, last = parts[0][0], parts[len(answers) - 1][1]
            unanswered = isinstance(error, DeadlineError | UnavailableError | ServerError)
            rest = (
                f"those from {days[0]} to {days[1]} may be, and no later one is"
                if unanswered
                else f"those from {days[0]} on are not"
            )
            message = (
                f"{error}. The days from {first} to {last} are stored, {rest}; "
                "it is safe to push them all again"
            )
            place = error.metadata | {"stored_from": str(first), "stored_to": str(last)}
            raise type(error)(message, error.reason, place) from None
    return answers
