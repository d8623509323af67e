import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moran_service.errors import AbandonedError
from moran_service.usecases.cache import Cache
from support.servers import wait_until


@dataclass(eq=False)
class Value:
    nbytes: int = 10
    label: object = None


def fresh(_):
    return Value()


def stay():
    pass


def leave():
    raise AbandonedError


@pytest.fixture
def cache():
    with closing(Cache(30, threads=1)) as cache:
        yield cache


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 2), st.integers(1, 120))))
def test_every_answer_is_of_its_key_and_revision_and_memory_is_bounded(calls):
    with closing(Cache(100, threads=1)) as cache:
        for key, revision, size in calls:
            value = Value(size, (key, revision))
            assert cache.get(key, revision, lambda _, value=value: value, stay).label == value.label
            assert 0 <= cache.nbytes <= 100


def test_the_least_recently_used_value_goes_first(cache):
    first = {key: cache.get(key, 0, fresh, stay) for key in "abcad"}
    assert [cache.get(key, 0, fresh, stay) is first[key] for key in "acdb"] == [True] * 3 + [False]


def test_concurrent_callers_share_one_making_even_if_the_first_leaves(cache):
    begun, release, made = threading.Event(), threading.Event(), []

    def make(_):
        begun.set()
        release.wait()
        made.append(Value())
        return made[-1]

    with pytest.raises(AbandonedError):
        cache.get("key", 0, make, lambda: begun.wait() and leave())
    with ThreadPoolExecutor(5) as pool:
        answers = [pool.submit(cache.get, "key", 0, make, stay) for _ in range(5)]
        wait_until(lambda: cache.hits == 5)
        release.set()
    assert [answer.result() for answer in answers] == made * 5


def test_a_caller_of_a_new_revision_does_not_join_the_making_of_an_old_one(cache):
    release = threading.Event()
    with ThreadPoolExecutor(2) as pool:
        pool.submit(cache.get, "key", 0, lambda _: release.wait() and Value(label="old"), stay)
        wait_until(lambda: cache.misses == 1)
        new = pool.submit(cache.get, "key", 1, lambda _: Value(label="new"), stay)
        wait_until(lambda: cache.misses + cache.hits == 2)
        release.set()
    assert new.result().label == "new"


def test_work_that_nobody_waits_for_is_never_begun(cache):
    release, begun = threading.Event(), []
    with ThreadPoolExecutor(1) as pool:
        pool.submit(
            cache.get,
            "slow",
            0,
            lambda _: begun.append("slow") or (release.wait() and Value()),
            stay,
        )
        wait_until(lambda: begun)
        with pytest.raises(AbandonedError):
            cache.get("unwanted", 0, lambda _: begun.append("unwanted"), leave)
        release.set()
    assert cache.get("unwanted", 0, fresh, stay)
    assert begun == ["slow"]


def test_work_in_hand_stops_when_its_last_caller_has_left(cache):
    begun, release, finished = threading.Event(), threading.Event(), []

    def make(checkpoint):
        checkpoint()
        begun.set()
        release.wait()
        checkpoint()
        finished.append(True)

    with pytest.raises(AbandonedError):
        cache.get("key", 0, make, lambda: begun.wait() and leave())
    release.set()
    assert cache.get("other", 0, fresh, stay)  # on the same one thread, so after it
    assert cache.get("key", 0, fresh, stay)
    assert finished == []


def test_a_failure_is_not_kept(cache):
    with pytest.raises(ZeroDivisionError):
        cache.get("key", 0, lambda _: 1 / 0, stay)
    assert cache.get("key", 0, fresh, stay).nbytes == cache.nbytes == 10
