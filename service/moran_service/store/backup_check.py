"""Telling a whole backup from a damaged one, and from a copy of a database in use.

A backup stays a plain SQLite file. Its header has two fields for the application's own use
(sqlite.org/fileformat.html): `application_id` marks it as a backup, and `user_version` holds the
CRC-32 of all its other bytes. Backups from version 0.1.0 have zero in both.
"""

import os
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

from moran_service.errors import StartupError
from moran_service.limits import MIB
from moran_service.store import migrations, sqlite_file

_BACKUP_ID = b"MrnB"
_HEADER_BYTES = 100
_WRITE_VERSION, _WITH_LOG = 18, 2
_USER_VERSION, _APPLICATION_ID = slice(60, 64), slice(68, 72)
_UNSET = bytes(4)


def add(file: Path) -> None:
    """Put the mark and the checksum into a database that is closed, and flush it to the disk."""
    with file.open("r+b") as stream:
        stream.seek(_APPLICATION_ID.start)
        stream.write(_BACKUP_ID)
        stream.flush()
        stream.seek(_USER_VERSION.start)
        stream.write(_checksum(file))
        stream.flush()
        os.fsync(stream.fileno())


def require_whole(copy: Path, original: Path) -> None:
    """Refuse `original` unless its `copy`, which is what will be restored, is a whole backup."""
    with copy.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
    damaged = f"{original} is damaged, or was changed after it was written; restore another backup"
    foreign = f"{original} is not a backup; name a file that 'moran backup' wrote"
    if header[_APPLICATION_ID] == _BACKUP_ID:
        if header[_USER_VERSION] != _checksum(copy):
            raise StartupError(damaged)
        return
    if len(header) < _HEADER_BYTES or not header.startswith(b"SQLite format 3\0"):
        raise StartupError(foreign)
    try:
        with closing(sqlite3.connect(f"{copy.as_uri()}?immutable=1", uri=True)) as raw:
            tables = {name for (name,) in raw.execute("SELECT name FROM sqlite_master")}
            ours = migrations.VERSION_TABLE in tables
            # Only a server's health check fills this column, and no backup copies it.
            served = ours and raw.execute("SELECT 1 FROM probes WHERE length(ballast)").fetchall()
            live = served or int.from_bytes(header[_APPLICATION_ID]) == sqlite_file.LIVE_ID
            if _has_log(original) or (live and header[_WRITE_VERSION] == _WITH_LOG):
                raise StartupError(
                    f"{original} is a server's database, not a backup: its latest writes may be in "
                    "the -wal file that belongs beside it. Run 'moran backup --database' on the "
                    "original, and restore the file that this writes"
                )
            if not ours:
                raise StartupError(foreign)
            sound = raw.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]
    except (sqlite3.DatabaseError, UnicodeDecodeError):
        raise StartupError(damaged) from None
    if not sound or header[_USER_VERSION] != _UNSET:  # a checksum whose mark is damaged
        raise StartupError(damaged)


def _has_log(file: Path) -> bool:
    log = sqlite_file.log_of(file.resolve())
    return log.exists() and log.stat().st_size > 0


def _checksum(file: Path) -> bytes:
    with file.open("rb") as stream:
        header = bytearray(stream.read(_HEADER_BYTES))
        header[_USER_VERSION] = _UNSET
        checksum = zlib.crc32(header)
        while block := stream.read(MIB):
            checksum = zlib.crc32(block, checksum)
    return checksum.to_bytes(4)
