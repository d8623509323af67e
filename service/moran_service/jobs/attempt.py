"""One worker's hold on one job."""

import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Self, TypeVar

from sqlalchemy import Connection

from moran_service.errors import AbandonedError, UnavailableError
from moran_service.store import queue
from moran_service.store.database import Database
from moran_service.store.jobs import Job

Result = TypeVar("Result")

_HEARTBEAT_SECONDS = 0.4  # also how soon a cancellation is noticed


class Attempt:
    """While it is entered, a thread renews the lease and reports the progress."""

    def __init__(
        self, database: Database, job: Job, lease_seconds: float, stopping: threading.Event
    ) -> None:
        self.job = job
        self._simulations = 0
        self._database, self._lease_seconds, self._stopping = database, lease_seconds, stopping
        self._progress = 0.0
        self._data_version = 0
        self._fit_number = -1
        self._fit_deadline = 0.0
        self._over = threading.Event()
        self._heartbeat = threading.Thread(
            target=self._keep_renewing, name="heartbeat", daemon=True
        )

    def __enter__(self) -> Self:
        self._heartbeat.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._heartbeat.join()

    def has_read(self, data_version: int) -> None:
        self._data_version = data_version

    def advance(self, progress: float, simulations: int, fit_number: int = 0) -> bool:
        """Note the progress, and say whether the fit in hand has time left. Raises to stop it."""
        self._require_held()
        self._progress, self._simulations = float(progress), int(simulations)
        if fit_number != self._fit_number:
            self._fit_number = fit_number
            self._fit_deadline = time.monotonic() + self.job.request.max_seconds
        return time.monotonic() < self._fit_deadline

    def read(self, work: Callable[[Connection], Result]) -> Result:
        return self._through_outages(self._database.read, work)

    def write(self, work: Callable[[Connection], Result]) -> Result:
        return self._through_outages(self._database.write, work)

    def renew(self, connection: Connection) -> bool:
        return queue.renew(
            connection,
            self.job,
            self._lease_seconds,
            progress=self._progress,
            simulations=self._simulations,
            data_version=self._data_version,
        )

    def _through_outages(
        self,
        transaction: Callable[[], AbstractContextManager[Connection]],
        work: Callable[[Connection], Result],
    ) -> Result:
        """A finished fit is worth waiting for the database."""
        while True:
            with suppress(UnavailableError), transaction() as connection:
                return work(connection)
            self._over.wait(_HEARTBEAT_SECONDS)
            self._require_held()

    def _require_held(self) -> None:
        if self._over.is_set() or self._stopping.is_set():
            raise AbandonedError

    def _keep_renewing(self) -> None:
        while not self._over.wait(min(_HEARTBEAT_SECONDS, self._lease_seconds / 4)):
            with suppress(UnavailableError), self._database.write_statements() as connection:
                if not self.renew(connection):
                    self._over.set()
