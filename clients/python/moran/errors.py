"""What the client raises, and how a gRPC status becomes one of them."""

from collections.abc import Iterable, Mapping
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from google.rpc import error_details_pb2, status_pb2

from moran._notices.notice import UNSPECIFIED, Notice


class MoranError(Exception):
    """A call has no answer. The message names the cause and what to do.

    Attributes:
        reason: A stable name for the cause, such as "MARKET_NOT_FOUND"; empty if none was given.
        metadata: The place of the fault, such as its field or date.
    """

    def __init__(
        self, message: str, reason: str = "", metadata: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.reason = reason
        self.metadata = dict(metadata or {})


class InvalidArgumentError(MoranError, ValueError):
    """The request is wrong in itself."""


class NotFoundError(MoranError):
    """There is no such market, group or job."""


class AlreadyExistsError(MoranError):
    """The market or group exists already."""


class FailedPreconditionError(MoranError):
    """The market is not ready for this: it lacks a fit, history, a side or a covariate."""


class AuthenticationError(MoranError):
    """The token is missing or unknown."""


class PermissionDeniedError(MoranError):
    """The token does not allow this call on this market."""


class LimitError(MoranError):
    """The server is full or overloaded. A request too large in itself is an invalid argument."""


class UnavailableError(MoranError):
    """The server or its database cannot be reached, even after retries."""


class DeadlineError(MoranError, TimeoutError):
    """Time ran out. A write may still have taken effect, and a job goes on."""


class ServerError(MoranError):
    """The server failed. The message holds an id to look up in its log."""


class JobFailedError(MoranError):
    """The job that was waited for ended without a result."""


class JobCancelledError(MoranError):
    """The job that was waited for was cancelled."""


class NoticeError(MoranError):
    """A call met a notice that the client's `fail_on` names. The call took effect all the same.

    Attributes:
        notices: Those that matched.
    """

    def __init__(
        self,
        message: str,
        reason: str = "",
        metadata: Mapping[str, str] | None = None,
        notices: Iterable[Notice] = (),
    ) -> None:
        super().__init__(message, reason, metadata)
        self.notices = tuple(notices)


class MoranWarning(UserWarning):
    """A reason to trust an answer, or the data behind it, less.

    Attributes:
        notice: Its code, and what it concerns.
    """

    def __init__(self, *args: object, notice: Notice | None = None) -> None:
        super().__init__(*args)
        self.notice = notice or Notice(UNSPECIFIED, str(self))


_ERRORS: Mapping[grpc.StatusCode, type[MoranError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidArgumentError,
    grpc.StatusCode.OUT_OF_RANGE: InvalidArgumentError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.ALREADY_EXISTS: AlreadyExistsError,
    grpc.StatusCode.FAILED_PRECONDITION: FailedPreconditionError,
    grpc.StatusCode.UNAUTHENTICATED: AuthenticationError,
    grpc.StatusCode.PERMISSION_DENIED: PermissionDeniedError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitError,
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
    grpc.StatusCode.CANCELLED: UnavailableError,  # how a stopping server ends calls in flight
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineError,
}
_CODES = {code.value[0]: code for code in grpc.StatusCode}


def from_status(code: int, message: str, reason: str) -> MoranError:
    """The exception for a numeric status code."""
    return _ERRORS.get(_CODES.get(code, grpc.StatusCode.UNKNOWN), ServerError)(message, reason)


def from_rpc(error: grpc.RpcError, address: str, *, tls: bool) -> MoranError:
    """The exception for a failed call, blocking or asyncio."""
    kind = _ERRORS.get(error.code(), ServerError)
    message = " ".join((error.details() or error.code().name).split())
    info = _error_info(error)
    if not info.reason and kind is UnavailableError:
        message = _unreachable(address, message, tls)
    elif not info.reason and kind is DeadlineError:
        message = f"{address} did not answer in time; allow a longer timeout"
    elif error.code() is grpc.StatusCode.UNIMPLEMENTED:
        message = f"{address} does not know this call: it is not Moran, or an older release"
    return kind(message, info.reason, info.metadata)


def _error_info(error: grpc.RpcError) -> error_details_pb2.ErrorInfo:
    info = error_details_pb2.ErrorInfo()
    trailers: Any = error.trailing_metadata() or ()
    for key, value in trailers:
        if key == "grpc-status-details-bin":
            try:
                any(detail.Unpack(info) for detail in status_pb2.Status.FromString(value).details)
            except DecodeError:
                info.Clear()
    return info


def _unreachable(address: str, details: str, tls: bool) -> str:
    """gRPC's account of a failed connection is long; keep the part that tells what to do."""
    text = details.lower()
    if "connection refused" in text:
        # gRPC tells only the last address's error, so another may have failed its handshake.
        check = "the address and the TLS settings" if tls else "the address"
        return f"no server answers at {address}; start one with `moran serve`, or check {check}"
    if "resol" in text:
        return f"cannot find the host of {address}; check the address"
    cause = details.rpartition("last error: ")[2]
    if "failed to connect" in text or "all backends failing" in text:
        return f"cannot connect to {address}; check its TLS settings and yours ({cause})"
    return f"lost the connection to {address} ({cause})"
