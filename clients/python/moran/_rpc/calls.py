"""One definition of each call, for both clients.

A method marked `@call` is written as a coroutine. On a handle of a `Client` it blocks and returns
its result; on a handle of an `AsyncClient` it is awaited. Type checkers tell the two apart by the
handle's parameter: `Market` is short for `Market[Blocking]`, and the other is `Market[Async]`.
"""

import functools
from collections.abc import Callable, Coroutine
from typing import (
    TYPE_CHECKING,
    Any,
    Concatenate,
    Generic,
    ParamSpec,
    Protocol,
    TypeVar,
    cast,
    overload,
)

from moran._notices.fail_on import failing_on
from moran._rpc.transport import Transport


class Blocking:
    """Marks, for type checkers, the handles of a `Client`."""


class Async:
    """Marks, for type checkers, the handles of an `AsyncClient`, as in `Market[Async]`."""


if TYPE_CHECKING:
    import typing_extensions

    Mode = typing_extensions.TypeVar("Mode", default=Blocking)
else:
    Mode = TypeVar("Mode")

P = ParamSpec("P")
T_co = TypeVar("T_co", covariant=True)


class Handle(Generic[Mode]):
    """Something on the server, with the transport that reaches it."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport


_BlockingHandle = TypeVar("_BlockingHandle", bound=Handle[Blocking])
_AsyncHandle = TypeVar("_AsyncHandle", bound=Handle[Async])


class Call(Protocol[P, T_co]):
    @overload
    def __get__(self, handle: Handle[Blocking], owner: Any) -> Callable[P, T_co]: ...
    @overload
    def __get__(
        self, handle: Handle[Async], owner: Any
    ) -> Callable[P, Coroutine[Any, Any, T_co]]: ...


class Update(Protocol[P]):
    @overload
    def __get__(self, handle: _BlockingHandle, owner: Any) -> Callable[P, _BlockingHandle]: ...
    @overload
    def __get__(
        self, handle: _AsyncHandle, owner: Any
    ) -> Callable[P, Coroutine[Any, Any, _AsyncHandle]]: ...


def call(method: Callable[Concatenate[Any, P], Coroutine[Any, Any, T_co]]) -> Call[P, T_co]:
    @functools.wraps(method)
    async def checked(handle: Handle[Any], /, *args: P.args, **kwargs: P.kwargs) -> Any:
        with failing_on(handle._transport.fail_on):
            return await method(handle, *args, **kwargs)

    @functools.wraps(method)
    def run(handle: Handle[Any], /, *args: P.args, **kwargs: P.kwargs) -> Any:
        work = checked if handle._transport.fail_on else method
        return handle._transport.run(work(handle, *args, **kwargs))

    return cast("Call[P, T_co]", run)


def update(method: Callable[Concatenate[Any, P], Coroutine[Any, Any, Any]]) -> Update[P]:
    """`call`, for a method that returns its own handle: `Self` does not survive a decorator."""
    return cast("Update[P]", call(method))
