"""A private PostgreSQL cluster on a free loopback port."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import pytest


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Cluster:
    def __init__(self, programs, folder):
        self.port = free_port()
        self.password = secrets.token_hex(8)
        self._programs, self._folder = programs, folder
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        (folder / "password").write_text(self.password)
        if self._user:
            shutil.chown(folder, self._user)
            shutil.chown(folder / "password", self._user)
        access = ["--username=moran", "--auth=scram-sha-256", "--pwfile=password"]
        self.run("initdb", "data", "--no-sync", "--encoding=UTF8", "--locale=C", *access)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self._folder} -c fsync=off"
        self.run("pg_ctl", "start", "-D", "data", "-l", "log", "-t", "200", "-o", options)

    def stop(self):
        """As abruptly as a crash."""
        if (self._folder / "data" / "postmaster.pid").exists():
            self.run("pg_ctl", "stop", "-D", "data", "-m", "immediate")

    @contextmanager
    def frozen(self):
        """As in a paused container: its sockets stay open, and nothing answers on them."""
        pid = (self._folder / "data" / "postmaster.pid").read_text().split()[0]
        processes = [parent := psutil.Process(int(pid))]
        parent.suspend()
        try:
            processes += parent.children()
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.suspend()
            yield
        finally:
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    @contextmanager
    def missing_a_standby(self):
        """Reads are answered, and every commit waits."""
        self._set("synchronous_standby_names", "absent")
        try:
            yield
        finally:
            self._set("synchronous_standby_names", "")

    def new_database(self, tables_in=None, encoding="UTF8"):
        """The URL of an empty database, if you like with its tables in a new folder."""
        name = f"test_{secrets.token_hex(6)}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            if tables_in:
                tables_in.mkdir()
                shutil.chown(tables_in, self._user or os.geteuid())
                connection.execute(f"CREATE TABLESPACE {name} LOCATION '{tables_in}'")
            connection.execute(
                f"CREATE DATABASE {name} TABLESPACE {name if tables_in else 'DEFAULT'} "
                f"TEMPLATE template0 ENCODING '{encoding}'"
            )
        return self._url(name)

    def waiting_for_locks(self, url):
        """How many sessions of one database wait for a lock."""
        query = """SELECT count(*) FROM pg_stat_activity
                   WHERE datname = current_database() AND wait_event_type = 'Lock'"""
        with psycopg.connect(url) as connection:
            return connection.execute(query).fetchone()[0]

    def run(self, program, *arguments):
        command = [self._programs / program, *arguments]
        done = subprocess.run(
            command, cwd=self._folder, user=self._user, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def _set(self, name, value):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"ALTER SYSTEM SET {name} = '{value}'")
            connection.execute("SELECT pg_reload_conf()")

    def _url(self, name):
        return f"postgresql://moran:{self.password}@127.0.0.1:{self.port}/{name}"


@contextmanager
def private_cluster():
    """A running cluster. Without PostgreSQL the test is skipped, but in CI it fails."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = found[-1] if found else shutil.which("initdb")
    if initdb is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    # pytest's own folders are closed to other users.
    with tempfile.TemporaryDirectory(prefix="moran-pg-") as folder:
        cluster = Cluster(Path(initdb).resolve().parent, Path(folder))
        cluster.start()
        try:
            yield cluster
        finally:
            cluster.stop()
