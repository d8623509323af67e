import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import Engine, event, text, update

from moran_service.errors import NotFoundError, PreconditionError, StartupError, UnavailableError
from moran_service.store import engines, markets, migrations, schema
from moran_service.store.database import Database
from moran_service.store.markets import Description
from support.postgres import free_port


def test_the_migrations_build_the_schema_that_the_code_uses(database):
    with database.read() as connection:
        options = {"version_table": migrations.VERSION_TABLE}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, schema.metadata) == []


def test_a_transaction_that_fails_stores_nothing(database):
    with pytest.raises(ZeroDivisionError), database.write() as connection:
        markets.add(connection, "a", Description())
        raise ZeroDivisionError
    with database.connect() as connection:
        assert markets.count(connection) == 0


def test_a_read_sees_one_moment_and_holds_up_no_writer(database):
    with database.read() as reading:
        assert markets.count(reading) == 0
        with database.write() as writing:
            markets.add(writing, "a", Description())
        assert markets.count(reading) == 0


def test_the_current_revision_follows_every_write(database):
    with database.write() as connection:
        markets.add(connection, "a", Description())
    for _ in range(3):
        with database.write() as connection:
            changed = markets.data_changed(connection, markets.get(connection, "a"))
        assert markets.current_revision(database, "a") == changed.revision
    with pytest.raises(NotFoundError):
        markets.current_revision(database, "b")


def test_the_current_revision_of_a_file_that_cannot_be_opened_is_an_outage(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    database = Database(folder / "moran.db")
    database.close()
    folder.rename(tmp_path / "gone")
    with pytest.raises(UnavailableError, match="cannot be reached"):
        markets.current_revision(database, "a")


def test_writers_that_read_first_take_turns(database):
    with database.write() as connection:
        markets.add(connection, "a", Description(period_minutes=0))

    def increment(_):
        with database.write() as connection:
            market = markets.get(connection, "a", lock=True)
            more = Description(period_minutes=market.description.period_minutes + 1)
            return markets.data_changed(connection, market, more).description.period_minutes

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(increment, range(30))) == list(range(1, 31))


def test_a_database_from_a_newer_release_is_refused_untouched(location):
    with Database(location) as database, database.write() as connection:
        connection.execute(text("UPDATE moran_version SET version_num = '9999'"))
    before = database.file and database.file.read_bytes()
    with pytest.raises(StartupError, match="9999, from a newer release"):
        Database(location)
    assert (database.file and database.file.read_bytes()) == before


def test_what_cannot_be_opened_is_explained_without_its_password(cluster, tmp_path):
    Path(tmp_path, "bids.csv").write_text("date,side,price,quantity\n" * 100)
    wrong = cluster.new_database().replace(cluster.password, "hunter2")
    for location, cause in (
        (tmp_path / "bids.csv", "not a database"),
        (tmp_path / "nowhere" / "moran.db", "unable to open"),
        (wrong, "password authentication failed"),
        ("postgresql://me:hunter2@127.0.0.1:port/db", "is not postgresql://"),
        ("postgresql://me:hunter2@127.0.0.1:1,127.0.0.1:port/db", "is not postgresql://"),
        ("postgresql://me:hunter2@/db?host=127.0.0.1,127.0.0.2&port=1,2,3", "one port number"),
        ("mysql://me:hunter2@127.0.0.1/db", "must be the path"),
        (":memory:", "must be the path"),
    ):
        with pytest.raises(StartupError, match=cause) as raised:
            Database(location)
        assert "hunter2" not in str(raised.value)


def test_a_sqlite_too_old_for_our_statements_is_refused_before_a_file_is_made(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(StartupError, match=r"SQLite 3\.34\.1, and Moran needs 3\.35"):
        Database(tmp_path / "moran.db")
    assert list(tmp_path.iterdir()) == []


def test_a_sql_ascii_database_keeps_any_text(cluster):
    with Database(cluster.new_database(encoding="SQL_ASCII")) as database:
        with database.write() as connection:
            markets.add(connection, "a", Description(price_unit="円/kWh"))
        with database.read() as connection:
            assert markets.get(connection, "a").description.price_unit == "円/kWh"


def test_text_that_the_databases_encoding_lacks_is_refused_with_that_cause(cluster):
    with (
        Database(cluster.new_database(encoding="LATIN1")) as database,
        pytest.raises(PreconditionError, match="encoding lacks a character"),
        database.write() as connection,
    ):
        markets.add(connection, "a", Description(price_unit="円/kWh"))


def test_of_several_hosts_the_one_that_takes_writes_is_used(cluster):
    alive = f"127.0.0.1:{cluster.port}"
    hosts = f"127.0.0.1:{free_port()},{alive}"
    with Database(cluster.new_database().replace(alive, hosts) + "?sslmode=disable") as database:
        assert database.label == f"postgresql://{hosts}"
        with database.write() as connection:
            assert markets.add(connection, "a", Description())
            chosen = connection.connection.driver_connection.info.get_parameters()
    assert (chosen["target_session_attrs"], chosen["sslmode"]) == ("read-write", "disable")


def test_a_list_of_hosts_may_hold_ipv6_and_leave_ports_out():
    url = engines.locate("postgres://me:a,b@[::1]:1,localhost/db")
    assert (url.query["host"], url.query["port"]) == ("::1,localhost", "1,5432")
    assert (url.password, url.database) == ("a,b", "db")


def test_sqlite_checkpoints_only_while_nobody_can_commit(tmp_path):
    """Otherwise SQLite's WAL-reset bug could lose a commit."""
    file, locked = tmp_path / "moran.db", []

    def try_to_write(connection, cursor, statement, *_):
        if "wal_checkpoint" in statement:
            with closing(sqlite3.connect(file, timeout=0)) as other:
                with pytest.raises(sqlite3.OperationalError, match="locked"):
                    other.execute("BEGIN IMMEDIATE")
                locked.append(True)

    event.listen(Engine, "before_cursor_execute", try_to_write)
    try:
        with Database(file) as database:
            for number in range(30):
                with database.write() as connection:
                    assert connection.scalar(text("PRAGMA wal_autocheckpoint")) == 0
                    ballast = bytes([number]) * 2**20
                    connection.execute(update(schema.probes).values(ballast=ballast))
                assert Path(f"{file}-wal").stat().st_size < 6 * 2**20
    finally:
        event.remove(Engine, "before_cursor_execute", try_to_write)
    assert 3 < len(locked) < 10


def test_a_missing_driver_gives_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr(engines, "find_spec", lambda name: None)
    with pytest.raises(StartupError, match=r"pip install 'psycopg\[binary\]'"):
        Database("postgresql://127.0.0.1/moran")
