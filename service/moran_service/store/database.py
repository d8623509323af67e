"""Transactions, and what becomes of them when the database is away or full."""

import os
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

from sqlalchemy import Connection, Engine, PoolProxiedConnection, Select, exc, update
from sqlalchemy.dialects import sqlite

from moran_service.errors import PreconditionError, StartupError, UnavailableError
from moran_service.limits import MIB
from moran_service.store import engines, freeze_timer, migrations, sqlite_file
from moran_service.store.schema import probes

if TYPE_CHECKING:
    from moran_service.store.watchdog import Watchdog

_LEAST_FREE_BYTES = 4 * MIB
_START_PATIENCE_SECONDS = 3600
_WRITE_AHEAD_LOG = "PRAGMA journal_mode = WAL"  # lets readers pass a writer
_ADVICE = {
    "DISK_FULL": "the database's disk is full or refuses writes; free some space and try again",
    "DATABASE_BUSY": "the database is busy with other writes; try again",
    "DATABASE_UNAVAILABLE": "the database cannot be reached; try again when it is back",
}
# Prefixes of SQLite's error names and of PostgreSQL's SQLSTATE codes.
_FULL = ("SQLITE_FULL", "SQLITE_IOERR", "53100")
_BUSY = ("SQLITE_BUSY", "SQLITE_LOCKED", "55P03", "40")
_AWAY = ("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_CORRUPT", "SQLITE_NOTADB", "08", "25", "5")
_NOT_IN_ENCODING = "22P05"


class Database:
    """A SQLite file or a PostgreSQL database, brought to this release's schema on opening."""

    def __init__(self, location: str | Path, *, lease_seconds: float | None = None) -> None:
        """A worker gives its `lease_seconds`, and then loses its locks if it freezes in a write."""
        url = engines.locate(str(location))
        self.file = Path(str(url.database)) if url.drivername == "sqlite" else None
        self.label = engines.label(url)
        if self.file:
            sqlite_file.create_if_missing(self.file)
        self._engine = engines.create(url)
        self._watchdog = None if self.file else _watchdog(self._engine)
        self._was_full = False
        self._held: list[PoolProxiedConnection] = []  # idle, and kept out of the pool for `rows`
        self._lease_seconds = lease_seconds
        guarded = self.file and lease_seconds and freeze_timer.AVAILABLE
        self._freeze_guard = freeze_timer.FreezeTimer().running if guarded else nullcontext
        try:
            self._prepare()
        except (UnavailableError, exc.DBAPIError) as error:
            self.close()
            cause = f"cannot open the database {self.label}: {driver_message(error)}"
            raise StartupError(f"{cause}; check --database") from None
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        while self._held:
            self._held.pop().close()
        self._engine.dispose()
        if self._watchdog:
            self._watchdog.close()

    def watch(self) -> None:
        """From now on, a PostgreSQL that freezes or stops committing counts as away."""
        if self._watchdog:
            self._watchdog.start()

    @contextmanager
    def connect(self, *, writing: bool = False) -> Iterator[Connection]:
        """A connection on which each statement is its own transaction."""
        try:
            with self._engine.connect() as connection:
                if self._watchdog:
                    self._watchdog.check(writing=writing)
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            if getattr(getattr(error, "orig", None), "sqlstate", None) == _NOT_IN_ENCODING:
                raise PreconditionError(
                    "DATABASE_ENCODING",
                    "the database's encoding lacks a character of a unit or a name in this "
                    "request; spell it otherwise, or have the operator move to a UTF8 database",
                ) from None
            reason = _reason(error)
            if reason is None:
                raise
            self._was_full |= reason == "DISK_FULL"
            raise UnavailableError(reason, _ADVICE[reason]) from error

    def rows(self, query: Select[*tuple[Any, ...]], **values: str) -> Sequence[Sequence[Any]]:
        """For a query of plain numbers or text that every call makes.

        On SQLite it passes by SQLAlchemy and its pool, which take many times as long as the query.
        """
        if self.file:
            with suppress(sqlite3.Error):  # it is then asked again below, which tells faults apart
                return self._rows_from_driver(_for_sqlite(query), values)
        with self.connect() as connection:
            return connection.execute(query, values).all()

    def read(self) -> AbstractContextManager[Connection]:
        """A transaction that sees one moment throughout."""
        snapshot = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        return self._transaction("BEGIN" if self.file else snapshot, writing=False)

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction that is stored whole or not at all."""
        # SQLite waits for the write lock only if asked before the first read.
        begin = "BEGIN IMMEDIATE" if self.file else "BEGIN"
        if self._lease_seconds and not self.file:
            patience = min(self._lease_seconds, engines.IDLE_SECONDS)
            begin += f"; SET LOCAL idle_in_transaction_session_timeout = '{patience:f}s'"
        with self._freeze_guard():
            self._checkpoint_if_due()
            with self._transaction(begin, writing=True) as connection:
                yield connection

    def write_statements(self) -> AbstractContextManager[Connection]:
        """For writes of one statement each, which on PostgreSQL hold no lock once they have run."""
        return self.write() if self.file else self.connect(writing=True)

    def probe(self) -> None:
        """Raise `UnavailableError` unless writes can be stored now."""
        # A few bytes fit into pages already on a full disk, so after one more must fit.
        was_full, self._was_full = self._was_full, False
        ballast = os.urandom(MIB if was_full else 8)
        with self.connect(writing=True) as connection:
            if self.file and _free_bytes(self.file) < _LEAST_FREE_BYTES:
                # What fills the disk may be the log of a write that failed. This kind of checkpoint
                # takes the write lock itself.
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
                raise UnavailableError("DISK_FULL", _ADVICE["DISK_FULL"])
            connection.execute(update(probes).values(ballast=ballast))
        self._checkpoint_if_due()

    def _rows_from_driver(self, query: str, values: Mapping[str, str]) -> list[Any]:
        try:
            held = self._held.pop()
        except IndexError:
            held = self._engine.raw_connection()
        try:
            rows = cast(sqlite3.Connection, held.dbapi_connection).execute(query, values).fetchall()
        except BaseException:
            held.close()
            raise
        self._held.append(held)
        return rows

    def _checkpoint_if_due(self) -> None:
        """Move SQLite's log into its file while nobody can commit. `sqlite_file` says why."""
        if self.file and sqlite_file.needs_checkpoint(self.file):
            with self._transaction("BEGIN IMMEDIATE", writing=True), self.connect() as other:
                other.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").close()

    @contextmanager
    def _transaction(self, begin: str, *, writing: bool) -> Iterator[Connection]:
        # Both drivers end a transaction begun by hand on commit(), and on the pool's rollback().
        with self.connect(writing=writing) as connection:
            connection.exec_driver_sql(begin)
            yield connection
            connection.commit()

    def _prepare(self) -> None:
        with self.connect() as connection:
            current = migrations.is_current(connection)
        if self.file:
            self._in_turn(lambda connection: connection.exec_driver_sql(_WRITE_AHEAD_LOG))
        if not current:
            self._in_turn(migrations.upgrade)

    def _in_turn(self, work: Callable[[Connection], object]) -> None:
        """Wait for another process that starts at the same time: its migration may be long."""
        deadline = time.monotonic() + _START_PATIENCE_SECONDS
        while True:
            try:
                with self.connect() as connection:
                    work(connection)
                return
            except UnavailableError as error:
                if error.reason != "DATABASE_BUSY" or time.monotonic() > deadline:
                    raise
                time.sleep(0.05)


