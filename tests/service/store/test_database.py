from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from moran_service.errors import StartupError
from moran_service.store import engines, markets, migrations, schema
from moran_service.store.database import Database
from moran_service.store.markets import Description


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
        ("mysql://me:hunter2@127.0.0.1/db", "must be the path"),
        (":memory:", "must be the path"),
    ):
        with pytest.raises(StartupError, match=cause) as raised:
            Database(location)
        assert "hunter2" not in str(raised.value)


def test_a_missing_driver_gives_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr(engines, "find_spec", lambda name: None)
    with pytest.raises(StartupError, match=r"pip install 'psycopg\[binary\]'"):
        Database("postgresql://127.0.0.1/moran")
