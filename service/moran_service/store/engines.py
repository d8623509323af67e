"""From a path or URL to a SQLAlchemy engine that neither loses writes nor waits for ever."""

import sqlite3
from importlib.util import find_spec
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from moran_service.errors import StartupError

IDLE_SECONDS = 60  # how long PostgreSQL lets a silent process keep a transaction open

_WAIT_SECONDS = 30
_POSTGRESQL_DEFAULTS = {
    "application_name": "moran",
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "tcp_user_timeout": "10000",
}


def locate(location: str) -> URL:
    """The URL of a SQLite file's path, or of a URL as an operator would write it."""
    try:
        url = make_url(location) if "://" in location else URL.create("sqlite", database=location)
    except (ArgumentError, ValueError):
        raise StartupError("the database URL is not postgresql://USER@HOST:PORT/NAME") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        if find_spec("psycopg") is None:
            raise StartupError(
                "PostgreSQL needs a driver; install it with: pip install 'psycopg[binary]'"
            )
        return url.set(drivername="postgresql+psycopg", query={**_POSTGRESQL_DEFAULTS, **url.query})
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise StartupError("the database must be the path of a SQLite file or a postgresql:// URL")
    return URL.create("sqlite", database=str(Path(str(url.database)).expanduser().resolve()))


def create(url: URL) -> Engine:
    """An engine that begins no transaction by itself; `Database` says how each one begins."""
    on_sqlite = url.drivername == "sqlite"
    engine = create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        hide_parameters=True,
        pool_size=64 if on_sqlite else 16,
        max_overflow=-1 if on_sqlite else 0,
        pool_timeout=_WAIT_SECONDS,
        pool_use_lifo=True,
        connect_args={"timeout": _WAIT_SECONDS} if on_sqlite else {},
    )
    statements = (
        # FULL: a commit is on the disk before it is acknowledged, also in WAL mode.
        ("PRAGMA foreign_keys = ON", "PRAGMA synchronous = FULL")
        if on_sqlite
        # A stalled process must not hold its locks for ever.
        else (
            f"SET lock_timeout = '{_WAIT_SECONDS}s'",
            f"SET idle_in_transaction_session_timeout = '{IDLE_SECONDS}s'",
        )
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: object) -> None:
        for statement in statements:
            connection.execute(statement)
        connection.commit()

    return engine
