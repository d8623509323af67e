"""Results that are costly to make: bounded in memory, made once at a time, and never stale."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from moran_service.errors import AbandonedError
from moran_service.usecases import Checkpoint

_PATIENCE_SECONDS = 0.05


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Value = TypeVar("Value", bound=Sized)


@dataclass
class _Pending(Generic[Value]):
    future: Future[Value]
    waiters: int = 0


@dataclass(frozen=True)
class _Kept(Generic[Value]):
    revision: int
    value: Value
    nbytes: int


class Cache(Generic[Value]):
    """The least recently used values go first. A value is good for one `revision` of its source.

    Values are made on a few threads of the cache's own. That bounds the memory of work in hand,
    and lets a caller leave at its deadline without taking the work from others who wait for it.
    `make` gets a checkpoint, which stops it once nobody waits.
    """

    def __init__(self, capacity_bytes: int, threads: int) -> None:
        self.nbytes = self.hits = self.misses = 0
        self._capacity = capacity_bytes
        self._kept: OrderedDict[Hashable, _Kept[Value]] = OrderedDict()
        self._pending: dict[tuple[Hashable, int], _Pending[Value]] = {}
        self._lock = threading.Lock()
        self._makers = ThreadPoolExecutor(threads, "draws")

    def close(self) -> None:
        self._makers.shutdown(cancel_futures=True)

    def get(
        self,
        key: Hashable,
        revision: int,
        make: Callable[[Checkpoint], Value],
        checkpoint: Checkpoint,
    ) -> Value:
        with self._lock:
            kept = self._kept.get(key)
            if kept is not None and kept.revision == revision:
                self._kept.move_to_end(key)
                self.hits += 1
                return kept.value
            pending = self._pending.get((key, revision))
            if pending is None:
                self.misses += 1
                self._drop(key)
                future = self._makers.submit(self._make, key, revision, make)
                pending = self._pending[key, revision] = _Pending(future)
            else:
                self.hits += 1
            pending.waiters += 1
        try:
            while not wait([pending.future], _PATIENCE_SECONDS).done:
                checkpoint()
            return pending.future.result()
        finally:
            with self._lock:
                pending.waiters -= 1
                if not pending.waiters and pending.future.cancel():
                    del self._pending[key, revision]

    def _make(self, key: Hashable, revision: int, make: Callable[[Checkpoint], Value]) -> Value:
        abandoned = False

        def still_wanted() -> None:
            nonlocal abandoned
            with self._lock:
                if not self._pending[key, revision].waiters:
                    del self._pending[key, revision]  # at once, so that nobody joins it now
                    abandoned = True
                    raise AbandonedError

        try:
            value = make(still_wanted)
            with self._lock:
                self._keep(key, _Kept(revision, value, value.nbytes))
            return value
        finally:
            if not abandoned:
                with self._lock:
                    del self._pending[key, revision]

    def _keep(self, key: Hashable, kept: _Kept[Value]) -> None:
        self._drop(key)
        if kept.nbytes > self._capacity:
            return
        while self.nbytes + kept.nbytes > self._capacity:
            self._drop(next(iter(self._kept)))
        self._kept[key] = kept
        self.nbytes += kept.nbytes

    def _drop(self, key: Hashable) -> None:
        if (kept := self._kept.pop(key, None)) is not None:
            self.nbytes -= kept.nbytes
