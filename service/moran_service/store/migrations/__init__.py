"""The schema's history, as Alembic revisions numbered from 0001. A released one is never edited."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

from moran_service.errors import StartupError
from moran_service.store.migrations import guards

VERSION_TABLE = "moran_version"
_FOLDER = Path(__file__).parent
_LOCK = 0x6D6F72616E  # "moran"


def is_current(connection: Connection) -> bool:
    """Whether the schema is this release's. One from a newer release is refused, untouched."""
    if not inspect(connection).has_table(VERSION_TABLE):
        return False
    found = connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))
    known = sorted(file.name[:4] for file in (_FOLDER / "versions").glob("[0-9]*.py"))
    if found not in known:
        raise StartupError(
            f"the database has schema {found}, from a newer release; this one reads up to "
            f"{known[-1]}. Upgrade Moran, or restore a backup made by this release"
        )
    return bool(found == known[-1])


def upgrade(connection: Connection) -> None:
    """Bring the schema up to date in one transaction, one process at a time, losing no row.

    `connection` must be outside a transaction, and is of no use afterwards.
    """
    on_sqlite = connection.dialect.name == "sqlite"
    try:
        if on_sqlite:
            # SQLite alters a table by copying it and dropping the old one, and the drop would
            # cascade. Within a transaction this setting cannot change, by us or by a revision.
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"BEGIN; SELECT pg_advisory_xact_lock({_LOCK})")
        if not is_current(connection):
            with guards.keeping_data(connection):
                _run_revisions(connection)
        connection.commit()
    finally:
        connection.invalidate()  # rolls back what is not committed, and keeps it from the pool


def _run_revisions(connection: Connection) -> None:
    # Alembic is slow to import, and most starts have nothing to migrate.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, "head")
