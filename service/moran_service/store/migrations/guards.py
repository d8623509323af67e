"""What holds for every migration, whatever its revisions do: it is whole, and loses nothing."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from sqlalchemy import Connection, Table, event, func, inspect, select, table, text

from moran_service.errors import StartupError

_COPY_PREFIX = "_alembic_tmp_"  # of the copy that takes a rebuilt table's place


@contextmanager
def keeping_data(connection: Connection) -> Iterator[None]:
    """Run revisions within this block, inside a transaction that an error then rolls back."""
    tables = inspect(connection).get_table_names()
    with ExitStack() as stack:
        if connection.dialect.name == "sqlite":
            stack.enter_context(_keeping_references(connection))
            stack.enter_context(_keeping_id_counters(connection))
        elif tables:  # or a running replica's writes would change the counts
            names = ", ".join(map(connection.dialect.identifier_preparer.quote, tables))
            connection.exec_driver_sql(f"LOCK TABLE {names} IN EXCLUSIVE MODE")
        stack.enter_context(_listening(connection, "commit", _refuse_commit))
        before = _row_counts(connection)
        yield
        after = _row_counts(connection)
        if lost := [
            f"{count - after.get(name, 0):,} of the {count:,} rows of {name}"
            for name, count in before.items()
            if after.get(name, 0) < count
        ]:
            raise _refusal(f"lose {', '.join(lost)}")


def _row_counts(connection: Connection) -> dict[str, int]:
    return {
        name: connection.execute(select(func.count()).select_from(table(name))).scalar_one()
        for name in inspect(connection).get_table_names()
    }


def _refuse_commit(_: Connection) -> None:
    raise _refusal("commit before its end")


@contextmanager
def _keeping_references(connection: Connection) -> Iterator[None]:
    """The check that SQLite skips while its foreign keys are off."""

    def orphans() -> list[str]:
        return list(connection.exec_driver_sql("PRAGMA foreign_key_check").scalars())

    before = len(orphans())
    yield
    if len(after := orphans()) > before:
        raise _refusal(f"leave rows of {', '.join(sorted(set(after)))} without their owner")


@contextmanager
def _keeping_id_counters(connection: Connection) -> Iterator[None]:
    """A rebuilt table forgets its counter, and would give a deleted job's name to a new one."""

    def keep_counting(copy: Table, *_: object, **__: object) -> None:
        original = {"name": copy.name.removeprefix(_COPY_PREFIX)}
        if connection.scalar(counts, original):
            copy.dialect_options["sqlite"]["autoincrement"] = True

    counts = text("SELECT 1 FROM sqlite_master WHERE name = :name AND sql LIKE '%AUTOINCREMENT%'")
    counters = []
    if connection.scalar(text("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'")):
        counters = [
            row._asdict() for row in connection.execute(text("SELECT * FROM sqlite_sequence"))
        ]
    with _listening(Table, "before_create", keep_counting):
        yield
    for counter in counters:
        connection.execute(
            text("DELETE FROM sqlite_sequence WHERE name = :name AND seq <= :seq"), counter
        )
        restore = "SELECT :name, :seq WHERE :name NOT IN (SELECT name FROM sqlite_sequence)"
        connection.execute(text(f"INSERT INTO sqlite_sequence {restore}"), counter)


@contextmanager
def _listening(target: Any, name: str, listener: Any) -> Iterator[None]:
    event.listen(target, name, listener)
    try:
        yield
    finally:
        event.remove(target, name, listener)


def _refusal(harm: str) -> StartupError:
    return StartupError(
        f"the upgrade of the database would {harm}, so nothing was changed. Go on with the "
        "release that you had, and report this"
    )
