"""The workers' side of the job table.

A worker claims a job for a lease on the database's clock, and renews it while it works. Each claim
is a new attempt, and each write names its attempt, so a worker that has lost its job changes
nothing.
"""

from typing import Any

from sqlalchemy import ColumnElement, Connection, case, select, update

from moran_service.store import job_times
from moran_service.store import jobs as job_rows
from moran_service.store.jobs import UNFINISHED, Job, Kind, State
from moran_service.store.schema import jobs
from moran_service.store.sql import Now

_RUNNING = jobs.c.state == State.RUNNING
_EXPIRED = jobs.c.lease_until < Now()


def has_work(connection: Connection, kind: Kind) -> bool:
    """Whether to claim or recover: a read, so that idle workers take no write lock."""
    due = (jobs.c.state == State.QUEUED) | (_RUNNING & _EXPIRED)
    return connection.scalar(select(jobs.c.id).where(jobs.c.kind == kind, due).limit(1)) is not None


def claim(connection: Connection, kind: Kind, worker: str, lease_seconds: float) -> Job | None:
    """Begin a new attempt at the oldest queued job."""
    waiting = jobs.alias()
    oldest = select(waiting.c.id).where(waiting.c.kind == kind, waiting.c.state == State.QUEUED)
    if kind == Kind.BACKTEST:
        # A fit and a backtest that died with one worker are retried apart, the fit first, so
        # that the one that kills workers does not use up the other's attempts.
        fit = jobs.alias()
        suspect = (fit.c.kind == Kind.FIT, fit.c.state.in_(UNFINISHED), fit.c.lost_attempts > 0)
        oldest = oldest.where(
            (waiting.c.lost_attempts == 0) | ~select(fit).where(*suspect).exists()
        )
    oldest = oldest.order_by(waiting.c.id).limit(1).with_for_update(skip_locked=True)
    change = update(jobs).where(jobs.c.id == oldest.scalar_subquery())
    change = change.values(
        state=State.RUNNING,
        attempts=jobs.c.attempts + 1,
        worker=worker,
        lease_until=Now() + lease_seconds,
        started_at=Now(),
        progress=0,
        simulations=0,
    )
    row = connection.execute(change.returning(jobs)).first()
    if row is None:
        return None
    if row.attempts == 1:
        job_times.count_start(connection, row)
    return job_rows.by_id(connection, row.id)


def renew(connection: Connection, job: Job, lease_seconds: float, **report: float) -> bool:
    """Extend the lease and set the columns in `report`. False if the attempt is over."""
    change = update(jobs).where(_held(job)).values(lease_until=Now() + lease_seconds, **report)
    return connection.execute(change).rowcount == 1


def end(connection: Connection, job: Job, state: State, **outcome: Any) -> bool:
    """Give the job its final state and the columns in `outcome`. False if the attempt is over."""
    change = update(jobs).where(_held(job)).values(state=state, ended_at=Now(), **outcome)
    rows = connection.execute(change.returning(jobs)).all()
    job_times.count_ends(connection, rows)
    return bool(rows)


def hand_back(connection: Connection, worker: str) -> int:
    """Queue the jobs of a worker that is stopping in good order; this is not held against them."""
    change = update(jobs).where(_RUNNING, jobs.c.worker == worker)
    return connection.execute(change.values(state=State.QUEUED, progress=0)).rowcount


def recover_expired(connection: Connection, attempts: int) -> list[int]:
    """Queue again the jobs whose lease has run out, or fail them at their last attempt."""
    return _recover(connection, _EXPIRED, attempts, "died or stalled")


def recover_from(connection: Connection, worker: str, attempts: int, cause: str) -> list[int]:
    """The same for the jobs of a worker that is known to be dead."""
    return _recover(connection, jobs.c.worker == worker, attempts, cause)


def _recover(
    connection: Connection, lost: ColumnElement[bool], attempts: int, cause: str
) -> list[int]:
    spent = jobs.c.lost_attempts + 1 >= attempts
    error = (
        f"the job lost its worker {attempts} times; the last one {cause}. It may need more memory "
        "than a worker has: ask for fewer samples, particles or draws, or see the worker's log"
    )
    unlocked = select(jobs.c.id).where(_RUNNING, lost).with_for_update(skip_locked=True)
    change = update(jobs).where(jobs.c.id.in_(unlocked.correlate(None)))
    change = change.values(
        lost_attempts=jobs.c.lost_attempts + 1,
        progress=0,
        state=case((spent, State.FAILED.value), else_=State.QUEUED.value),
        error=case((spent, error), else_=""),
        ended_at=case((spent, Now())),
    )
    rows = connection.execute(change.returning(jobs)).all()
    job_times.count_ends(connection, [row for row in rows if row.state == State.FAILED])
    return [row.id for row in rows]


def _held(job: Job) -> ColumnElement[bool]:
    return (jobs.c.id == job.name.id) & (jobs.c.attempts == job.attempts) & _RUNNING
