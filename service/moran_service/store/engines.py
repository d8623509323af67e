"""From a path or URL to a SQLAlchemy engine that neither loses writes nor waits for ever."""

import re
import sqlite3
from importlib.util import find_spec
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from moran_service.errors import StartupError
from moran_service.store import sqlite_file

IDLE_SECONDS = 60  # how long PostgreSQL lets a silent process keep a transaction open

_WAIT_SECONDS = 30
_POSTGRESQL_DEFAULTS = {
    "application_name": "moran",
    "client_encoding": "utf8",  # or the driver would read a SQL_ASCII database's text as bytes
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "tcp_user_timeout": "10000",
}
_SEVERAL_HOSTS = re.compile(r"(postgres[\w+]*://(?:[^/]*@)?)([^/?@]*,[^/?@]*)([/?].*)?")
_HOST_AND_PORT = re.compile(r"(?:\[([^\]]+)\]|([^:]+))(?::([0-9]+))?")


def locate(location: str) -> URL:
    """The URL of a SQLite file's path, or of a URL as an operator would write it."""
    try:
        url = _parse(location) if "://" in location else URL.create("sqlite", database=location)
    except (ArgumentError, ValueError):
        raise StartupError("the database URL is not postgresql://USER@HOST:PORT/NAME") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        if find_spec("psycopg") is None:
            raise StartupError(
                "PostgreSQL needs a driver; install it with: pip install 'psycopg[binary]'"
            )
        query = {**_POSTGRESQL_DEFAULTS, **url.query}
        if "," in ",".join(url.normalized_query.get("host", ())):
            query.setdefault("target_session_attrs", "read-write")  # pass over the standbys
        return url.set(drivername="postgresql+psycopg", query=query)
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise StartupError("the database must be the path of a SQLite file or a postgresql:// URL")
    sqlite_file.require_version()
    return URL.create("sqlite", database=str(Path(str(url.database)).expanduser().resolve()))


def label(url: URL) -> str:
    """The database's place, without its user or password."""
    if url.drivername == "sqlite":
        return str(url.database)
    hosts = ",".join(url.normalized_query.get("host", ())) or url.host or ""
    ports = ",".join(url.normalized_query.get("port", ())) or str(url.port or 5432)
    if hosts.count(",") != ports.count(","):
        return f"postgresql://{hosts}"
    pairs = zip(hosts.split(","), ports.split(","), strict=True)
    return "postgresql://" + ",".join(f"{host}:{port}" for host, port in pairs)


def _parse(text: str) -> URL:
    """SQLAlchemy takes libpq's list of hosts only as parameters, so move it there."""
    if not (several := _SEVERAL_HOSTS.fullmatch(text)):
        return make_url(text)
    hosts, ports = [], []
    for place in several[2].split(","):
        if not (found := _HOST_AND_PORT.fullmatch(place)):
            raise ValueError
        hosts.append(found[1] or found[2])
        ports.append(found[3] or "5432")
    url = make_url(several[1] + (several[3] or ""))
    return url.update_query_dict({"host": ",".join(hosts), "port": ",".join(ports)})


def create(url: URL) -> Engine:
    """An engine that begins no transaction by itself; `Database` says how each one begins."""
    on_sqlite = url.drivername == "sqlite"
    try:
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
    except (ArgumentError, ValueError):
        raise StartupError("the database URL must give each of its hosts one port number") from None
    statements = (
        sqlite_file.SETTINGS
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
