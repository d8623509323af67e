"""Ends the waits on a PostgreSQL that has stopped answering, or stopped committing.

No timeout of the driver or the database does. The kernel of a frozen database still answers
keepalives, and a commit waits for a missing synchronous standby without limit. Nor can a caller
tell either from a slow statement. So a thread tries a tiny write each second on a connection of its
own, and when that is overdue it shuts the sockets of all the others.
"""

import selectors
import socket
import threading
from contextlib import suppress
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout, LockNotAvailable
from sqlalchemy import Engine, event, exc

from moran_service.errors import UnavailableError

_TRIAL_SECONDS = 1.0
_PATIENCE_SECONDS = 5
# A commit that is stuck keeps this row's lock. Later trials give up on the lock before they are
# overdue, so they do not each leave a session behind.
_TRIAL = f"SET lock_timeout = '{_PATIENCE_SECONDS - 1}s'; UPDATE probes SET id = id".encode()

_SILENT = "the database does not answer; try again when it is back"
_NOT_COMMITTING = (
    "the database completes no writes, as when it waits for a synchronous standby or its disk; "
    "try again when it does"
)


class Watchdog:
    """Make it before the engine's first connection. It does nothing until `start`."""

    def __init__(self, engine: Engine) -> None:
        _, self._parameters = engine.dialect.create_connect_args(engine.url)
        self._fault: str | None = None
        self._own: psycopg.Connection[Any] | None = None
        # Duplicates, since the driver may close its descriptor and the number be given out again.
        self._sockets: dict[psycopg.Connection[Any], socket.socket] = {}
        self._lock = threading.Lock()
        self._closed = threading.Event()
        event.listen(engine, "do_connect", lambda *_: self.check(writing=False))
        event.listen(engine, "connect", self._follow, insert=True)
        event.listen(engine, "checkout", self._replace_if_cut)

    def start(self) -> None:
        threading.Thread(target=self._keep_trying, name="watchdog", daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self._release(everything=True)

    def check(self, *, writing: bool) -> None:
        """Refuse work that would only wait."""
        fault = self._fault
        if fault and (writing or fault == _SILENT):
            raise UnavailableError("DATABASE_UNAVAILABLE", fault)

    def _follow(self, connection: psycopg.Connection[Any], _: object) -> None:
        self._release(everything=False)
        with self._lock:
            self._sockets[connection] = socket.socket(fileno=socket.dup(connection.fileno()))
        self.check(writing=False)

    def _replace_if_cut(self, connection: psycopg.Connection[Any], *_: object) -> None:
        if connection not in self._sockets:
            raise exc.DisconnectionError

    def _release(self, *, everything: bool) -> None:
        """Shut the sockets of the connections that are closed, or of all."""
        with self._lock:
            for connection in [c for c in self._sockets if everything or c.closed]:
                with self._sockets.pop(connection) as duplicate, suppress(OSError):
                    duplicate.shutdown(socket.SHUT_RDWR)

    def _keep_trying(self) -> None:
        while not self._closed.wait(_TRIAL_SECONDS):
            try:
                self._note(self._try_a_write())
            except (TimeoutError, ConnectionTimeout):
                self._disconnect()
                self._note(_SILENT)
            except (psycopg.Error, OSError):
                self._disconnect()  # a refusal is no new fault: it keeps nobody waiting
        self._disconnect()

    def _note(self, fault: str | None) -> None:
        before, self._fault = self._fault, fault
        if fault and fault != before:
            self._release(everything=True)

    def _try_a_write(self) -> str | None:
        if self._own is None:
            self._own = psycopg.connect(**self._parameters)
            if self._fault == _SILENT:
                self._fault = _NOT_COMMITTING  # reads need not wait for the trial
        # The kernel times the wait, so a busy or paused process does not blame the database.
        wire, fault = self._own.pgconn, None
        wire.send_query(_TRIAL)
        with selectors.DefaultSelector() as selector:
            selector.register(wire.socket, selectors.EVENT_READ)
            while True:
                while wire.is_busy():
                    if not (selector.select(_PATIENCE_SECONDS) or selector.select(0)):
                        raise TimeoutError
                    wire.consume_input()
                if (result := wire.get_result()) is None:
                    return fault
                code = result.error_field(psycopg.pq.DiagnosticField.SQLSTATE)
                if code and code.decode() == LockNotAvailable.sqlstate:
                    fault = _NOT_COMMITTING

    def _disconnect(self) -> None:
        if self._own is not None:
            self._own.close()
            self._own = None
