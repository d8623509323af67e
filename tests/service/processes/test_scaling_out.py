"""Replicas on one PostgreSQL database, and fits on a Dask cluster."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from distributed import Client

from moran.v1 import fit_pb2, job_pb2
from moran_service.errors import StartupError
from moran_service.jobs import cluster as dask_cluster
from moran_service.settings import WorkerSettings
from support.rpc import Api, day, made_up
from support.servers import Process, serve, wait_until, worker


def test_replicas_that_start_together_share_everything_at_once(cluster):
    location = cluster.new_database()
    starting = [
        serve(location, "--workers", "0"),
        serve(location, "--workers", "0"),
        worker(location, "--keep-jobs", "2"),
    ]
    with ExitStack() as stack:
        with ThreadPoolExecutor() as pool:
            *servers, _ = pool.map(stack.enter_context, starting)
        one, other = (stack.enter_context(Api(server.address)) for server in servers)
        name = one.new_market(made_up(20))
        other.fit(name)
        assert one.price(name) == other.price(name)
        one.upload(name, made_up([20]))
        assert other.price(name).basis.origin == day(20)
        serving = one.fit(name).name
        assert other.price(name).basis.fit == serving

        # Newer fits of older data push out all but the serving one.
        newer = [one.fit(name, as_of=day(15)).name for _ in range(3)]
        left = other.fits.ListFitJobs(fit_pb2.ListFitJobsRequest(market=name)).fit_jobs
        assert [job.name for job in left] == [newer[2], newer[1], serving]


def test_a_fit_on_a_dask_cluster_gives_the_same_posterior(shared_servers, tmp_path):
    alone = shared_servers("sqlite")
    found = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", found]
    common += ["--dashboard-address", "127.0.0.1:0"]
    dask = [sys.executable, "-m", "dask"]
    dask_worker = [*dask, "worker", *common, "--nthreads", "1", "--no-nanny"]
    dask_worker += ["--local-directory", tmp_path]
    with (
        Process([*dask, "scheduler", *common, "--port", "0"]) as scheduler,
        Process(dask_worker),
        Process(dask_worker),
    ):
        wait_until(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]
        with (
            serve(tmp_path / "db", "--dask-scheduler", address) as server,
            Api(server.address) as api,
        ):
            name = api.new_market(made_up(40), price_floor=0, price_cap=100)
            with Client(address, timeout=100, set_as_default=False) as client:
                client.wait_for_workers(2)
                spread = api.samples(api.fit(name).name)
                tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
            assert sum(tasks.values()) > 0
            assert spread == alone.api.samples(alone.api.market(alone.fitted).serving_fit)

            scheduler.popen.kill()
            status = api.ended(api.start_fit(name)).status
            assert (status.state, "Dask" in status.error) == (job_pb2.JOB_STATE_FAILED, True)


def test_without_dask_the_command_that_installs_it_is_given(monkeypatch):
    monkeypatch.setattr(dask_cluster, "find_spec", lambda name: None)
    with pytest.raises(StartupError, match="pip install distributed"):
        dask_cluster.require_installed(WorkerSettings(dask_scheduler="tcp://127.0.0.1:8786"))
