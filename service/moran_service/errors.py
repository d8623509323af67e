"""Why a request is refused or a process cannot start. `api.status` gives each its status code."""

from collections.abc import Iterator
from contextlib import contextmanager


class StartupError(Exception):
    """The settings or the database forbid a start. The message tells the operator what to do."""


class ServiceError(Exception):
    """A refusal: a stable `reason` for programs, a message for people, and the place at fault."""

    def __init__(self, reason: str, message: str, **place: object) -> None:
        super().__init__(message)
        self.reason = reason
        self.place = {key: str(value) for key, value in place.items()}


class InvalidError(ServiceError):
    """The request is wrong in itself."""


class NotFoundError(ServiceError):
    """The market or job does not exist."""


class AlreadyExistsError(ServiceError):
    """The name is taken."""


class PreconditionError(ServiceError):
    """The request is sound, but what is stored does not allow it."""


class ExhaustedError(ServiceError):
    """There is no room for more."""


class DeadlineError(ServiceError):
    """The work would not end by the call's deadline."""


class UnavailableError(ServiceError):
    """The database or the server is away; the same request may succeed later."""


class UnauthenticatedError(ServiceError):
    """The caller has shown no known token."""


class ForbiddenError(ServiceError):
    """The caller's token does not reach this far."""


class AbandonedError(Exception):
    """Nobody waits for this work any longer."""


def invalid(field: str, problem: str, **place: object) -> InvalidError:
    """The refusal of one field; `problem` continues the sentence that its name begins."""
    return InvalidError("INVALID_FIELD", f"{field} {problem}", field=field, **place)


def quoted(text: str) -> str:
    """A caller's text, short and escaped enough to stand in a message."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def reused_request_id() -> InvalidError:
    message = "request_id was used before, for a different request; give each its own"
    return InvalidError("REQUEST_ID_REUSED", message, field="request_id")


def mismatch(field: str, message: str) -> PreconditionError:
    """The refusal of a unit or a period length that is not the stored one."""
    reason = "PERIOD_MISMATCH" if field == "period_minutes" else "UNIT_MISMATCH"
    return PreconditionError(reason, message, field=field)


@contextmanager
def in_period(label: str) -> Iterator[None]:
    """Say which period of a group a refusal is about."""
    try:
        yield
    except ServiceError as error:
        message = f"period {label}: {error}"
        raise type(error)(error.reason, message, **error.place, period=label) from None


def not_covered(name: str) -> ForbiddenError:
    what = f"{name}, nor every one of its markets" if "/" in name else f"the market {name}"
    message = f"this token does not cover {what}; use one that does"
    return ForbiddenError("MARKET_NOT_ALLOWED", message, market=name)
