"""The program that `Supervisor` runs."""

import json
import os
import signal
import sys
import threading
import time

from moran_service import logs
from moran_service.errors import StartupError
from moran_service.jobs.worker import work
from moran_service.settings import LogSettings, WorkerSettings
from moran_service.signals import stop_on

_PARTING_SECONDS = 6.0


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the server, which tells us
    stopping = stop_on(signal.SIGTERM)
    given = json.loads(sys.stdin.readline() or sys.exit())
    logs.configure(LogSettings(**given["logs"]))
    threading.Thread(target=_follow_server, args=[stopping], daemon=True).start()
    try:
        work(given["database"], WorkerSettings(**given["worker"]), stopping, name=given["name"])
    except StartupError as error:
        logs.warning("worker_not_started", cause=str(error))
        sys.exit(1)


def _follow_server(stopping: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    stopping.set()
    time.sleep(_PARTING_SECONDS)
    os._exit(0)  # stuck on the database


if __name__ == "__main__":
    main()
