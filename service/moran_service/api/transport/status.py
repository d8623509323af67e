"""The one place where errors become gRPC status codes."""

from dataclasses import dataclass, field

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode
from grpc_status import rpc_status

from moran_engine import errors as engine
from moran_service import errors, logs

DOMAIN = "moran"

# Trailers of more than about 8 KiB turn any error into RESOURCE_EXHAUSTED. The message travels
# twice, once percent-encoded at three bytes for each one beyond ASCII.
_MESSAGE_BYTES = 900
_PLACE_BYTES = 200

_CODES: dict[type[errors.ServiceError], StatusCode] = {
    errors.InvalidError: StatusCode.INVALID_ARGUMENT,
    errors.NotFoundError: StatusCode.NOT_FOUND,
    errors.AlreadyExistsError: StatusCode.ALREADY_EXISTS,
    errors.PreconditionError: StatusCode.FAILED_PRECONDITION,
    errors.ExhaustedError: StatusCode.RESOURCE_EXHAUSTED,
    errors.DeadlineError: StatusCode.DEADLINE_EXCEEDED,
    errors.UnavailableError: StatusCode.UNAVAILABLE,
    errors.UnauthenticatedError: StatusCode.UNAUTHENTICATED,
    errors.ForbiddenError: StatusCode.PERMISSION_DENIED,
}


@dataclass(frozen=True)
class Refusal:
    code: StatusCode
    reason: str
    message: str
    place: dict[str, str] = field(default_factory=dict)

    @property
    def number(self) -> int:
        return int(self.code.value[0])

    def status(self) -> grpc.Status:
        """With a `google.rpc.ErrorInfo` in its details."""
        place = {key: _cut(value, _PLACE_BYTES) for key, value in self.place.items()}
        message = _cut(self.message, _MESSAGE_BYTES)
        proto = status_pb2.Status(code=self.number, message=message)
        info = error_details_pb2.ErrorInfo(domain=DOMAIN, reason=self.reason, metadata=place)
        proto.details.add().Pack(info)
        status: grpc.Status = rpc_status.to_status(proto)
        return status


def refusal(error: Exception, method: str) -> Refusal:
    """What the caller is told of an error. Of one that we did not foresee, only an id."""
    match error:
        case errors.ServiceError():
            return Refusal(_CODES[type(error)], error.reason, str(error), error.place)
        case engine.EngineError():
            invalid = isinstance(error, engine.InvalidInputError)
            code = StatusCode.INVALID_ARGUMENT if invalid else StatusCode.FAILED_PRECONDITION
            return Refusal(code, error.reason, str(error), {"field": error.field, **error.place})
        case MemoryError():
            message = "the server has no memory for this now; ask for less, or try again"
            return Refusal(StatusCode.RESOURCE_EXHAUSTED, "OUT_OF_MEMORY", message)
    return Refusal(StatusCode.INTERNAL, "INTERNAL", logs.internal_error(error, method=method))


def _cut(text: str, size: int) -> str:
    encoded = text.encode()
    return text if len(encoded) <= size else encoded[:size].decode(errors="ignore") + "..."
