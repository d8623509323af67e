"""Nothing acknowledged is lost, and nothing half done is kept, whichever process dies."""

import signal
import threading

import grpc
import psutil
import pytest

from moran.v1 import fit_pb2, job_pb2, market_pb2
from support.rpc import ENDLESS, QUICK, Api, made_up, made_up_periods, member, refused
from support.servers import has_ended, moran_after, serve, signalling_itself, wait_until, worker

NO_WORKERS = ("--workers", "0")
SHORT_LEASE = ("--lease-seconds", "1")


def test_a_server_killed_as_it_writes_an_upload_keeps_none_of_it(location):
    dying = signalling_itself("moran_service.store.curves", "put", "SIGKILL")
    with serve(location, *NO_WORKERS, launcher=dying) as server, Api(server.address) as api:
        name = api.new_market()
        with pytest.raises(grpc.RpcError):
            api.upload(name, made_up(300, steps=600), request_id="r")
        assert server.popen.wait() == -signal.SIGKILL
    with serve(location, *NO_WORKERS) as server, Api(server.address) as api:
        assert not api.markets.ListCurves(market_pb2.ListCurvesRequest(market=name)).curves
        assert api.upload(name, made_up(300, steps=600), request_id="r").added_count == 600


@pytest.mark.parametrize("of_a_group", [False, True], ids=["market", "group"])
def test_a_job_whose_workers_are_killed_ends_with_the_same_posterior(location, of_a_group):
    deaths = [
        signalling_itself("moran_service.jobs.attempt", "Attempt.advance", "SIGKILL"),  # in the fit
        signalling_itself("moran_service.store.fits", "save", "SIGKILL"),  # before the commit
    ]
    with serve(location, *NO_WORKERS) as server, Api(server.address) as api:
        name = api.new_group(made_up_periods(3, 20)) if of_a_group else api.new_market(made_up(20))
        market = member(name, 2) if of_a_group else name
        job = api.start_fit(name)
        for attempt, dying in enumerate(deaths, 1):
            with worker(location, *SHORT_LEASE, launcher=dying) as doomed:
                assert doomed.popen.wait() == -signal.SIGKILL
            status = api.job(job).status
            assert (status.state, status.attempts) == (job_pb2.JOB_STATE_RUNNING, attempt)
            with refused("FAILED_PRECONDITION", "NO_FIT"):
                api.price(market)
        with worker(location):
            assert api.ended(job).status.attempts == 3
            price = api.price(market).price
            assert api.samples(job) == api.samples(api.fit(name).name)
            assert api.price(market).price == price


def test_a_server_killed_between_the_periods_of_an_upload_keeps_none_of_them(location):
    dying_at_the_third_period = moran_after("""
import signal
from moran_service.usecases.data.uploads import Uploads

def apply(self, connection, market, *arguments, real=Uploads.apply):
    result = real(self, connection, market, *arguments)
    if market.name.endswith("-3"):
        signal.raise_signal(signal.SIGKILL)
    return result

Uploads.apply = apply
""")
    more = made_up_periods(4, range(8, 12), seed=1)  # replaces days, adds days and adds markets
    with (
        serve(location, *NO_WORKERS, launcher=dying_at_the_third_period) as server,
        Api(server.address) as api,
    ):
        name = api.new_group(made_up_periods(2, 10))
        before = api.group(name)
        with pytest.raises(grpc.RpcError):
            api.upload_group(name, more, request_id="r")
        assert server.popen.wait() == -signal.SIGKILL
    with serve(location, *NO_WORKERS) as server, Api(server.address) as api:
        assert api.group(name) == before
        with refused("NOT_FOUND", "MARKET_NOT_FOUND"):
            api.market(member(name, 3))
        periods = api.upload_group(name, more, request_id="r").periods
        counts = [(period.added_count, period.replaced_count) for period in periods]
        assert counts == [(4, 4), (4, 4), (8, 0), (8, 0)]


def test_a_job_that_keeps_killing_its_worker_fails_and_the_next_one_runs(tmp_path):
    with (
        serve(tmp_path / "db", "--attempts", "2", fresh=True) as server,
        Api(server.address) as api,
    ):
        name = api.new_market(made_up(20))
        job = api.start_fit(name, ENDLESS)
        for attempt in (1, 2):
            psutil.Process(server.wait_for("job_started", attempt)["pid"]).kill()
        status = api.ended(job).status
        assert (status.state, status.attempts) == (job_pb2.JOB_STATE_FAILED, 2)
        assert "signal 9" in status.error
        assert api.fit(name).posteriors


def test_a_killed_server_leaves_no_process_and_loses_nothing(tmp_path):
    with serve(tmp_path / "db", fresh=True) as server, Api(server.address) as api:
        name = api.new_market(made_up(20))
        api.fit(name)
        before = api.price(name)
        endless, queued = api.start_fit(name, ENDLESS), api.start_fit(name, {**QUICK, "seed": 1})
        server.wait_for("job_started", 2)
        (child,) = server.children()
        server.stop(signal.SIGKILL)
        wait_until(lambda: has_ended(child))
    with serve(tmp_path / "db") as server, Api(server.address) as api:
        wait_until(lambda: api.job(endless).status.attempts == 2)
        assert api.price(name) == before
        api.cancel(endless)
        assert api.ended(queued).status.state == job_pb2.JOB_STATE_SUCCEEDED


def test_sigterm_drains_calls_and_hands_jobs_back(tmp_path):
    go_on = threading.Event()
    with (
        serve(tmp_path / "db", "--drain-seconds", "200", fresh=True) as server,
        Api(server.address) as api,
    ):
        name = api.new_market(made_up(20))
        job = api.start_fit(name, ENDLESS)
        server.wait_for("job_started")
        (child,) = server.children()

        def slowly():
            yield market_pb2.UploadCurvesRequest(market=name, curves=made_up([20]))
            go_on.wait()
            yield market_pb2.UploadCurvesRequest(curves=made_up([21]))

        upload = api.markets.UploadCurves.future(slowly())
        wait_until(
            lambda: server.metric("grpc_server_started_total", grpc_method="UploadCurves") == 2
        )
        watch = api.fits.WatchFitJob(fit_pb2.WatchFitJobRequest(name=job))
        next(watch)
        server.popen.send_signal(signal.SIGTERM)
        with refused("UNAVAILABLE", "SHUTTING_DOWN"):
            list(watch)
        wait_until(lambda: server.metric("moran_serving") == 0)
        go_on.set()
        assert upload.result().added_count == 4
        assert (server.popen.wait(), has_ended(child)) == (0, True)
    with serve(tmp_path / "db", *NO_WORKERS) as server, Api(server.address) as api:
        assert api.market(name).demand.day_count == 22
        assert api.job(job).status.state == job_pb2.JOB_STATE_QUEUED
        with worker(tmp_path / "db") as process:
            process.wait_for("job_started")
            assert process.stop() == 0
        assert api.job(job).status.state == job_pb2.JOB_STATE_QUEUED
