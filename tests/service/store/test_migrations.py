"""Whatever a future revision does to released data, the upgrade is whole and loses nothing."""

import shutil
import signal
import sys
import textwrap

import pytest
from sqlalchemy import text

from moran_service.errors import StartupError
from moran_service.store import jobs, markets, migrations
from moran_service.store.database import Database
from moran_service.store.jobs import JobRequest, Kind
from support.released_data import SCHEMAS, assert_kept, contents, put_back
from support.servers import PATIENCE, Process, wait_until

ADD_A_COLUMN = 'op.add_column("jobs", sa.Column("note", sa.Text))\n'
REBUILD = """
for table in ("jobs", "markets"):
    with op.batch_alter_table(table) as batch:
        batch.alter_column("data_version", nullable=True)
"""
OPEN = """
import pathlib, sys
from moran_service.store import database, engines, migrations

migrations._FOLDER = pathlib.Path(sys.argv[1])
engines._WAIT_SECONDS = 0.05  # a migration that outlasts the usual wait for a lock

def upgrade(connection, real=migrations.upgrade):
    print("asking", flush=True)
    real(connection)

migrations.upgrade = upgrade
database.Database(sys.argv[2])
"""


@pytest.fixture
def old(location):
    return put_back(SCHEMAS[0], location)


@pytest.fixture
def revise(tmp_path, monkeypatch):
    """Adds a revision with this body after today's last."""
    folder = shutil.copytree(migrations._FOLDER, tmp_path / "migrations")
    monkeypatch.setattr(migrations, "_FOLDER", folder)
    last = max(file.name[:4] for file in (folder / "versions").glob("[0-9]*.py"))

    def add(body):
        (folder / "versions" / "9000_next.py").write_text(
            "import signal\nimport sqlalchemy as sa\nfrom alembic import op\n"
            f"revision, down_revision = '9000', '{last}'\n"
            f"def upgrade():\n{textwrap.indent(body, '    ')}\n"
        )
        return [sys.executable, "-c", OPEN, folder]

    return add


def test_rebuilding_a_table_keeps_the_rows_that_refer_to_it(old, revise):
    before = contents(old)
    revise(REBUILD)
    with Database(old) as database:
        after = contents(old)
        assert_kept(before, after)
        assert after["moran_version"] == [{"version_num": "9000"}]
        with database.write() as connection:  # and deleting still cascades
            markets.remove(connection, "old")
    assert contents(old)["posteriors"] == []


def test_a_rebuilt_table_never_gives_out_an_id_again(old, revise):
    with Database(old) as database, database.write() as connection:
        market_id = markets.get(connection, "old").id
        deleted = jobs.add(connection, market_id, Kind.FIT, JobRequest({}, 1), "").name.id
        jobs.remove(connection, deleted)
    revise(REBUILD)
    with Database(old) as database, database.write() as connection:
        assert jobs.add(connection, market_id, Kind.FIT, JobRequest({}, 1), "").name.id > deleted


@pytest.mark.parametrize(
    ("harm", "refusal"),
    [
        ('op.execute("DELETE FROM posteriors")', "lose 4 of the 4 rows of posteriors"),
        ('op.drop_table("scores")', "lose 2 of the 2 rows of scores"),
        ("op.execute(\"DELETE FROM jobs WHERE kind = 'backtest'\")", "1 of the 4 rows of jobs"),
        ("op.get_bind().commit()", "commit before its end"),
    ],
)
def test_a_harmful_revision_is_refused_and_undone(old, revise, harm, refusal):
    before = contents(old)
    revise(ADD_A_COLUMN + harm)
    with pytest.raises(StartupError, match=f"{refusal}.*nothing was changed"):
        Database(old)
    assert contents(old) == before


def test_a_revision_that_parts_rows_from_their_owner_is_undone(old, revise):
    before = contents(old)
    revise('op.execute("UPDATE posteriors SET job_id = job_id + 100")')
    with pytest.raises(StartupError, match=r"posteriors"):
        Database(old)
    assert contents(old) == before


def test_a_killed_upgrade_changes_nothing_and_can_be_run_again(old, revise):
    before = contents(old)
    with Process([*revise(REBUILD + ADD_A_COLUMN + "signal.raise_signal(9)"), old]) as killed:
        assert killed.popen.wait(PATIENCE) == -signal.SIGKILL
    assert contents(old) == before
    revise(REBUILD + ADD_A_COLUMN)
    with Database(old) as database, database.read() as connection:
        assert connection.scalars(text("SELECT note FROM jobs")).all() == [None] * 4


def test_todays_upgrade_killed_after_any_revision_changes_nothing(old):
    dying = """
import signal, sys
from sqlalchemy import Engine, event
from moran_service.store.database import Database

@event.listens_for(Engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if statement.startswith("UPDATE moran_version SET version_num=" + repr(sys.argv[1])):
        signal.raise_signal(signal.SIGKILL)

Database(sys.argv[2])
"""
    before = contents(old)
    revisions = sorted(file.name[:4] for file in (migrations._FOLDER / "versions").glob("0*.py"))
    for revision in revisions[1:]:
        with Process([sys.executable, "-c", dying, revision, old]) as killed:
            assert killed.popen.wait(PATIENCE) == -signal.SIGKILL
        assert contents(old) == before
    Database(old).close()
    assert_kept(before, after := contents(old))
    assert after["moran_version"] == [{"version_num": revisions[-1]}]


def test_of_two_replicas_that_start_together_one_migrates_and_the_other_waits(old, revise):
    before = contents(old)
    command = [*revise(REBUILD + ADD_A_COLUMN + "signal.raise_signal(signal.SIGSTOP)"), old]
    with Process(command) as first:
        wait_until(first.has_frozen)
        with Process(command) as second:
            wait_until(lambda: second.log.count("asking") > 1 or second.popen.poll() is not None)
            first.popen.send_signal(signal.SIGCONT)
            assert [process.popen.wait(PATIENCE) for process in (first, second)] == [0, 0]
    assert_kept(before, contents(old))
