"""The memory that calls use while they work, within the budget that they share with the cache.

Large needs get three quarters of the budget and small ones the rest, so neither kind waits for the
other. One caller gets half of either part, and what it holds beyond that keeps no other out. The
oldest call never waits. So no two calls wait for each other, and one that needs more than the whole
budget still runs.
"""

import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from moran_service.limits import MIB
from moran_service.usecases.capacity.shares import Caller, Work

_LEAST_BUDGET = 512 * MIB  # for work, however small the cache

_LARGE = 48 * MIB
_TRIFLING = MIB
_PATIENCE_SECONDS = 0.05

_Key = TypeVar("_Key")


@dataclass(frozen=True, eq=False)
class _Reserved:
    caller: Caller
    nbytes: int


class Memory:
    def __init__(self, budget: int, make_room: Callable[[], None]) -> None:
        """`make_room` lets the cache give way once more is reserved."""
        self.reserved = 0
        self._budget = max(budget, _LEAST_BUDGET)
        self._make_room = make_room
        self._granted: set[_Reserved] = set()
        self._in_use: dict[int, int] = {}  # the calls that read each cached value, by its id
        self._large_in_use: dict[int, _Reserved] = {}  # likewise
        self._claims: dict[Work, int] = {}  # of those that hold or want anything
        self._changed = threading.Condition()

    def in_use(self, value: object) -> bool:
        return id(value) in self._in_use

    def use(self, work: Work, value: object, nbytes: int) -> None:
        """Count a finished value, once however many read it, until the end of the work."""
        self._count_use(work, value, nbytes, 1)
        work.held.callback(self._count_use, work, value, nbytes, -1)

    def reserve(self, work: Work, nbytes: float) -> None:
        """Wait until there is room, and hold it until the end of the work, or of its part."""
        if nbytes < _TRIFLING:
            return
        with self._changed:
            self._claim(work, 1)
        work.held.callback(self._claim, work, -1)
        if not self._granted_now(work, int(nbytes), 0):
            with work.idle():
                while not self._granted_now(work, int(nbytes), _PATIENCE_SECONDS):
                    work.require_wanted()
        self._make_room()
        work()

    def _count_use(self, work: Work, value: object, nbytes: int, change: int) -> None:
        with self._changed:
            _add(self._in_use, id(value), change)
            if nbytes > _LARGE:
                self._large_in_use.setdefault(id(value), _Reserved(work.sponsor, nbytes))
                if not self.in_use(value):
                    del self._large_in_use[id(value)]
                self._claim(work, change)

    def _granted_now(self, work: Work, nbytes: int, patience: float) -> bool:
        with self._changed:
            if not self._changed.wait_for(lambda: self._fits(work, nbytes), patience):
                return False
            self._granted.add(reserved := _Reserved(work.sponsor, nbytes))
            self.reserved += nbytes
        work.held.callback(self._release, reserved)
        return True

    def _fits(self, work: Work, nbytes: int) -> bool:
        large, caller = nbytes > _LARGE, work.sponsor
        room = self._budget * (0.75 if large else 0.25)
        held = Counter[Caller]()
        for one in (*self._granted, *self._large_in_use.values()):
            held[one.caller] += one.nbytes * ((one.nbytes > _LARGE) == large)
        taken = sum(min(own, room / 2) for own in held.values())
        if taken + nbytes <= room and (not held[caller] or held[caller] + nbytes <= room / 2):
            return True
        return work.age <= min(one.age for one in self._claims)

    def _release(self, reserved: _Reserved) -> None:
        with self._changed:
            self._granted.remove(reserved)
            self.reserved -= reserved.nbytes

    def _claim(self, work: Work, change: int) -> None:
        with self._changed:
            _add(self._claims, work, change)
            if change < 0:
                self._changed.notify_all()


def _add(counts: dict[_Key, int], key: _Key, change: int) -> None:
    """A key whose count falls to zero is removed."""
    if count := counts.get(key, 0) + change:
        counts[key] = count
    else:
        del counts[key]
