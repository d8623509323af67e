"""The schema's history, as Alembic revisions numbered from 0001. A released one is never edited."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

from moran_service.errors import StartupError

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
    """Migrate inside the caller's transaction, one process at a time."""
    # Alembic is slow to import, and most starts have nothing to migrate.
    from alembic import command
    from alembic.config import Config

    if connection.dialect.name == "postgresql":
        connection.execute(text(f"SELECT pg_advisory_xact_lock({_LOCK})"))
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, "head")
