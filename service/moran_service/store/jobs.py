"""Fits and backtests as callers see them. `queue` is the workers' side of the same rows."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, func, insert, literal, select, update

from moran_service.errors import NotFoundError
from moran_service.store import job_times
from moran_service.store.codec import Json
from moran_service.store.markets import IS_GROUP, Market, group_of, id_if_unchanged, resource_name
from moran_service.store.schema import jobs, markets
from moran_service.store.sql import Now, upsert


class Kind(StrEnum):
    FIT = "fit"
    BACKTEST = "backtest"


class State(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (State.QUEUED, State.RUNNING)


@dataclass(frozen=True)
class JobName:
    market: str  # or a group
    kind: Kind
    id: int

    def __str__(self) -> str:
        return f"{resource_name(self.market)}/{self.kind}Jobs/{self.id}"


@dataclass(frozen=True)
class JobRequest:
    """What a job is asked to do."""

    settings: Json
    max_seconds: float  # for each fit
    as_of: date | None = None


@dataclass(frozen=True, kw_only=True)
class Job:
    name: JobName
    owner: str  # the name's market; or its group, for a group's fit seen through a member
    market_id: int
    request: JobRequest
    state: State
    progress: float
    simulations: int
    attempts: int
    error: str
    data_version: int
    created_at: float
    started_at: float | None
    ended_at: float | None
    result: Json | None

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED


@dataclass(frozen=True)
class Scope:
    """Whose jobs to list: one market's or group's; or else all markets', or all groups'."""

    market: str | None = None
    groups: bool = False
    among: Collection[str] | None = None  # the names that the caller may see


_JOBS = select(jobs, markets.c.name.label("market")).join_from(jobs, markets)


def add(
    connection: Connection, market_id: int, kind: Kind, request: JobRequest, request_id: str
) -> Job:
    row = insert(jobs).values(
        market_id=market_id, created_at=Now(), **_new(kind, request, request_id)
    )
    return by_id(connection, connection.execute(row.returning(jobs.c.id)).scalar_one())


def add_once(
    connection: Connection, market: Market, kind: Kind, request: JobRequest, request_id: str
) -> bool:
    """Queue a job, unless its request id is used or the market has changed. One statement."""
    values = _new(kind, request, request_id)
    typed = (literal(value, jobs.c[name].type) for name, value in values.items())
    row = id_if_unchanged(market).add_columns(Now(), *typed)
    new = upsert(connection, jobs).from_select(["market_id", "created_at", *values], row)
    return connection.scalar(new.on_conflict_do_nothing().returning(jobs.c.id)) is not None


def _new(kind: Kind, request: JobRequest, request_id: str) -> dict[str, Any]:
    counts = dict.fromkeys(
        ("progress", "simulations", "attempts", "lost_attempts", "data_version"), 0
    )
    given = {name: value for name, value in vars(request).items() if value is not None}
    return {
        "kind": kind,
        "request_id": request_id or None,
        "state": State.QUEUED,
        "error": "",
        **given,
        **counts,
    }


def by_id(connection: Connection, job_id: int) -> Job:
    return _job(connection.execute(_JOBS.where(jobs.c.id == job_id)).one())


def get(connection: Connection, name: JobName) -> Job:
    named = (jobs.c.id == name.id, _of(name.market, name.kind))
    row = connection.execute(_JOBS.where(*named)).first()
    if row is None:
        message = f"there is no job {name}; it may have been deleted or pruned, so list the jobs"
        raise NotFoundError("JOB_NOT_FOUND", message, job=name)
    return _job(row, name.market)


def requested(connection: Connection, market_id: int, kind: Kind, request_id: str) -> Job | None:
    """The job that an earlier request with this id made."""
    same = (jobs.c.market_id == market_id, jobs.c.kind == kind, jobs.c.request_id == request_id)
    row = connection.execute(_JOBS.where(*same)).first()
    return None if row is None else _job(row)


def page(
    connection: Connection,
    kind: Kind,
    scope: Scope,
    state: State | None,
    before: int | None,
    size: int,
) -> list[Job]:
    """Jobs by falling id."""
    query = _JOBS.order_by(jobs.c.id.desc()).limit(size)
    if scope.market:
        query = query.where(_of(scope.market, kind))
    else:
        query = query.where(jobs.c.kind == kind, IS_GROUP if scope.groups else ~IS_GROUP)
        if scope.among is not None:
            query = query.where(markets.c.name.in_(scope.among))
    if state is not None:
        query = query.where(jobs.c.state == state)
    if before is not None:
        query = query.where(jobs.c.id < before)
    return [_job(row, scope.market) for row in connection.execute(query)]


def _of(market: str, kind: Kind) -> ColumnElement[bool]:
    """A market's own jobs, and its group's fits."""
    owned = markets.c.name == market
    if kind == Kind.FIT:
        owned |= jobs.c.market_id == group_of(market).scalar_subquery()
    return (jobs.c.kind == kind) & owned


def count(connection: Connection, kind: Kind, state: State) -> int:
    query = select(func.count()).where(jobs.c.kind == kind, jobs.c.state == state)
    return connection.execute(query).scalar_one()


def longest_wait(connection: Connection, kind: Kind) -> float:
    """Seconds since the oldest job now queued was created; zero if there is none."""
    waiting = (jobs.c.kind == kind, jobs.c.state == State.QUEUED)
    return connection.scalar(select(Now() - func.min(jobs.c.created_at)).where(*waiting)) or 0.0


def cancel(connection: Connection, job_id: int) -> None:
    """End an unfinished job. Its worker learns of that at its next heartbeat."""
    change = update(jobs).where(jobs.c.id == job_id, jobs.c.state.in_(UNFINISHED))
    change = change.values(state=State.CANCELLED, ended_at=Now())
    job_times.count_ends(connection, connection.execute(change.returning(jobs)).all())


def remove(connection: Connection, job_id: int) -> None:
    connection.execute(delete(jobs).where(jobs.c.id == job_id))


def prune(connection: Connection, market_id: int, kind: Kind, keep: int, spare: int | None) -> None:
    """Keep the `keep` jobs that last succeeded, as many others that last ended, and `spare`."""
    for states in ([State.SUCCEEDED], [State.FAILED, State.CANCELLED]):
        alike = (jobs.c.market_id == market_id, jobs.c.kind == kind, jobs.c.state.in_(states))
        latest_first = (jobs.c.ended_at.desc(), jobs.c.id.desc())
        old = select(jobs.c.id).where(*alike).order_by(*latest_first).offset(keep).correlate(None)
        connection.execute(delete(jobs).where(jobs.c.id.in_(old), jobs.c.id != spare))


def _job(row: Row[Any], seen_through: str | None = None) -> Job:
    return Job(
        name=JobName(seen_through or row.market, Kind(row.kind), row.id),
        owner=row.market,
        market_id=row.market_id,
        request=JobRequest(row.settings, row.max_seconds, row.as_of),
        state=State(row.state),
        progress=row.progress,
        simulations=row.simulations,
        attempts=row.attempts,
        error=row.error,
        data_version=row.data_version,
        created_at=row.created_at,
        started_at=row.started_at,
        ended_at=row.ended_at,
        result=row.result,
    )
