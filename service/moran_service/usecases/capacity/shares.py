"""Sharing the server between callers: the seats that calls take, and turns on the processor.

Python runs one thread at a time, so work that ran side by side would slow everyone alike. Instead
the caller that has lately used least goes first, and the others pause at their next checkpoint.
Among one caller's calls the new ones go first, and the long ones in their order of arrival.
"""

import itertools
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from moran_service.errors import AbandonedError, DeadlineError, ServiceError
from moran_service.limits import MIB

# These five are in seconds. A caller's use fades quickly, since it also bounds how long that caller
# waits for a newcomer.
_HALF_LIFE = 0.3
_TURN = 0.01  # between two decisions
_LONG_CALL = 0.3
_PATIENCE = 0.2  # between two looks at whether a waiting call is still wanted
_SURE_ESTIMATE = 1.0  # shorter work is tried whatever its deadline
_LEAD = 0.05  # in use, up to which callers run side by side
_MOST_BEGUN = 16  # of one caller's calls; the others wait with their requests unread
_MOST_REQUEST_BYTES = 8 * MIB  # likewise


@dataclass(frozen=True, eq=False)
class Seats:
    """A limit on the calls of one kind that may be open at once."""

    count: int
    refusal: Callable[[], ServiceError]


@dataclass(eq=False)
class Caller:
    used: float = 0.0  # the share of the latest moments in which it ran
    works: list["Work"] = field(default_factory=list)


@dataclass(eq=False)
class Work:
    """One call. Calling it is its checkpoint, at which it may pause, or stop by raising."""

    shares: "Shares"
    caller: Caller
    seats: Seats | None
    number: int
    wanted: Callable[[], bool]
    remaining: Callable[[], float]  # seconds to its deadline
    may_be_shed: bool = False
    request_bytes: int = 0
    followers: list["Work"] = field(default_factory=list)  # the calls that wait for its result
    held: ExitStack = field(default_factory=ExitStack)  # memory, until its end
    used: float = 0.0
    ends_at: float = 0.0  # the use at which it is expected to be done
    ready: bool = False  # wants the processor
    begun: bool = False
    shed: bool = False
    running: threading.Event = field(default_factory=threading.Event)

    def __call__(self) -> None:
        self.require_wanted()
        if self.ready:
            if time.monotonic() - self.shares.decided > _TURN:
                self.shares.decide()
            while not (self.running.is_set() or self.running.wait(_PATIENCE)):
                self.require_wanted()
                if time.monotonic() - self.shares.decided > _PATIENCE:
                    self.shares.decide()

    def require_wanted(self) -> None:
        if self.followers:
            return
        if self.shed and self.seats:
            raise self.seats.refusal()
        if not self.wanted():
            raise AbandonedError

    @property
    def sponsor(self) -> Caller:
        """Work that others wait for runs on the share of whoever has used least."""
        if not self.followers:
            return self.caller
        return min((one.caller for one in (self, *self.followers)), key=lambda one: one.used)

    @property
    def age(self) -> int:
        return min(one.number for one in (self, *self.followers))

    def take_turns(self) -> None:
        self.ready = True
        self.shares.decide()
        self()

    @contextmanager
    def idle(self) -> Iterator[None]:
        """Leave the processor to others while waiting."""
        was_ready, self.ready = self.ready, False
        self.shares.decide()
        try:
            yield
        finally:
            self.ready = was_ready
            self.shares.decide()

    @contextmanager
    def part(self) -> Iterator[None]:
        """Memory that is taken within the block is given back at its end."""
        outer, self.held = self.held, ExitStack()
        try:
            with self.held:
                yield
        finally:
            self.held = outer

    def require_time(self, seconds: float) -> None:
        """Refuse work that cannot end by its deadline, after the caller's own earlier work."""
        earlier = (one for one in list(self.caller.works) if one.number < self.number)
        queued = sum(max(one.ends_at - one.used, 0) for one in earlier) / self.shares.slots
        if seconds > _SURE_ESTIMATE and (needed := seconds + queued) > (left := self.remaining()):
            behind = ", with your earlier calls" if queued > 1 else ""
            message = (
                f"this takes about {needed:.0f} s{behind}, but the deadline is in {left:.1f} s; "
                "allow more time, or ask for fewer draws or a shorter horizon"
            )
            raise DeadlineError("DEADLINE_TOO_SHORT", message, seconds=math.ceil(needed))
        self.ends_at = self.used + seconds


