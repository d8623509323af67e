"""Replicas on one PostgreSQL database, and fits on a Dask cluster."""

import json
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from distributed import Client
from joblib import Parallel, delayed

from moran.v1 import fit_pb2
from moran_engine.evaluation import BacktestSettings, backtest, backtest_days, backtesting
from moran_engine.forecast import FitSettings
from moran_service.errors import StartupError
from moran_service.jobs import cluster as dask_cluster
from moran_service.settings import WorkerSettings
from support import auctions
from support.days import group_of
from support.rpc import Api, day, made_up, made_up_periods, member
from support.servers import Process, serve, wait_until, worker


def test_replicas_that_start_together_share_everything_at_once(cluster):
    location = cluster.new_database()
    starting = [
        serve(location, "--workers", "0", fresh=True),
        serve(location, "--workers", "0", fresh=True),
        worker(location, "--keep-jobs", "2", fresh=True),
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

        group = one.new_group(made_up_periods(2, 20))
        other.fit(group)
        before = other.day(group), other.price(member(group, 1))
        assert one.day(group) == before[0]
        one.upload(member(group, 2), made_up([19], seed=1))
        assert other.day(group) == one.day(group) != before[0]
        one.upload(member(group, 2), made_up([20]))  # half of the periods: the origin moves
        assert other.price(member(group, 1)).basis.origin == day(20) != before[1].basis.origin


DASK = [sys.executable, "-m", "dask"]
DASK_WITHOUT_MORAN = [
    sys.executable,
    "-c",
    "import sys; sys.modules['moran_engine'] = None; from dask.__main__ import main; main()",
]


@contextmanager
def dask_processes(folder, scheduler, *workers):
    """The address of a Dask scheduler with its workers, each a process of the given command."""
    found = folder / "scheduler.json"
    common = ["--host", "127.0.0.1", "--scheduler-file", found]
    common += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    working = ["worker", *common, "--nthreads", "1", "--no-nanny", "--local-directory", folder]
    with ExitStack() as stack:
        # A fork would have the engine loaded already.
        stack.enter_context(Process([*scheduler, "scheduler", *common, "--port", "0"], fresh=True))
        for dask in workers:
            stack.enter_context(Process([*dask, *working], fresh=True))
        wait_until(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]
        with Client(address, timeout=100, set_as_default=False) as client:
            client.wait_for_workers(len(workers))
        yield address


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with dask_processes(tmp_path_factory.mktemp("dask"), DASK, DASK, DASK) as address:
        yield address


@pytest.mark.parametrize(
    ("place", "commands"),
    [("scheduler", [DASK_WITHOUT_MORAN, DASK]), ("workers", [DASK, DASK_WITHOUT_MORAN])],
)
def test_a_part_of_the_cluster_without_moran_is_named_before_any_work(tmp_path, place, commands):
    with (
        dask_processes(tmp_path, *commands) as address,
        pytest.raises(dask_cluster.ClusterError, match=f"Dask {place} cannot import Moran"),
        dask_cluster.simulators(WorkerSettings(dask_scheduler=address)),
    ):
        pass


def test_a_fit_on_a_dask_cluster_gives_the_same_posterior(shared_servers, scheduler, tmp_path):
    def tasks_done():
        with Client(scheduler, timeout=100, set_as_default=False) as client:
            return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    alone, before = shared_servers("sqlite"), tasks_done()
    with (
        serve(tmp_path / "db", "--dask-scheduler", scheduler) as server,
        Api(server.address) as api,
    ):
        name = api.new_market(made_up(40), price_floor=0, price_cap=100)
        spread = api.samples(api.fit(name).name)
    assert tasks_done() > before
    assert all(json.loads(line) for line in server.log.splitlines())
    assert spread == alone.api.samples(alone.api.market(alone.fitted).serving_fit)


def test_a_batch_that_does_not_come_back_ends_the_job(scheduler, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_BATCH_SECONDS", 0.2)
    with (
        pytest.raises(dask_cluster.ClusterError),
        dask_cluster.simulators(WorkerSettings(dask_scheduler=scheduler)) as workers,
    ):
        Parallel(workers)([delayed(time.sleep)(5)])


def test_a_scheduler_that_does_not_answer_ends_the_job(monkeypatch):
    monkeypatch.setattr(dask_cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings = WorkerSettings(dask_scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(dask_cluster.ClusterError), dask_cluster.simulators(settings):
            pass


def test_without_dask_the_command_that_installs_it_is_given(monkeypatch):
    monkeypatch.setattr(dask_cluster, "find_spec", lambda name: None)
    with pytest.raises(StartupError, match="pip install distributed"):
        dask_cluster.require_installed(WorkerSettings(dask_scheduler="tcp://127.0.0.1:8786"))


@pytest.mark.parametrize("periods", [1, 3])
def test_a_backtest_forecasts_on_the_cluster_with_the_same_result(scheduler, periods, monkeypatch):
    group = group_of(np.random.default_rng(0).normal(20, 2, (40, periods)))
    history, replay = (
        (group, backtest_days) if periods > 1 else (*group.histories.values(), backtest)
    )
    fit = FitSettings(abc=auctions.QUICK)
    days = {"first_target": auctions.day(36), "last_target": auctions.day(39), "refit_days": 2}
    settings = BacktestSettings(**days, horizons=(1,), draws=50, fit=fit)
    alone = replay(history, settings)
    monkeypatch.setattr(backtesting, "predict_day", None)  # so that this process cannot forecast
    with dask_cluster.simulators(WorkerSettings(dask_scheduler=scheduler)) as workers:
        spread = replay(history, settings, workers=workers)
    assert (spread.reports, spread.forecasts) == (alone.reports, alone.forecasts)
