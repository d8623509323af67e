"""How kernels are compiled: for one signature each, serial, free of the GIL, cached on disk."""

import contextlib
import hashlib
import threading
from collections.abc import Callable, Iterator
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")

_LOCK = threading.Lock()


@cache
def _callees_digest() -> str:
    """Of the files that hold what kernels call, or constants that they share."""

    def sources(folder: Traversable) -> Iterator[bytes]:
        for file in sorted(folder.iterdir(), key=lambda file: file.name):
            if file.is_dir() and file.name != "__pycache__":
                yield from sources(file)
            elif file.name.endswith(".py"):
                source = file.read_bytes()
                if folder.name == "kernels" or b"@inlined" in source:
                    yield source

    return hashlib.sha256(b"".join(sources(resources.files(__package__)))).hexdigest()[:12]


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that only kernels call."""
    return cast(Callable[P, R], numba.njit(forceinline=True, error_model="numpy")(function))


class Kernel(Generic[P, R]):
    """A function that is compiled, or read from the cache, when it is first needed."""

    def __init__(self, function: Callable[P, R], signature: str) -> None:
        self._function = function
        self._signature = signature
        self._compiled: Callable[P, R] | None = None

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return (self._compiled or self.load())(*args, **kwargs)

    def load(self) -> Callable[P, R]:
        with _LOCK:
            if self._compiled is None:
                self._compiled = self._compile()
            return self._compiled

    def _compile(self) -> Callable[P, R]:
        # numba keys its cache on this name and watches only the kernel's own file, not its callees.
        self._function.__qualname__ = f"{self._function.__name__}_{_callees_digest()}"
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
        # With nowhere to write a cache, or a full disk, compile for this process alone.
        with contextlib.suppress(RuntimeError, OSError):
            return self._jit(cache=True, **options)
        return self._jit(**options)

    def _jit(self, **options: Any) -> Callable[P, R]:
        return cast(Callable[P, R], numba.njit(self._signature, **options)(self._function))


def kernel(signature: str) -> Callable[[Callable[P, R]], Kernel[P, R]]:
    """Mark a function that Python calls. Other argument types are refused, never compiled."""
    return lambda function: Kernel(function, signature)