class Shares:
    def __init__(self, slots: int) -> None:
        """At most `slots` calls run at once."""
        self.slots = slots
        self.decided = time.monotonic()
        self._callers: dict[Hashable, Caller] = {}
        self._seats: Counter[Seats] = Counter()
        self._running: list[Work] = []
        self._numbers = itertools.count()
        self._lock = threading.Lock()

    @contextmanager
    def admitted(
        self,
        name: Hashable,
        wanted: Callable[[], bool] = lambda: True,
        remaining: Callable[[], float] = lambda: math.inf,
        seats: Seats | None = None,
    ) -> Iterator[Work]:
        """One call of the caller `name`. Without `seats` it counts against no limit."""
        with self._lock:
            caller = self._callers.setdefault(name, Caller())
            work = Work(self, caller, seats, next(self._numbers), wanted, remaining)
            if seats:
                self._seat(work, seats)
            caller.works.append(work)
        try:
            with work.held:
                yield work
        finally:
            with self._lock:
                caller.works.remove(work)
                if seats and not work.shed:
                    self._seats[seats] -= 1
            self.decide()

    def decide(self) -> None:
        """Charge those who ran, and choose who runs now."""
        with self._lock:
            now = time.monotonic()
            self._charge(now - self.decided)
            self.decided, chosen = now, self._choose()
            for work in self._running:
                if work not in chosen:
                    work.running.clear()
            for work in chosen:
                if not work.running.is_set():
                    work.begun = True
                    work.running.set()
            self._running = chosen

    def _seat(self, work: Work, seats: Seats) -> None:
        """When all are taken, the caller that has most gives up its newest."""
        if self._seats[seats] < seats.count:
            self._seats[seats] += 1
            return

        def seated(caller: Caller) -> list[Work]:
            return [one for one in caller.works if one.seats == seats and not one.shed]

        most = max(map(seated, self._callers.values()), key=len)
        victim = next((one for one in reversed(most) if one.may_be_shed), None)
        if victim is None or len(most) <= len(seated(work.caller)) + 1:
            raise seats.refusal()
        victim.shed = True

    def _charge(self, seconds: float) -> None:
        for work in self._running:
            work.used += seconds
        ran, fading = {work.sponsor for work in self._running}, 0.5 ** (seconds / _HALF_LIFE)
        for name, caller in list(self._callers.items()):
            caller.used = fading * caller.used + (1 - fading) * (caller in ran)
            if not caller.works and caller.used < _LEAD / 10:
                del self._callers[name]

    def _choose(self) -> list[Work]:
        ready = [work for caller in self._callers.values() for work in _ready(caller)]
        if len(ready) < 2:
            return ready
        ready.sort(key=lambda work: (work.sponsor.used, work.used > _LONG_CALL, work.number))
        first = ready[: self.slots]
        return [work for work in first if work.sponsor.used <= first[0].sponsor.used + _LEAD]


def _ready(caller: Caller) -> list[Work]:
    if len(caller.works) < 2:  # a lone call is never held back
        return [work for work in caller.works if work.ready]
    begun = [work for work in caller.works if work.begun]
    ready = [work for work in begun if work.ready]
    if sum(work.request_bytes for work in begun) < _MOST_REQUEST_BYTES:
        waiting = (work for work in caller.works if work.ready and not work.begun)
        ready += itertools.islice(waiting, max(_MOST_BEGUN - len(begun), 0))
    return ready
