"""The memory that calls use while they work, within the budget that they share with the cache.

Large needs get three quarters of the budget and small ones the rest, so neither kind waits for the
other, and one caller gets at most half of either part. The oldest call never waits. So no two
calls wait for each other, and a call that needs more than the whole budget still runs, alone.
"""

import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from moran_service.limits import MIB
from moran_service.usecases.shares import Caller, Work

LEAST_BUDGET = 256 * MIB  # for work, however small the cache

_LARGE = 48 * MIB
_TRIFLING = MIB
_PATIENCE_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class _Reserved:
    work: Work
    caller: Caller
    nbytes: int


class Memory:
    def __init__(self, budget: int, make_room: Callable[[], None]) -> None:
        """`make_room` lets the cache give way once more is reserved."""
        self.reserved = 0
        self._budget = max(budget, LEAST_BUDGET)
        self._make_room = make_room
        self._granted: set[_Reserved] = set()
        self._in_use: Counter[int] = Counter()  # the calls that read each cached value, by its id
        self._large_in_use = 0
        self._claims: Counter[Work] = Counter()  # of those that hold or want anything
        self._changed = threading.Condition()

    def in_use(self, value: object) -> bool:
        return id(value) in self._in_use

    def use(self, work: Work, value: object, nbytes: int) -> None:
        """Count a finished value, once however many read it, until the end of the work."""

        def count(change: int) -> None:
            with self._changed:
                before = self.in_use(value)
                self._in_use += Counter({id(value): change})
                if nbytes > _LARGE:
                    self._large_in_use += nbytes * (self.in_use(value) - before)
                    self._claim(work, change)

        count(1)
        work.held.callback(count, -1)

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

    def _granted_now(self, work: Work, nbytes: int, patience: float) -> bool:
        with self._changed:
            if not self._changed.wait_for(lambda: self._fits(work, nbytes), patience):
                return False
            self._granted.add(reserved := _Reserved(work, work.sponsor, nbytes))
            self.reserved += nbytes
        work.held.callback(self._release, reserved)
        return True

    def _fits(self, work: Work, nbytes: int) -> bool:
        large, caller = nbytes > _LARGE, work.sponsor
        room = self._budget * (0.75 if large else 0.25)
        alike = [one for one in self._granted if (one.nbytes > _LARGE) == large]
        taken = sum(one.nbytes for one in alike) + large * self._large_in_use
        own = sum(one.nbytes for one in alike if one.caller is caller)
        if taken + nbytes <= room and (not own or own + nbytes <= room / 2):
            return True
        return work.age <= min(one.age for one in self._claims)

    def _release(self, reserved: _Reserved) -> None:
        with self._changed:
            self._granted.remove(reserved)
            self.reserved -= reserved.nbytes

    def _claim(self, work: Work, change: int) -> None:
        with self._changed:
            self._claims += Counter({work: change})
            if change < 0:
                self._changed.notify_all()
