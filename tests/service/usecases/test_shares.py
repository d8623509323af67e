"""Turns and memory, on a clock that the tests set and with no thread that waits."""

from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from moran_service.errors import AbandonedError, DeadlineError, ExhaustedError
from moran_service.limits import MIB
from moran_service.usecases.capacity import shares as module
from moran_service.usecases.capacity.memory import Memory
from moran_service.usecases.capacity.shares import Seats, Shares


class Desk:
    def __init__(self, stack):
        self.now, self.stack, self.works = 0.0, stack, []

    def call(self, caller, **more):
        work = self.stack.enter_context(self.shares.admitted(caller, **more))
        work.ready = work.may_be_shed = True
        self.works.append(work)
        self.shares.decide()
        return work

    @property
    def running(self):
        return [work for work in self.works if work.running.is_set()]

    def run(self, seconds):
        for _ in range(round(100 * seconds)):
            self.now += 0.01
            self.shares.decide()


@pytest.fixture
def desk(monkeypatch):
    with ExitStack() as stack:
        desk = Desk(stack)
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: desk.now))
        desk.shares = Shares(2)
        yield desk


def test_a_light_caller_runs_alone_and_two_busy_ones_share_evenly(desk):
    heavy = [desk.call("heavy") for _ in range(100)]
    desk.run(3)
    light = desk.call("light")
    assert desk.running == [light]
    desk.run(0.2)
    assert light.used == pytest.approx(0.2)
    before = sum(work.used for work in heavy)
    desk.run(20)
    assert light.used > 9 and sum(work.used for work in heavy) - before > 9


def test_a_callers_new_call_passes_its_long_ones_which_go_in_order(desk):
    long = [desk.call("desk") for _ in range(4)]
    desk.run(2)
    assert desk.running == long[:2]
    new = desk.call("desk")
    assert desk.running == [long[0], new]


def test_work_that_a_light_caller_waits_for_runs_on_its_share(desk):
    heavy = desk.call("heavy")
    desk.run(5)
    heavy.followers.append(waiting := desk.call("light"))
    waiting.ready = False
    other = desk.call("other")
    assert desk.running == [heavy, other]


@pytest.mark.parametrize(("request_mib", "begun"), [(0, 16), (3, 4)])
def test_only_a_few_of_a_callers_requests_are_read_at_once(desk, request_mib, begun):
    for _ in range(40):
        desk.call("desk").request_bytes = request_mib * MIB
    desk.run(10)
    assert sum(work.begun for work in desk.works) == begun


def test_when_the_seats_are_full_the_caller_with_most_gives_up_its_newest(desk):
    seats = Seats(4, lambda: ExhaustedError("OVERLOADED", ""))
    heavy = [desk.call("heavy", seats=seats) for _ in range(4)]
    for caller, admitted in (("heavy", False), ("light", True), ("light", True), ("light", False)):
        with ExitStack() if admitted else pytest.raises(ExhaustedError):
            desk.call(caller, seats=seats)
    assert [work.shed for work in heavy] == [False, False, True, True]
    with pytest.raises(ExhaustedError):
        heavy[3]()
    desk.stack.close()
    assert [desk.call("heavy", seats=seats).shed for _ in range(4)] == [False] * 4


def test_a_deadline_must_leave_time_for_the_callers_own_earlier_work(desk):
    for _ in range(2):
        desk.call("desk").require_time(30)
    desk.call("other", remaining=lambda: 20).require_time(10)
    with pytest.raises(DeadlineError, match="about 40 s, with your earlier calls"):
        desk.call("desk", remaining=lambda: 20).require_time(10)


def test_memory_is_shared_by_size_and_caller_and_the_oldest_call_never_waits(desk):
    memory = Memory(800 * MIB, lambda: None)

    def granted(caller, mib):
        work = desk.stack.enter_context(desk.shares.admitted(caller))
        answers = iter([False])  # it leaves at its first look, which comes only after a wait
        before, work.wanted = memory.reserved, lambda: memory.reserved > before or next(answers)
        try:
            memory.reserve(work, mib * MIB)
        except AbandonedError:
            return False
        return True

    asked = [("a", 200), ("a", 200), ("b", 350), ("c", 150), ("a", 40), ("a", 40), ("a", 40)]
    assert [granted(*one) for one in asked] == [True, False, True, False, True, True, False]
    desk.stack.close()
    assert memory.reserved == 0
    assert [granted("a", 5000), granted("b", 400), granted("b", 200)] == [True, False, True]
