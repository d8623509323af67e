"""A frozen worker holds up no upload, keeps no job, and overwrites nothing when it wakes."""

import signal

import pytest

from moran.v1 import job_pb2, market_pb2
from moran_service.store import freeze_timer
from support.rpc import Api, day, made_up, made_up_periods, member, refused
from support.servers import moran_after, serve, signalling_itself, wait_until, worker

NO_WORKERS = ("--workers", "0")
SHORT_LEASE, LONG_LEASE = ("--lease-seconds", "1"), ("--lease-seconds", "1000")
FREEZING_AFTER_EVERY_LOCK = moran_after("""
import signal
from sqlalchemy import Engine, event
from moran_service import logs

@event.listens_for(Engine, "after_cursor_execute")
def freeze(connection, cursor, statement, *_):
    if statement.startswith(("INSERT", "UPDATE", "DELETE")) or " FOR " in statement:
        logs.info("ran", statement=statement)
        signal.raise_signal(signal.SIGSTOP)
""")
FREEZING_IN_A_WRITE = signalling_itself("moran_service.store.fits", "save", "SIGSTOP")
FREEZING_BEFORE_SAVING = moran_after("""
import signal
from moran_service.store import fits

def freezing(*arguments, real=fits.save, **keywords):
    signal.raise_signal(signal.SIGSTOP)
    return real(*arguments, **keywords)

fits.save = freezing
""")

with_a_freeze_timer = pytest.mark.skipif(not freeze_timer.AVAILABLE, reason="needs Linux's timers")


def test_on_postgresql_an_upload_passes_a_worker_frozen_after_any_statement(cluster):
    location = cluster.new_database()
    with serve(location, *NO_WORKERS) as server, Api(server.address) as api:
        name = api.new_market(made_up(20))
        backtest = api.start_backtest(name, first_target=day(19), last_target=day(19))
        fits = [api.start_fit(name, as_of=day(17)) for _ in range(2)]
        flags = (*LONG_LEASE, "--keep-jobs", "1")
        with worker(location, *flags, launcher=FREEZING_AFTER_EVERY_LOCK) as process:

            def all_done():
                if process.has_frozen():
                    # It takes every lock that a real one does, but lets the scoring come to an end.
                    checked = api.upload(name, made_up([18, 19], seed=1), validate_only=True)
                    assert checked.replaced_count == 4
                    process.popen.send_signal(signal.SIGCONT)
                return (
                    len(process.events("job_ended")) == 3 and "SET scored_revision" in process.log
                )

            wait_until(lambda: all_done() and server.metric("moran_market_scored_days") == 2)
        assert api.market(name).serving_fit == fits[1]
        assert api.backtest(backtest).status.state == job_pb2.JOB_STATE_SUCCEEDED
    for table in ("posteriors", "backtest_forecasts", "scores"):
        assert f"INSERT INTO {table}" in process.log


def test_the_same_holds_for_a_group_and_its_members(cluster):
    location = cluster.new_database()
    with serve(location, *NO_WORKERS) as server, Api(server.address) as api:
        group = api.new_group(made_up_periods(2, 20), refit_days=2)
        api.start_backtest(group, first_target=day(19), last_target=day(19), keep_scenarios=True)
        api.start_fit(group, as_of=day(17))  # which leaves two days to score, and a refit due
        with worker(location, *LONG_LEASE, launcher=FREEZING_AFTER_EVERY_LOCK) as process:

            def all_done():
                if process.has_frozen():
                    others = made_up_periods([1, 3], [19], seed=1)  # the third period is new
                    assert api.upload_group(group, others, validate_only=True).periods
                    assert api.upload(member(group, 1), others["1"], validate_only=True).market
                    process.popen.send_signal(signal.SIGCONT)
                return len(process.events("job_ended")) == 3 and "INTO day_scores" in process.log

            wait_until(all_done)
        assert {event["state"] for event in process.events("job_ended")} == {"succeeded"}
    for table in ("posteriors", "backtest_scenarios", "jobs"):
        assert f"INSERT INTO {table}" in process.log


def test_a_worker_frozen_in_a_write_loses_its_job_with_its_lease(location):
    if location.endswith(".db") and not freeze_timer.AVAILABLE:
        pytest.skip("needs Linux's timers")
    with serve(location, *NO_WORKERS) as server, Api(server.address) as api:
        name = api.new_market(made_up(20))
        job = api.start_fit(name)
        with worker(location, *SHORT_LEASE, launcher=FREEZING_IN_A_WRITE) as frozen:
            wait_until(frozen.has_frozen)
            assert api.upload(name, made_up([20])).added_count == 2
            with worker(location):
                ended = api.ended(job)
    assert (ended.status.state, ended.last_date) == (job_pb2.JOB_STATE_SUCCEEDED, day(20))


@with_a_freeze_timer
def test_on_sqlite_a_write_that_is_only_slow_is_left_alone(tmp_path):
    slow = moran_after("""
import time
from moran_service.store import fits, freeze_timer

def slowly(*arguments, real=fits.save, **keywords):
    time.sleep(freeze_timer._SECONDS + 1)
    return real(*arguments, **keywords)

fits.save = slowly
""")
    with serve(tmp_path / "db", *NO_WORKERS) as server, Api(server.address) as api:
        api.start_fit(api.new_market(made_up(20)))
        with worker(tmp_path / "db", launcher=slow) as process:
            assert process.wait_for("job_ended")["state"] == "succeeded"


def test_a_market_deleted_under_a_worker_that_is_saving_is_gone_whole(cluster):
    location = cluster.new_database()
    with serve(location, *NO_WORKERS) as server, Api(server.address) as api:
        name = api.new_market(made_up(20))
        job = api.start_fit(name)
        with worker(location, *LONG_LEASE, launcher=FREEZING_BEFORE_SAVING) as process:
            wait_until(process.has_frozen)
            deleting = api.markets.DeleteMarket.future(market_pb2.DeleteMarketRequest(name=name))
            wait_until(lambda: cluster.waiting_for_locks(location))
            process.popen.send_signal(signal.SIGCONT)
            deleting.result()
            # A deadlock would have cost one of the two its transaction.
            assert process.wait_for("job_ended")["state"] == "succeeded"
        with refused("NOT_FOUND", "JOB_NOT_FOUND"):
            api.job(job)


def test_a_stalled_worker_cannot_overwrite_a_newer_attempt(cluster):
    location = cluster.new_database()
    stalling = signalling_itself("moran_engine.forecast", "fit_group", "SIGSTOP")
    with serve(location, *NO_WORKERS) as server, Api(server.address) as api:
        name = api.new_market(made_up(20))
        job = api.start_fit(name)
        with worker(location, *SHORT_LEASE, launcher=stalling) as old:
            wait_until(old.has_frozen)
            api.upload(name, made_up([20]))
            with worker(location, *LONG_LEASE, launcher=stalling) as new:
                wait_until(new.has_frozen)
                old.popen.send_signal(signal.SIGCONT)
                old.wait_for("job_abandoned")
                assert api.job(job).status.state == job_pb2.JOB_STATE_RUNNING
                new.popen.send_signal(signal.SIGCONT)
                status = api.ended(job).status
        assert (status.attempts, status.data_version) == (2, 2)
        assert status.state == job_pb2.JOB_STATE_SUCCEEDED
