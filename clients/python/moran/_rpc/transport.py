"""Calls with deadlines and retries, over a blocking or an asyncio channel.

The client's logic is written once, as coroutines that await a transport. The asyncio transport
hands them to the event loop. The blocking one never suspends, so one `send` runs a coroutine to
its end on the caller's own thread, with no event loop; `_calls` hides the difference.
"""

import abc
import asyncio
import contextlib
import random
import time
from collections.abc import AsyncIterator, Callable, Coroutine, Sequence
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from moran._rpc.endpoint import Endpoint
from moran._rpc.methods import Method, method_of
from moran.errors import InvalidArgumentError, MoranError, UnavailableError, from_rpc

T = TypeVar("T")

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0


def is_transient(error: MoranError) -> bool:
    """Whether the same request may well succeed in a moment."""
    return isinstance(error, UnavailableError) or _was_not_admitted(error)


def _was_not_admitted(error: MoranError) -> bool:
    """Then the call did nothing, so any call may be sent again."""
    return error.reason in ("OVERLOADED", "STARTING")


def pause_before(retry: int) -> float:
    """Seconds to wait: doubling, and scattered so that many clients do not return together."""
    return min(_FIRST_PAUSE * 2.0 ** min(retry, 10), _LONGEST_PAUSE) * random.uniform(0.7, 1.3)


class Transport(abc.ABC):
    """A channel, and the few ways of waiting that the client needs."""

    def __init__(
        self, endpoint: Endpoint, timeout: float, retries: int, fail_on: frozenset[str]
    ) -> None:
        self.endpoint = endpoint
        self.timeout = timeout
        self.retries = retries
        self.fail_on = fail_on  # kept here, as all handles of a client share its transport
        self._blocking_channel = self._open(grpc)  # connects at its first call
        self._closed = False

    async def call(self, request: Message | Sequence[Message], method: Method | None = None) -> Any:
        """Send one request, or a stream of them. The deadline covers all attempts.

        Only an RPC from outside Moran's protos needs its `method` given.
        """
        method = method or method_of(request if isinstance(request, Message) else request[0])
        deadline = time.monotonic() + self.timeout
        retry = 0
        while True:
            try:
                return await self._send(method, request, deadline - time.monotonic())
            except grpc.RpcError as failure:
                error = self._error(failure)
            pause = pause_before(retry)
            safe = is_transient(error) if method.repeatable else _was_not_admitted(error)
            if not safe or retry >= self.retries or time.monotonic() + pause >= deadline:
                raise error
            await self.sleep(pause)
            retry += 1

    async def pages(self, request: Any) -> Any:
        """All pages of a list, merged into one answer."""
        whole: Any = method_of(request).reply()
        async for page in self.each_page(request):
            whole.MergeFrom(page)
        whole.next_page_token = ""
        return whole

    async def each_page(self, request: Any) -> AsyncIterator[Any]:
        while True:
            page = await self.call(request)
            yield page
            request.page_token = page.next_page_token
            if not request.page_token:
                return

    async def watch(
        self, request: Message, receive: Callable[[Any], None], timeout: float | None
    ) -> None:
        """Pass on each message of a stream until it ends."""
        self._require_open()
        call = method_of(request).bind(self._channel())(
            request, timeout=timeout, metadata=self.endpoint.metadata
        )
        try:
            await self._receive_all(call, receive)
            return
        except grpc.RpcError as failure:
            error = self._error(failure)
        finally:
            call.cancel()
        raise error

    def _error(self, failure: grpc.RpcError) -> MoranError:
        return from_rpc(failure, self.endpoint.address, tls=self.endpoint.credentials is not None)

    async def _send(self, method: Method, request: Any, timeout: float) -> Any:
        self._require_open()
        settings = {"timeout": timeout, "metadata": self.endpoint.metadata}
        if not method.streams_requests:
            return await self._reply(method.bind(self._channel())(request, **settings))
        # When a server refuses a stream early, grpc.aio may put "Internal error from Core" in
        # place of the refusal. So streams always go over the blocking channel.
        call = method.bind(self._blocking_channel).future(iter(request), **settings)
        try:
            return await self.compute(call.result)
        finally:
            call.cancel()

    async def close(self) -> None:
        self._closed = True
        self._blocking_channel.close()

    def _require_open(self) -> None:
        if self._closed:
            raise InvalidArgumentError("this client is closed; make a new one", "CLIENT_CLOSED")

    def _open(self, grpc_api: Any) -> Any:
        endpoint = self.endpoint
        if endpoint.credentials is None:
            return grpc_api.insecure_channel(endpoint.target, endpoint.options)
        return grpc_api.secure_channel(endpoint.target, endpoint.credentials, endpoint.options)

    @abc.abstractmethod
    def run(self, work: Coroutine[Any, Any, Any]) -> Any:
        """What the caller gets: the result, or something to await."""

    @abc.abstractmethod
    async def sleep(self, seconds: float) -> None: ...

    @abc.abstractmethod
    async def compute(self, work: Callable[[], T]) -> T:
        """Do slow local work, such as reading a file, without stalling an event loop."""

    @abc.abstractmethod
    def _channel(self) -> Any: ...

    @abc.abstractmethod
    async def _reply(self, call: Any) -> Any: ...

    @abc.abstractmethod
    async def _receive_all(self, call: Any, receive: Callable[[Any], None]) -> None: ...


class BlockingTransport(Transport):
    def run(self, work: Coroutine[Any, Any, Any]) -> Any:
        with contextlib.closing(work):
            try:
                work.send(None)
            except StopIteration as finished:
                return finished.value
        raise RuntimeError("a blocking call awaited something other than its transport")

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    async def compute(self, work: Callable[[], T]) -> T:
        return work()

    def _channel(self) -> Any:
        return self._blocking_channel

    async def _reply(self, call: Any) -> Any:
        return call

    async def _receive_all(self, call: Any, receive: Callable[[Any], None]) -> None:
        for message in call:
            receive(message)


class AsyncTransport(Transport):
    def __init__(
        self, endpoint: Endpoint, timeout: float, retries: int, fail_on: frozenset[str]
    ) -> None:
        super().__init__(endpoint, timeout, retries, fail_on)
        # A channel belongs to the loop that opens it, and each `asyncio.run` has a new loop.
        self._channels: dict[asyncio.AbstractEventLoop, Any] = {}

    def run(self, work: Coroutine[Any, Any, Any]) -> Any:
        return work

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def compute(self, work: Callable[[], T]) -> T:
        return await asyncio.to_thread(work)

    async def close(self) -> None:
        await super().close()
        channels, self._channels = self._channels, {}
        for loop, channel in channels.items():
            if loop.is_running() and loop is not asyncio.get_running_loop():
                asyncio.run_coroutine_threadsafe(channel.close(), loop)
            else:
                await channel.close()

    def _channel(self) -> Any:
        loop = asyncio.get_running_loop()
        if loop not in self._channels:
            for ended in filter(lambda other: other.is_closed(), list(self._channels)):
                self._channels.pop(ended, None)  # a channel closes when it is collected
            self._channels[loop] = self._open(grpc.aio)
        return self._channels[loop]

    async def _reply(self, call: Any) -> Any:
        return await call

    async def _receive_all(self, call: Any, receive: Callable[[Any], None]) -> None:
        async for message in call:
            receive(message)
