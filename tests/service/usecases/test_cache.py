import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moran_service.errors import AbandonedError, DeadlineError
from moran_service.limits import MIB
from moran_service.usecases.capacity.cache import Cache
from moran_service.usecases.capacity.shares import Seats, Shares
from support.servers import wait_until

SHARES, SEATS = Shares(2), Seats(99, AssertionError)


@dataclass(eq=False)
class Value:
    nbytes: int = 10
    label: object = None


def fresh(_):
    return Value()


def get(cache, key, make=fresh, revision=0, wanted=lambda: True):
    with SHARES.admitted("caller", wanted, seats=SEATS) as work:
        return cache.get(key, revision, make, work)


@pytest.fixture
def cache():
    return Cache(30)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 2), st.integers(1, 120))))
def test_every_answer_is_of_its_key_and_revision_and_memory_is_bounded(calls):
    cache = Cache(100)
    for key, revision, size in calls:
        value = Value(size, (key, revision))
        assert get(cache, key, lambda _, value=value: value, revision).label == value.label
        assert 0 <= cache.nbytes <= 100


def test_the_least_recently_used_value_goes_first(cache):
    first = {key: get(cache, key) for key in "abcad"}
    assert [get(cache, key) is first[key] for key in "acdb"] == [True] * 3 + [False]


def test_values_give_way_to_work_unless_a_call_is_reading_them():
    cache = Cache(30 * MIB)
    first = {key: get(cache, key, lambda _: Value(10 * MIB)) for key in "abc"}
    with SHARES.admitted("caller") as work:
        cache.get("a", 0, fresh, work)
        get(cache, "b"), get(cache, "c")
        cache.memory.reserve(work, 5 * MIB)
    assert [get(cache, key) is first[key] for key in "acb"] == [True, True, False]


def test_a_few_small_values_outlast_large_ones():
    cache = Cache(30 * MIB)
    small = get(cache, "small", lambda _: Value(MIB))
    for key in range(9):
        get(cache, key, lambda _: Value(10 * MIB))
    assert (get(cache, "small") is small, cache.nbytes) == (True, 21 * MIB)


def test_spare_values_get_only_the_room_that_other_values_and_work_leave():
    cache = Cache(40 * MIB)

    def spared():
        return "".join(key for key in "wxyz" if cache.spare(key))

    first = get(cache, "a", lambda _: Value(10 * MIB))
    for key in "wxywz":
        cache.keep_spare(key, Value(10 * MIB))
    assert (spared(), cache.spare_bytes) == ("wyz", 30 * MIB)
    second = get(cache, "b", lambda _: Value(10 * MIB))
    assert spared() == "wz"
    with SHARES.admitted("caller") as work:
        cache.memory.reserve(work, 15 * MIB)
        cache.keep_spare("x", Value(10 * MIB))
    assert (spared(), cache.spare_bytes) == ("", 0)
    assert (get(cache, "a"), get(cache, "b")) == (first, second)


def test_concurrent_callers_share_one_making_even_if_the_first_leaves(cache):
    release, made = threading.Event(), []

    def make(work):
        release.wait()
        work()
        made.append(Value())
        return made[-1]

    with ThreadPoolExecutor(6) as pool:
        pool.submit(get, cache, "key", make, wanted=lambda: False)
        wait_until(lambda: cache.misses == 1)
        answers = [pool.submit(get, cache, "key", make) for _ in range(5)]
        wait_until(lambda: cache.hits == 5)
        release.set()
    assert [answer.result() for answer in answers] == made * 5
    assert cache.misses == 1


def test_a_caller_with_more_time_takes_over_from_one_that_was_refused(cache):
    def refuse(_):
        wait_until(lambda: cache.hits == 1)
        raise DeadlineError("DEADLINE_TOO_SHORT", "")

    with ThreadPoolExecutor(1) as pool:
        hasty = pool.submit(get, cache, "key", refuse)
        wait_until(lambda: cache.misses == 1)
        assert get(cache, "key").nbytes == 10
    assert isinstance(hasty.exception(), DeadlineError)


def test_a_caller_of_a_new_revision_does_not_join_the_making_of_an_old_one(cache):
    release = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(get, cache, "key", lambda _: release.wait() and Value(label="old"))
        wait_until(lambda: cache.misses == 1)
        new = get(cache, "key", lambda _: Value(label="new"), revision=1)
        release.set()
    assert new.label == "new"


def test_work_in_hand_stops_when_its_last_caller_has_left(cache):
    release, finished = threading.Event(), []

    def make(work):
        release.wait()
        work()
        finished.append(True)

    with ThreadPoolExecutor(1) as pool:
        maker = pool.submit(get, cache, "key", make, wanted=lambda: False)
        wait_until(lambda: cache.misses == 1)
        with pytest.raises(AbandonedError):
            get(cache, "key", wanted=lambda: False)
        release.set()
    assert (type(maker.exception()), finished) == (AbandonedError, [])


def test_a_failure_is_not_kept(cache):
    with pytest.raises(ZeroDivisionError):
        get(cache, "key", lambda _: 1 / 0)
    assert get(cache, "key").nbytes == cache.nbytes == 10
