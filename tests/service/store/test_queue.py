from concurrent.futures import ThreadPoolExecutor

import pytest

from moran_service.store import job_times, jobs, markets, queue
from moran_service.store.jobs import JobRequest, Kind, State
from moran_service.store.markets import Description

EXPIRED, LONG = -1, 1000


@pytest.fixture
def connection(database):
    with database.connect() as connection:
        markets.add(connection, "a", Description())
        yield connection


def add(connection, kind=Kind.FIT):
    return jobs.add(
        connection, markets.get(connection, "a").id, kind, JobRequest({}, 1), ""
    ).name.id


def test_racing_workers_claim_each_job_once(database, connection):
    added = [add(connection) for _ in range(30)]

    def drain(worker):
        claimed = []
        while True:
            with database.write() as own:
                job = queue.claim(own, Kind.FIT, worker, LONG)
            if job is None:
                return claimed
            claimed.append(job.name.id)

    with ThreadPoolExecutor(5) as pool:
        claims = list(pool.map(drain, "vwxyz"))
    assert sorted(job for claimed in claims for job in claimed) == added
    assert all(claimed == sorted(claimed) for claimed in claims)
    assert sum(bucket.jobs for bucket in job_times.load(connection)) == 30


def test_a_renewed_lease_holds(connection):
    add(connection)
    job = queue.claim(connection, Kind.FIT, "w", EXPIRED)
    assert queue.has_work(connection, Kind.FIT)
    assert queue.renew(connection, job, LONG, progress=0.5)
    assert not queue.has_work(connection, Kind.FIT)
    assert queue.recover_expired(connection, attempts=3) == []
    assert jobs.get(connection, job.name).progress == 0.5


def test_an_old_attempt_cannot_write(connection):
    add(connection)
    old = queue.claim(connection, Kind.FIT, "w", EXPIRED)
    queue.recover_expired(connection, attempts=3)
    new = queue.claim(connection, Kind.FIT, "w", LONG)
    assert not queue.renew(connection, old, LONG)
    assert not queue.end(connection, old, State.FAILED)
    assert jobs.get(connection, new.name) == new
    assert queue.end(connection, new, State.SUCCEEDED)


def test_a_cancelled_job_stays_cancelled(connection):
    add(connection)
    job = queue.claim(connection, Kind.FIT, "w", EXPIRED)
    jobs.cancel(connection, job.name.id)
    assert not queue.end(connection, job, State.SUCCEEDED)
    assert (queue.hand_back(connection, "w"), queue.recover_expired(connection, 3)) == (0, [])
    assert jobs.get(connection, job.name).state == State.CANCELLED


def test_only_lost_attempts_count_towards_failing(connection):
    job_id = add(connection)
    for _ in range(5):
        queue.claim(connection, Kind.FIT, "w", LONG)
        assert (queue.hand_back(connection, "other"), queue.hand_back(connection, "w")) == (0, 1)
    for state in (State.QUEUED, State.FAILED):
        queue.claim(connection, Kind.FIT, "w", LONG)
        assert queue.recover_from(connection, "w", 2, "caught fire") == [job_id]
        assert jobs.by_id(connection, job_id).state == state
    job = jobs.by_id(connection, job_id)
    assert (job.attempts, "caught fire" in job.error, job.ended_at > 0) == (7, True, True)


def test_jobs_that_died_together_are_retried_apart(connection):
    for kind in Kind:
        add(connection, kind)
        queue.claim(connection, kind, "w", EXPIRED)
    queue.recover_expired(connection, attempts=3)
    fit = queue.claim(connection, Kind.FIT, "w", LONG)
    assert queue.claim(connection, Kind.BACKTEST, "w", LONG) is None
    queue.end(connection, fit, State.SUCCEEDED)
    assert queue.claim(connection, Kind.BACKTEST, "w", LONG).attempts == 2


def test_pruning_keeps_the_latest_of_each_outcome_the_spared_and_the_unfinished(connection):
    ended = []
    for state in [State.SUCCEEDED] * 4 + [State.FAILED] * 3:
        ended.append(add(connection))
        queue.end(connection, queue.claim(connection, Kind.FIT, "w", LONG), state)
    queued = add(connection)
    jobs.prune(connection, markets.get(connection, "a").id, Kind.FIT, keep=2, spare=ended[0])
    left = {job.name.id for job in jobs.page(connection, Kind.FIT, jobs.Scope(), None, None, 99)}
    assert {*ended, queued} - left == {ended[1], ended[4]}