def driver_message(error: Exception) -> str:
    """The database's own first line on a fault. It may name hosts: for operators, not callers."""
    cause = error.__cause__ if isinstance(error, UnavailableError) else error
    return str(getattr(cause, "orig", None) or error).partition("\n")[0]


@cache
def _for_sqlite(query: Select[*tuple[Any, ...]]) -> str:
    return str(query.compile(dialect=sqlite.dialect(paramstyle="named")))


def _watchdog(engine: Engine) -> "Watchdog":
    from moran_service.store.watchdog import Watchdog  # needs the optional driver

    return Watchdog(engine)


def _free_bytes(file: Path) -> int:
    try:
        return shutil.disk_usage(file.parent).free
    except OSError as error:
        raise UnavailableError("DATABASE_UNAVAILABLE", _ADVICE["DATABASE_UNAVAILABLE"]) from error


def _reason(error: exc.DBAPIError | exc.TimeoutError) -> str | None:
    """Which outage this is, or None if it is a fault of ours."""
    if isinstance(error, exc.TimeoutError):
        return "DATABASE_BUSY"
    code = getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", None)
    if code is None:
        lost = error.connection_invalidated or isinstance(error, exc.OperationalError)
        return "DATABASE_UNAVAILABLE" if lost else None
    outages = (("DISK_FULL", _FULL), ("DATABASE_BUSY", _BUSY), ("DATABASE_UNAVAILABLE", _AWAY))
    return next((reason for reason, codes in outages if code.startswith(codes)), None)
