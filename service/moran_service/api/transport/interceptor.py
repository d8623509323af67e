"""The one interceptor: it counts, admits and authenticates each call, and reports its errors."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import grpc
from grpc import StatusCode

from moran_service import logs
from moran_service.api.transport.access import EVERYTHING, Grant, Tokens
from moran_service.api.transport.call import Call
from moran_service.api.transport.status import Refusal, refusal
from moran_service.errors import AbandonedError, UnavailableError, invalid
from moran_service.limits import Limits
from moran_service.metrics.calls import CallMetrics, MethodMetrics
from moran_service.usecases.capacity.shares import Seats, Shares

_HEALTH = "/grpc.health.v1.Health/"
# Any other verb needs the write scope, so a new method is closed until it is named here.
_READING_VERBS = ("Get", "List", "Watch", "Forecast", "BatchForecast", "ServerReflection")
# These take turns on the processor. Others write, and must not pause while they hold a lock.
_VERBS_IN_TURNS = ("List", "Forecast", "BatchForecast")
_SPARE_THREADS = 16  # to refuse calls with, while every admitted one holds a thread

# By whether requests and responses stream: the handler's attribute, and Go's name for the type.
_SHAPES = {
    (False, False): ("unary_unary", "unary"),
    (True, False): ("stream_unary", "client_stream"),
    (False, True): ("unary_stream", "server_stream"),
    (True, True): ("stream_stream", "bidi_stream"),
}


class Interceptor(grpc.ServerInterceptor):
    """Health checks pass by it, on threads of their own, so that no load can starve them."""

    def __init__(
        self,
        limits: Limits,
        tokens: Tokens | None,
        metrics: CallMetrics,
        reach: Callable[[frozenset[str]], frozenset[str]],
        shares: Shares,
    ) -> None:
        self._reach, self._shares = reach, shares
        self.started = threading.Event()
        self.draining = threading.Event()
        self.pool = ThreadPoolExecutor(limits.max_calls + limits.max_watches + _SPARE_THREADS)
        self._health_pool = ThreadPoolExecutor(4)
        self._tokens, self._metrics = tokens, metrics
        self._seats = {
            limit: Seats(getattr(limits, limit), partial(limits.overloaded, limit))
            for limit in ("max_calls", "max_watches")
        }
        self._handlers: dict[str, grpc.RpcMethodHandler[Any, Any]] = {}

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
        self._health_pool.shutdown()

    def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], grpc.RpcMethodHandler[Any, Any] | None],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> grpc.RpcMethodHandler[Any, Any] | None:
        path = handler_call_details.method
        if path not in self._handlers:
            handler = continuation(handler_call_details)
            if handler is None:
                return None
            self._handlers[path] = self._wrap(path, handler)
        return self._handlers[path]

    def _wrap(
        self, path: str, handler: grpc.RpcMethodHandler[Any, Any]
    ) -> grpc.RpcMethodHandler[Any, Any]:
        shape, kind = _SHAPES[handler.request_streaming, handler.response_streaming]
        behaviour = getattr(handler, shape)
        if path.startswith(_HEALTH):
            wrapped = self._beside_the_queue(behaviour)
        elif shape == "unary_unary" and path.rpartition("/")[2].startswith(_VERBS_IN_TURNS):
            # On the wire a stream of one request is the same, and this one is read only when asked.
            shape, wrapped = "stream_unary", self._in_turns(behaviour, self._metrics.of(path, kind))
        else:
            wrapped = self._guarded(behaviour, self._metrics.of(path, kind), handler)
        rebuilt: grpc.RpcMethodHandler[Any, Any] = getattr(grpc, f"{shape}_rpc_method_handler")(
            wrapped, handler.request_deserializer, handler.response_serializer
        )
        return rebuilt

    def _beside_the_queue(self, behaviour: Callable[..., Any]) -> Callable[..., Any]:
        def health(*arguments: Any) -> Any:
            return behaviour(*arguments)

        # gRPC's own health service chooses its threads by these attributes.
        vars(health).update(vars(behaviour), experimental_thread_pool=self._health_pool)
        return health

    def _in_turns(
        self, behaviour: Callable[[Any, Call], Any], method: MethodMetrics
    ) -> Callable[..., Any]:
        def answer(requests: Iterator[Any], context: grpc.ServicerContext) -> Any:
            with self._admitted(context, method, "max_calls") as call:
                call.work.may_be_shed = True
                call.work.take_turns()
                if (request := next(requests, None)) is None:
                    raise invalid("the request", "is missing")
                call.work.request_bytes = request.ByteSize()
                return behaviour(request, call)

        return answer

    def _guarded(
        self,
        behaviour: Callable[[Any, Call], Any],
        method: MethodMetrics,
        handler: grpc.RpcMethodHandler[Any, Any],
    ) -> Callable[..., Any]:
        def answer(request: Any, context: grpc.ServicerContext) -> Any:
            with self._admitted(context, method, "max_calls") as call:
                return behaviour(request, call)

        def stream(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
            with self._admitted(context, method, "max_watches") as call:
                call.work.may_be_shed = True
                yield from behaviour(request, call)

        return stream if handler.response_streaming else answer

    @contextmanager
    def _admitted(
        self, context: grpc.ServicerContext, method: MethodMetrics, limit: str
    ) -> Iterator[Call]:
        began = time.perf_counter()
        method.started.inc()
        code = StatusCode.OK
        try:
            if not self.started.wait(1):  # long enough, with a client's retries, for a usual start
                raise UnavailableError("STARTING", "the server is starting; call again shortly")
            grant = self._grant(context, method.name)
            caller = grant if self._tokens else _identity(context)
            with self._shares.admitted(
                caller, context.is_active, context.time_remaining, self._seats[limit]
            ) as work:
                yield Call(work, grant, self.draining, self._reach)
        except GeneratorExit:
            code = _departure(context).code
            raise
        except Exception as error:
            gone = isinstance(error, AbandonedError | grpc.RpcError)
            refused = _departure(context) if gone else refusal(error, method.name)
            code = refused.code
            logs.info("call_refused", method=method.name, code=code.name, reason=refused.reason)
            context.abort_with_status(refused.status())
        finally:
            seconds = time.perf_counter() - began
            method.handled(code, seconds)
            logs.debug("call", method=method.name, code=code.name, seconds=round(seconds, 6))

    def _grant(self, context: grpc.ServicerContext, method: str) -> Grant:
        if self._tokens is None:
            return EVERYTHING
        headers = {key: value for key, value in context.invocation_metadata()}  # noqa: C416
        grant = self._tokens.grant(str(headers.get("authorization", "")))
        if not method.startswith(_READING_VERBS):
            grant.require_write()
        return grant


def _identity(context: grpc.ServicerContext) -> Hashable:
    """Without tokens, a caller is known by its certificate, or else by its connection."""
    return tuple(context.peer_identities() or ()) or context.peer()


def _departure(context: grpc.ServicerContext) -> Refusal:
    """Why the caller left. It cancels at its deadline, a moment before ours runs out."""
    if context.time_remaining() < 0.05:
        return Refusal(StatusCode.DEADLINE_EXCEEDED, "DEADLINE_EXCEEDED", "the deadline passed")
    return Refusal(StatusCode.CANCELLED, "CANCELLED", "the call was cancelled")
