"""Only a whole backup is restored, and our files are their owner's alone."""

import os
import shutil
import sqlite3
import stat
from contextlib import closing

import pytest

from moran_service.errors import StartupError
from moran_service.store import backup, markets
from moran_service.store.database import Database
from moran_service.store.markets import Description
from support.released_data import FIXTURES, SCHEMAS, assert_kept, contents, put_back
from support.servers import serve


@pytest.fixture
def whole(tmp_path):
    backup.back_up(put_back(SCHEMAS[0], str(tmp_path / "live.db")), tmp_path / "backup")
    return tmp_path / "backup"


def assert_refused(file, cause):
    target = file.with_name("restored.db")
    with pytest.raises(StartupError, match=cause):
        backup.restore(file, str(target))
    assert not target.exists()


def test_a_backup_with_any_bit_flipped_or_its_end_lost_is_refused(whole, tmp_path):
    sound, file = whole.read_bytes(), tmp_path / "damaged"
    for place in (*range(100), *range(100, len(sound), 4093), len(sound) - 1):
        flipped = bytearray(sound)
        flipped[place] ^= 1 << place % 8
        file.write_bytes(flipped)
        assert_refused(file, "is damaged")
    for length in (80, 4096, len(sound) - 1):
        file.write_bytes(sound[:length])
        assert_refused(file, "is damaged")
    assert backup.restore(whole, str(tmp_path / "restored.db")) == 1


def test_a_released_backup_is_refused_if_its_structure_is_damaged(tmp_path):
    sound = (FIXTURES / f"{SCHEMAS[0]}.backup").read_bytes()
    (tmp_path / "damaged").write_bytes(sound[:-2048] + bytes(2048))
    assert_refused(tmp_path / "damaged", "is damaged")


@pytest.mark.parametrize("released", [False, True], ids=["new", "from a release"])
def test_a_database_in_use_is_no_backup_with_or_without_its_log(tmp_path, released):
    live = tmp_path / "live.db"
    if released:
        put_back(SCHEMAS[0], str(live))
    with Database(live) as database:
        with database.write() as connection:
            markets.add(connection, "only-in-the-log", Description())
        assert_refused(shutil.copyfile(live, tmp_path / "copy.db"), "server's database")
        assert_refused(live, "server's database")


def test_a_copy_by_sqlites_own_vacuum_is_whole_and_restores(tmp_path):
    live = put_back(SCHEMAS[0], str(tmp_path / "live.db"))
    with Database(live), closing(sqlite3.connect(live)) as raw:
        raw.execute("VACUUM INTO ?", [str(tmp_path / "copy.db")])
    backup.restore(tmp_path / "copy.db", str(tmp_path / "restored.db"))
    assert_kept(contents(live), contents(tmp_path / "restored.db"))


def test_new_databases_their_logs_and_backups_are_private(tmp_path):
    usual = os.umask(0o022)
    try:
        with Database(tmp_path / "live.db") as database:
            database.probe()
            backup.back_up(str(database.file), tmp_path / "backup")
            backup.restore(tmp_path / "backup", str(tmp_path / "restored.db"))
            modes = {file.name: stat.S_IMODE(file.stat().st_mode) for file in tmp_path.iterdir()}
    finally:
        os.umask(usual)
    names = ("live.db", "live.db-wal", "live.db-shm", "backup", "restored.db")
    assert modes == dict.fromkeys(names, 0o600)


def test_an_older_file_keeps_its_mode_and_the_server_warns_of_it(tmp_path):
    put_back(SCHEMAS[0], str(file := tmp_path / "live.db"))
    file.chmod(0o644)
    with serve(file, "--workers", "0") as server:
        assert "chmod" in server.wait_for("database_readable_by_all")["advice"]
    assert stat.S_IMODE(file.stat().st_mode) == 0o644
