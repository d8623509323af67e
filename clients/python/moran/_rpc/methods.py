"""What the protos say about an RPC, found from the type of its request.

Each request type belongs to one RPC, and is declared in the same file as that RPC's service. So a
new RPC, service or proto file needs no entry here.
"""

import functools
from dataclasses import dataclass
from typing import Any

from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass
from google.protobuf.wrappers_pb2 import Int32Value


@dataclass(frozen=True)
class Method:
    """One RPC. `repeatable` says that sending a request twice does what sending it once does."""

    path: str
    reply: type[Message]
    repeatable: bool
    streams_requests: bool = False
    streams_replies: bool = False

    def bind(self, channel: Any) -> Any:
        """The callable for this RPC on a blocking or an asyncio channel."""
        sends = "stream" if self.streams_requests else "unary"
        receives = "stream" if self.streams_replies else "unary"
        return getattr(channel, f"{sends}_{receives}")(
            self.path, lambda request: request.SerializeToString(), self.reply.FromString
        )


# On the wire the standard health answer is one integer, so its package need not be installed.
HEALTH = Method("/grpc.health.v1.Health/Check", Int32Value, repeatable=False)
SERVING = 1


def method_of(message: Message) -> Method:
    """The RPC that takes this request."""
    return _look_up(message.DESCRIPTOR)


@functools.cache
def _look_up(request: Any) -> Method:
    found = [
        rpc
        for service in request.file.services_by_name.values()
        for rpc in service.methods
        if rpc.input_type.full_name == request.full_name
    ]
    if len(found) != 1:
        raise TypeError(f"{len(found)} RPCs of {request.file.name} take a {request.name}, not one")
    (rpc,) = found
    return Method(
        f"/{rpc.containing_service.full_name}/{rpc.name}",
        GetMessageClass(rpc.output_type),
        _is_repeatable(rpc.name, has_request_id="request_id" in request.fields_by_name),
        rpc.client_streaming,
        rpc.server_streaming,
    )


def _is_repeatable(name: str, *, has_request_id: bool) -> bool:
    """Whether a call whose reply was lost may be sent again.

    A second Delete would find nothing to delete, and a second Create would collide with the first
    unless its request id tells the server that they are one. Every other call reads, or sets a
    state that does not depend on how often it is set.
    """
    return has_request_id if name.startswith("Create") else not name.startswith("Delete")


def request_for(verb: str, resource: Any) -> Any:
    """The request that names a resource: "Cancel" and a FitJob give its CancelFitJobRequest."""
    kind = resource.DESCRIPTOR
    request_type: Any = GetMessageClass(
        kind.file.message_types_by_name[f"{verb}{kind.name}Request"]
    )
    return request_type(name=resource.name)
