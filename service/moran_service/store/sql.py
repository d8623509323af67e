"""The few things that SQLite and PostgreSQL spell differently."""

from typing import Any

from sqlalchemy import Connection, Double, Table, Text, Update
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement


class Now(FunctionElement[float]):
    """Seconds since 1970 on the database's clock, the only one that all replicas share."""

    type = Double()
    inherit_cache = True


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(Now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "CAST(extract(epoch FROM clock_timestamp()) AS double precision)"


class Hex(FunctionElement[str]):
    """Bytes as hexadecimal digits."""

    type = Text()
    inherit_cache = True


@compiles(Hex, "sqlite")
def _sqlite_hex(element: Hex, compiler: SQLCompiler, **options: Any) -> str:
    return f"hex({compiler.process(element.clauses, **options)})"


@compiles(Hex, "postgresql")
def _postgresql_hex(element: Hex, compiler: SQLCompiler, **options: Any) -> str:
    return f"encode({compiler.process(element.clauses, **options)}, 'hex')"


class IsoDate(FunctionElement[str]):
    """A date as YYYY-MM-DD, whatever style the database is set to."""

    type = Text()
    inherit_cache = True


@compiles(IsoDate, "sqlite")
def _sqlite_iso_date(element: IsoDate, compiler: SQLCompiler, **options: Any) -> str:
    return compiler.process(element.clauses, **options)  # it is stored so


@compiles(IsoDate, "postgresql")
def _postgresql_iso_date(element: IsoDate, compiler: SQLCompiler, **options: Any) -> str:
    day = compiler.process(element.clauses, **options)
    return f"to_char(CAST({day} AS timestamp), 'YYYY-MM-DD')"


def upsert(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can take an ON CONFLICT clause."""
    return (sqlite.insert if connection.dialect.name == "sqlite" else postgresql.insert)(table)


def commit_with(connection: Connection, change: Update) -> None:
    """End a transaction with one more change, whose row lock a frozen process cannot keep.

    PostgreSQL gets both in one message, so `change` may hold only values of our own making.
    """
    if connection.dialect.name == "sqlite":
        connection.execute(change)
    else:
        spelled = change.compile(connection, compile_kwargs={"literal_binds": True})
        connection.exec_driver_sql(f"{spelled}; COMMIT")
    connection.commit()
