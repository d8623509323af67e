"""A server's own worker: a child process, restarted when it dies.

The child is a fresh interpreter, never a fork. Its settings, which may hold a password, come on its
standard input, and it stops when that pipe closes: so it cannot outlive even a killed server.
"""

import json
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

from moran_service import logs
from moran_service.errors import UnavailableError
from moran_service.jobs.worker import new_name
from moran_service.settings import ServerSettings
from moran_service.store import queue
from moran_service.store.database import Database

_LONGEST_PAUSE_SECONDS = 15.0
_PARTING_SECONDS = 8.0


class Supervisor:
    def __init__(self, database: Database, settings: ServerSettings) -> None:
        self._database, self._settings = database, settings
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_alive, name="supervisor", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def ask_to_stop(self) -> None:
        self._stopping.set()

    def join(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _keep_alive(self) -> None:
        pause = 0.0
        while not self._stopping.wait(pause):
            name, began = new_name(), time.monotonic()
            try:
                status = self._run_child(name)
            except OSError as error:
                logs.warning("worker_not_started", cause=error.strerror)
            else:
                if status != 0:
                    self._recover(name, status)
            short_lived = time.monotonic() - began < 60
            pause = min(2 * pause + 0.1, _LONGEST_PAUSE_SECONDS) if short_lived else 0.0

    def _run_child(self, name: str) -> int:
        settings = {
            "name": name,
            "database": str(self._database.file or self._settings.database),
            "worker": vars(self._settings.worker),
            "logs": vars(self._settings.logs),
        }
        # -P: nothing is imported from the folder in which the server was started.
        command = [sys.executable, "-P", "-m", "moran_service.jobs.child"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as child:
            assert child.stdin is not None
            child.stdin.write(json.dumps(settings).encode() + b"\n")
            while child.poll() is None and not self._stopping.wait(0.1):
                pass
            child.stdin.close()
            try:
                return child.wait(_PARTING_SECONDS)
            except subprocess.TimeoutExpired:
                child.kill()
                return child.wait()

    def _recover(self, name: str, status: int) -> None:
        """Queue the dead worker's jobs now, without waiting for their leases to run out."""
        cause = f"exited with status {status}"
        if status < 0:
            cause = f"was ended by signal {-status} ({signal.strsignal(-status)})"
        logs.warning("worker_died", worker=name, fate=cause)
        with suppress(UnavailableError), self._database.write() as connection:
            queue.recover_from(connection, name, self._settings.worker.attempts, cause)
