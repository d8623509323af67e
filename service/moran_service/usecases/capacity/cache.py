"""Results that are costly to make: bounded in memory, made once at a time, and never stale."""

import threading
import traceback
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from moran_service.errors import AbandonedError, DeadlineError, ExhaustedError
from moran_service.limits import MIB
from moran_service.usecases.capacity.memory import Memory
from moran_service.usecases.capacity.shares import Work

_PATIENCE_SECONDS = 0.05
_SMALL, _SMALL_SHARE = 4 * MIB, 0.1
_CALLER_ERRORS = (AbandonedError, DeadlineError, ExhaustedError)  # not shared with other waiters


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Value = TypeVar("Value", bound=Sized)


@dataclass(frozen=True)
class _Pending(Generic[Value]):
    maker: Work
    future: Future[Value] = field(default_factory=Future)


@dataclass(frozen=True)
class _Kept(Generic[Value]):
    revision: int
    value: Value
    nbytes: int


class Cache(Generic[Value]):
    """The least recently used values go first. A value is good for one `revision` of its source.

    The first call that asks for a value makes it, and goes on past its own end while others wait.
    Values give way to the `memory` that calls reserve, so that both keep within one budget.

    Spare values only save some work in making the others. They get the room that is left over, and
    have no revision: whoever uses one checks it.
    """

    def __init__(self, budget_bytes: int) -> None:
        self.nbytes = self.spare_bytes = self.hits = self.misses = 0
        self.budget = budget_bytes
        self.memory = Memory(budget_bytes, self._make_room)
        self._kept: OrderedDict[Hashable, _Kept[Value]] = OrderedDict()
        self._spare: OrderedDict[Hashable, Value] = OrderedDict()
        self._pending: dict[tuple[Hashable, int], _Pending[Value]] = {}
        self._lock = threading.RLock()

    def get(self, key: Hashable, revision: int, make: Callable[[Work], Value], work: Work) -> Value:
        """The hits and misses count callers' work alone."""
        while True:
            with self._lock:
                kept, pending = self._kept.get(key), self._pending.get((key, revision))
                if kept is not None and kept.revision == revision:
                    self._kept.move_to_end(key)
                    self.hits += bool(work.seats)
                    self.memory.use(work, kept.value, kept.nbytes)
                    return kept.value
                if pending is None:
                    self.misses += bool(work.seats)
                    self._drop(key)
                    pending = self._pending[key, revision] = _Pending(work)
                else:
                    self.hits += bool(work.seats)
                    pending.maker.followers.append(work)
            if pending.maker is work:
                return self._make(key, revision, make, pending)
            if (value := self._await(pending, work)) is not None:
                return value

    def spare(self, key: Hashable) -> Value | None:
        with self._lock:
            return self._spare.get(key)

    def keep_spare(self, key: Hashable, value: Value) -> None:
        with self._lock:
            self._drop_spare(key)
            self._spare[key] = value
            self.spare_bytes += value.nbytes
            self._make_room()

    def _make(
        self, key: Hashable, revision: int, make: Callable[[Work], Value], pending: _Pending[Value]
    ) -> Value:
        work = pending.maker
        try:
            with work.part():
                value = make(work)
        except BaseException as error:
            with self._lock:
                del self._pending[key, revision]
            traceback.clear_frames(error.__traceback__)  # or the error keeps all that `make` held
            pending.future.set_exception(error)
            raise
        with self._lock:
            del self._pending[key, revision]
            self.memory.use(work, value, nbytes := value.nbytes)
            if nbytes <= self.budget:
                self._drop(key)
                self._kept[key] = _Kept(revision, value, nbytes)
                self.nbytes += nbytes
                self._make_room()
        pending.future.set_result(value)
        return value

    def _await(self, pending: _Pending[Value], work: Work) -> Value | None:
        """None if the maker gave up for a reason of its own."""
        try:
            with work.idle():
                while not wait([pending.future], _PATIENCE_SECONDS).done:
                    work.require_wanted()
        finally:
            pending.maker.followers.remove(work)
        if isinstance(pending.future.exception(), _CALLER_ERRORS):
            work()
            return None
        value = pending.future.result()
        self.memory.use(work, value, value.nbytes)
        work()
        return value

    def _make_room(self) -> None:
        """Dropping a value that a call reads frees nothing, so only the cache's own size does.

        Small values go last while they are few, since they free little and may cost as much.
        """
        with self._lock:
            left_over = self.budget - self.nbytes - self.memory.reserved
            while self._spare and self.spare_bytes > left_over:
                self._drop_spare(next(iter(self._spare)))
            if left_over < 0:
                entries = list(self._kept.items())
                small = sum(kept.nbytes for _, kept in entries if kept.nbytes < _SMALL)
                if small <= self.budget * _SMALL_SHARE:
                    entries.sort(key=lambda entry: entry[1].nbytes < _SMALL)
                for key, kept in entries:
                    reserved = 0 if self.memory.in_use(kept.value) else self.memory.reserved
                    if self.nbytes + reserved > self.budget:
                        self._drop(key)

    def _drop(self, key: Hashable) -> None:
        if (kept := self._kept.pop(key, None)) is not None:
            self.nbytes -= kept.nbytes

    def _drop_spare(self, key: Hashable) -> None:
        if (value := self._spare.pop(key, None)) is not None:
            self.spare_bytes -= value.nbytes
