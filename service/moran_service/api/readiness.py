"""Health: serving once the server has started, while its database takes writes, until it stops."""

import threading

from grpc_health.v1 import health, health_pb2

from moran_service import logs
from moran_service.api.services import SERVICE_NAMES
from moran_service.errors import UnavailableError
from moran_service.store.database import Database, driver_message

_PROBE_SECONDS = 1.0


class Readiness:
    def __init__(self, database: Database) -> None:
        self.service = health.HealthServicer()
        self._database = database
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="health", daemon=True)
        self._set(database_works=False)

    @property
    def serving(self) -> bool:
        return self._database_works and not self._stopping.is_set()

    def start(self) -> None:
        self._set(database_works=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self.service.enter_graceful_shutdown()
        self._thread.join(_PROBE_SECONDS)

    def _watch(self) -> None:
        while not self._stopping.wait(_PROBE_SECONDS):
            try:
                self._database.probe()
            except UnavailableError as error:
                if self._database_works and error.reason != "DATABASE_BUSY":
                    logs.warning("not_serving", reason=error.reason, cause=driver_message(error))
                    self._set(database_works=False)
            except Exception as error:
                if self._database_works:
                    logs.internal_error(error, during="health probe")
                    self._set(database_works=False)
            else:
                if not self._database_works:
                    logs.info("serving_again")
                    self._set(database_works=True)

    def _set(self, *, database_works: bool) -> None:
        self._database_works = database_works
        statuses = health_pb2.HealthCheckResponse
        for name in (health.OVERALL_HEALTH, *SERVICE_NAMES):
            self.service.set(name, statuses.SERVING if database_works else statuses.NOT_SERVING)
