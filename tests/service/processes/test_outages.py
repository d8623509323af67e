"""The database goes away, freezes or fills up, and service resumes by itself."""

import resource
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest

from moran.v1 import job_pb2, market_pb2
from support.postgres import private_cluster
from support.rpc import ENDLESS, Api, made_up, refused
from support.servers import serve, wait_until, worker

SOON = 30  # seconds; far more than it should take, and far less than for ever


@pytest.fixture
def small_disk():
    with tempfile.TemporaryDirectory() as folder:
        mount = ["mount", "-t", "tmpfs", "-o", "size=24m", "tmpfs", folder]
        if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
            pytest.skip("mounting a small disk needs root")
        yield Path(folder)
        subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.fixture(params=["sqlite", "postgresql"])
def on_small_disk(request, small_disk):
    if request.param == "sqlite":
        yield small_disk / "db"
    else:
        with private_cluster() as cluster:
            yield cluster.new_database(tables_in=small_disk / "tables")


def test_a_database_restart_is_waited_out():
    with (
        private_cluster() as cluster,
        serve(cluster.new_database()) as server,
        Api(server.address) as api,
    ):
        name = api.new_market(made_up(20))
        api.fit(name)
        before = api.price(name)
        endless, queued = api.start_fit(name, ENDLESS), api.start_fit(name)
        server.wait_for("job_started", 2)
        cluster.stop()
        with refused("UNAVAILABLE", "DATABASE_UNAVAILABLE", "try again"):
            api.price(name)
        wait_until(lambda: not api.serving())
        assert (server.metric("moran_serving"), server.metric("moran_jobs")) == (0, None)
        cluster.start()
        wait_until(api.serving)
        assert api.price(name) == before
        assert api.cancel(endless).status.state == job_pb2.JOB_STATE_CANCELLED
        assert api.ended(queued).status.state == job_pb2.JOB_STATE_SUCCEEDED
        assert server.events("internal_error") == server.events("worker_died") == []


def test_a_frozen_database_keeps_nobody_waiting():
    with (
        private_cluster() as cluster,
        serve(location := cluster.new_database(), "--workers", "0") as server,
        worker(location) as working,
        Api(server.address) as api,
    ):
        name = api.new_market(made_up(20))
        request = market_pb2.GetMarketRequest(name=name)
        with cluster.frozen():
            # More calls than the server has connections.
            calls = [api.markets.GetMarket.future(request, timeout=SOON) for _ in range(40)]
            wait_until(lambda: not api.serving(), SOON)
            for call in calls:
                with refused("UNAVAILABLE", "DATABASE_UNAVAILABLE"):
                    call.result()
            assert (server.metric("moran_serving"), server.metric("moran_jobs")) == (0, None)
        wait_until(api.serving, SOON)
        api.fit(name)
        api.start_fit(name, ENDLESS)
        working.wait_for("job_started", 2)
        with cluster.frozen():
            for process in (server, working):
                process.popen.terminate()
            assert (server.popen.wait(SOON), working.popen.wait(SOON)) == (0, 0)
        assert server.events("internal_error") == working.events("internal_error") == []


def test_without_its_synchronous_standby_a_database_is_read_but_not_written():
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
    with (
        private_cluster() as cluster,
        serve(location := cluster.new_database(), "--workers", "0") as server,
        serve(location, "--workers", "0") as replica,
        Api(server.address) as api,
        psycopg.connect(location, autocommit=True) as raw,
        ThreadPoolExecutor() as pool,
    ):
        name = api.new_market(made_up(20))
        with cluster.missing_a_standby():
            wait_until(lambda: raw.execute(waiting).fetchone()[0])
            upload = pool.submit(api.upload, name, made_up([20]), request_id="r")
            wait_until(lambda: not (api.serving() or replica.metric("moran_serving")), SOON)
            with refused("UNAVAILABLE", "DATABASE_UNAVAILABLE"):
                upload.result(SOON)
            wait_until(lambda: server.metric("moran_jobs") is not None, SOON)
            assert api.market(name).demand.day_count == 20
            with refused("UNAVAILABLE", "DATABASE_UNAVAILABLE", "synchronous standby"):
                api.new_market()
            replica.popen.terminate()
            assert replica.popen.wait(SOON) == 0
        wait_until(api.serving, SOON)
        assert api.upload(name, made_up([20]), request_id="r").added_count == 2
        assert api.market(name).demand.day_count == 21


def test_a_full_disk_refuses_writes_until_there_is_room(small_disk, on_small_disk):
    large = made_up(range(20, 120), steps=2000)
    with serve(on_small_disk) as server, Api(server.address) as api:
        name = api.new_market(made_up(20))
        api.fit(name)
        before = api.price(name)
        with pytest.raises(OSError, match="No space"):
            (small_disk / "ballast").write_bytes(bytes(24 * 2**20))
        with refused("UNAVAILABLE", "DISK_FULL", "free some space"):
            api.upload(name, large)
        wait_until(lambda: not api.serving())
        assert api.price(name) == before
        (small_disk / "ballast").unlink()
        wait_until(api.serving)
        assert api.upload(name, large[:20]).added_count == 20
        assert api.fit(name).posteriors


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_writes_that_the_system_refuses_turn_health_until_they_pass(tmp_path):
    with serve(tmp_path / "db", "--workers", "0") as server, Api(server.address) as api:
        name = api.new_market()
        usual = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
        with refused("UNAVAILABLE", "DISK_FULL"):
            api.upload(name, made_up(20))
        wait_until(lambda: not api.serving())
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, usual)
        wait_until(api.serving)
        assert api.upload(name, made_up(20)).added_count == 40
