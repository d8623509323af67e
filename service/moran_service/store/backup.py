"""Backups: a SQLite file with every table of one moment, whichever database it was taken from."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table, delete, func, insert, select, tuple_

from moran_service.errors import StartupError
from moran_service.store import backup_check, engines, markets, schema, sqlite_file
from moran_service.store.database import Database

_ROWS_AT_ONCE = 200


def back_up(location: str, file: Path) -> int:
    """Write a backup while the database is in use; returns its number of markets."""
    if file.exists():
        raise StartupError(f"{file} exists; a backup never overwrites, so name a new file")
    if not file.parent.is_dir():
        raise StartupError(f"there is no folder {file.parent}; create it first")
    source_url = engines.locate(location)
    if source_url.drivername == "sqlite" and not Path(str(source_url.database)).is_file():
        raise StartupError(f"there is no database at {source_url.database}; check --database")
    # A backup that was cut short never bears the name of a whole one.
    with tempfile.TemporaryDirectory(dir=file.parent) as folder:
        draft = Path(folder, file.name)
        with Database(location) as source, Database(draft) as target:
            count = _copy(source, target)
        if sqlite_file.log_of(draft).exists():  # closing does not report a failed checkpoint
            raise StartupError(f"cannot finish {file}: its disk is full or refuses writes")
        backup_check.add(draft)
        draft.rename(file)
    return count


def restore(file: Path, location: str) -> int:
    """Fill a new or empty database from a backup; returns its number of markets."""
    with tempfile.TemporaryDirectory() as folder:
        # Opening migrates, and the backup is to stay as it is.
        copy = shutil.copyfile(file, Path(folder, "backup"))
        backup_check.require_whole(copy, file)
        with Database(copy) as source, Database(location) as target:
            return _copy(source, target)


def _copy(source: Database, target: Database) -> int:
    with source.read() as reading, target.write() as writing:
        if markets.count(writing):
            raise StartupError(
                f"{target.label} holds markets; restore into a new or empty database"
            )
        writing.execute(delete(schema.job_times))
        for table in schema.metadata.sorted_tables:
            if table is not schema.probes:
                for rows in _batches(reading, table):
                    writing.execute(insert(table), rows)
        if target.file is None:
            _continue_sequences(writing)
        return markets.count(writing, with_groups=False)


def _batches(connection: Connection, table: Table) -> Iterator[list[dict[str, Any]]]:
    """A table's rows by its key, a few at a time, so that memory does not grow with its size."""
    key = list(table.primary_key)
    first = following = select(table).order_by(*key).limit(_ROWS_AT_ONCE)
    while rows := [row._asdict() for row in connection.execute(following)]:
        yield rows
        following = first.where(tuple_(*key) > tuple(rows[-1][column.name] for column in key))


def _continue_sequences(connection: Connection) -> None:
    """PostgreSQL's counters do not notice the ids that were inserted."""
    for table in (schema.markets, schema.jobs):
        counter = func.pg_get_serial_sequence(table.name, "id")
        connection.execute(select(func.setval(counter, func.max(table.c.id))))
