"""Running totals of how long jobs waited and ran, written in the transaction of each event."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, select

from moran_service.store.schema import job_times
from moran_service.store.sql import upsert

STARTED = "started"  # the other events are the final states
BOUNDS = (0.5, 1.0, 2.5, 5.0, 10.0, 20.0, 40.0, 80.0, 160.0, 320.0, 640.0, 1800.0, 7200.0)
_BEYOND = 1e300


@dataclass(frozen=True)
class Bucket:
    """One bucket of one histogram."""

    kind: str
    event: str
    up_to_seconds: float
    jobs: int
    seconds: float
    simulations: int


def count_start(connection: Connection, job: Row[Any]) -> None:
    _add(connection, job.kind, STARTED, job.started_at - job.created_at, 0)


def count_ends(connection: Connection, ended: Sequence[Row[Any]]) -> None:
    for job in ended:
        seconds = job.ended_at - (job.started_at or job.ended_at)
        _add(connection, job.kind, job.state, seconds, job.simulations)


def load(connection: Connection) -> list[Bucket]:
    return [Bucket(*row) for row in connection.execute(select(job_times))]


def _add(connection: Connection, kind: str, event: str, seconds: float, simulations: int) -> None:
    bound = next((bound for bound in BOUNDS if seconds <= bound), _BEYOND)
    one = Bucket(kind, event, bound, 1, max(seconds, 0.0), simulations)
    insert = upsert(connection, job_times).values(vars(one))
    sums = {
        column.name: column + insert.excluded[column.name]
        for column in job_times.c
        if not column.primary_key
    }
    key = list(job_times.primary_key)
    connection.execute(insert.on_conflict_do_update(index_elements=key, set_=sums))
