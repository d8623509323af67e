"""A worker process: a thread for fits and one for backtests, so neither waits for the other."""

import os
import random
import secrets
import socket
import threading
import time
from collections.abc import Callable, Collection
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial

from threadpoolctl import threadpool_limits

from moran_engine.planning import compile_kernels
from moran_service import heap, logs
from moran_service.errors import AbandonedError, NotFoundError, UnavailableError
from moran_service.jobs import cluster, refitting, running, scoring
from moran_service.jobs.attempt import Attempt
from moran_service.settings import WorkerSettings
from moran_service.signals import starting, wait_for
from moran_service.store import markets, queue
from moran_service.store.database import Database
from moran_service.store.jobs import Kind

_POLL_SECONDS = 0.2
_SCORING_SECONDS = 1.0
# Scoring a group's day costs as much as forecasting one, so whoever pushed it may ask first.
_HEAD_START_SECONDS = 2.5
_PARTING_SECONDS = 2.0


def new_name() -> str:
    return f"{socket.gethostname()}-{secrets.token_hex(4)}"


def work(
    location: str,
    settings: WorkerSettings,
    stopping: threading.Event,
    kinds: Collection[Kind] = tuple(Kind),
    name: str | None = None,
) -> None:
    """Make this process a worker until `stopping` is set, then hand back what it holds."""
    cluster.require_installed(settings)
    heap.share_between_threads()
    if hasattr(os, "nice"):
        os.nice(settings.niceness)
    with ExitStack() as stack:
        with starting(stopping):
            database = stack.enter_context(Database(location, lease_seconds=settings.lease_seconds))
            compile_kernels()
        database.watch()
        threadpool_limits(1)  # the last bits of a BLAS sum depend on its number of threads
        _Worker(database, settings, name or new_name(), stopping).run(kinds)


@dataclass(frozen=True)
class _Worker:
    database: Database
    settings: WorkerSettings
    name: str
    stopping: threading.Event

    def run(self, kinds: Collection[Kind]) -> None:
        logs.info("worker_started", worker=self.name, database=self.database.label)
        threads = [self._repeating(partial(self._take, kind), _POLL_SECONDS) for kind in kinds]
        if Kind.FIT in kinds:
            threads.append(self._repeating(self._score, _SCORING_SECONDS))
        wait_for(self.stopping)
        deadline = time.monotonic() + _PARTING_SECONDS
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))
        # Without the database, the leases run out instead.
        with suppress(UnavailableError), self.database.write() as connection:
            handed_back = queue.hand_back(connection, self.name)
            logs.info("worker_stopped", worker=self.name, handed_back=handed_back)

    def _repeating(self, step: Callable[[], bool], idle_seconds: float) -> threading.Thread:
        """Repeat `step`, which says whether it found work, whatever goes wrong in it."""

        def repeat() -> None:
            pause = 0.0
            while not self.stopping.wait(pause):
                try:
                    pause = 0.0 if step() else idle_seconds
                except UnavailableError as error:
                    logs.warning("worker_waiting", reason=error.reason)
                    pause = 2.0
                except Exception as error:
                    logs.internal_error(error, worker=self.name)
                    pause = 5.0

        thread = threading.Thread(target=repeat, daemon=True)
        thread.start()
        return thread

    def _take(self, kind: Kind) -> bool:
        with self.database.connect() as connection:
            if not queue.has_work(connection, kind):
                return False
        with self.database.write() as connection:
            if lost := queue.recover_expired(connection, self.settings.attempts):
                logs.warning("leases_expired", jobs=lost)
            job = queue.claim(connection, kind, self.name, self.settings.lease_seconds)
        if job is None:
            return False
        about = {"job": str(job.name), "attempt": job.attempts}
        logs.info("job_started", **about)
        began = time.monotonic()
        try:
            with Attempt(self.database, job, self.settings.lease_seconds, self.stopping) as attempt:
                state = running.run(attempt, self.settings)
        except AbandonedError:
            logs.info("job_abandoned", **about)
        else:
            logs.info("job_ended", **about, state=state, seconds=round(time.monotonic() - began, 3))
        heap.give_back()
        return True

    def _score(self) -> bool:
        with self.database.connect() as connection:
            due = markets.unscored(connection)
        if any(map(markets.is_group, due)) and self.stopping.wait(_HEAD_START_SECONDS):
            return False
        for name in random.sample(due, len(due)):  # so that several workers share the markets
            with suppress(NotFoundError):
                self._follow_change(name)
        if due:
            heap.give_back()
        return False

    def _follow_change(self, name: str) -> None:
        with self.database.connect() as connection:
            market = markets.get(connection, name)
        refitting.queue_if_due(self.database, market)
        if scoring.bring_up_to_date(self.database, market, self.stopping.is_set):
            with self.database.write_statements() as connection:
                markets.mark_scored(connection, market)
