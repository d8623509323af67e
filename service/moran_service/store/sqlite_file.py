"""What a SQLite database needs beyond SQL: a private file, and checkpoints that cannot race.

SQLite from 3.7.0 to 3.51.2, except 3.44.6 and 3.50.7, can lose committed pages if one connection
begins a checkpoint while another commits and resets the log (sqlite.org/wal.html#walresetbug).
Its automatic checkpoints take no write lock, so a server and its worker could do just that. They
are turned off, and each of ours runs while a second connection holds the write lock.
"""

import os
import sqlite3
import stat
from contextlib import closing, suppress
from pathlib import Path

from moran_service.errors import StartupError
from moran_service.limits import MIB

LIVE_ID = int.from_bytes(b"MrnL")  # the `application_id` that tells a database from a backup

_OLDEST_VERSION = (3, 35)  # the first with RETURNING
_LOG_BYTES = 4 * MIB  # about the size at which SQLite itself would checkpoint

SETTINGS = (
    "PRAGMA foreign_keys = ON",
    "PRAGMA synchronous = FULL",  # a commit is on the disk before it is acknowledged
    "PRAGMA wal_autocheckpoint = 0",
    f"PRAGMA journal_size_limit = {_LOG_BYTES}",  # so a longer log is one that awaits a checkpoint
)


def require_version() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_VERSION:
        found = ".".join(map(str, sqlite3.sqlite_version_info))
        raise StartupError(
            f"this Python has SQLite {found}, and Moran needs 3.35 or later for a database file "
            "or a backup; use a newer Python or system, or serve from PostgreSQL"
        )


def create_if_missing(file: Path) -> None:
    """Make the file for its owner alone. SQLite gives the log beside it the same mode."""
    # Whatever is wrong with the path or the disk, opening the database reports it next.
    with suppress(OSError, sqlite3.Error):
        os.close(os.open(file, os.O_CREAT | os.O_EXCL, 0o600))
        with closing(sqlite3.connect(file)) as connection:
            connection.execute(f"PRAGMA application_id = {LIVE_ID}")


def is_readable_by_all(file: Path) -> bool:
    return os.name == "posix" and bool(file.stat().st_mode & stat.S_IROTH)


def log_of(file: Path) -> Path:
    return file.with_name(f"{file.name}-wal")


def needs_checkpoint(file: Path) -> bool:
    try:
        return log_of(file).stat().st_size > _LOG_BYTES
    except OSError:
        return False
