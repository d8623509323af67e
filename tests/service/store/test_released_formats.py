"""Databases and backups of every released schema still open, serve, back up and restore."""

import runpy
import shutil
import subprocess

import numpy as np
import pytest
from sqlalchemy import select, update

from moran.v1 import backtest_pb2, fit_pb2, job_pb2, market_pb2, suspect_pb2
from moran_service.errors import StartupError
from moran_service.server import local_server
from moran_service.store import backup, markets
from moran_service.store import schema as tables
from moran_service.store.database import Database
from moran_service.store.markets import Description
from support.released_data import (
    FIXTURES,
    SCHEMAS,
    assert_kept,
    assert_same_answers,
    contents,
    put_back,
)
from support.rpc import QUICK, Api, day, refused
from support.servers import MORAN, environment, serve

MADE = runpy.run_path(str(FIXTURES / "make.py"))
MARKET, GROUP = MADE["MARKET"], MADE["GROUP"]
FACTS = {"0001": {"markets": 1, "data version": 3}, "0004": {"markets": 4, "data version": 5}}

# For the tests that would do the same with any schema.
oldest_schema = pytest.mark.parametrize("schema", SCHEMAS[:1])


@pytest.fixture(params=SCHEMAS)
def schema(request):
    return request.param


@pytest.fixture
def old_backup(schema, tmp_path):
    return shutil.copyfile(FIXTURES / f"{schema}.backup", tmp_path / "old.backup")


def test_opening_keeps_every_value(schema, location):
    before = contents(put_back(schema, location))
    assert all(before.values())
    Database(location).close()
    assert_kept(before, contents(location))


def assert_serves_the_market(api, data_version):
    market = api.market(MARKET)
    assert (market.price_unit, market.covariates) == ("EUR", ["load"])
    assert market.data_version == data_version
    first = api.markets.ListCurves(market_pb2.ListCurvesRequest(market=MARKET)).curves[0]
    assert (first.date, first.prices, first.quantities) == (day(0), [10, 21, 40], [15, 11, 6])
    heading = {"request_id": "first", "price_unit": "EUR", "period_minutes": 60}
    assert api.upload(MARKET, MADE["curves"](range(14)), **heading).added_count == 28

    listed = api.fits.ListFitJobs(fit_pb2.ListFitJobsRequest(market=MARKET))
    cancelled, anchored, paper = listed.fit_jobs
    assert cancelled.status.state == job_pb2.JOB_STATE_CANCELLED
    assert api.start_fit(MARKET, QUICK, request_id="first") == anchored.name
    assert (paper.as_of, paper.settings.priors.p.uniform.high) == (day(12), 0.9)
    for job in (anchored, paper):
        for summary in job.posteriors[0].parameters:
            values = [getattr(draw, summary.parameter) for draw in api.samples(job.name)]
            assert summary.mean == pytest.approx(np.mean(values))
        assert 10 <= api.price(MARKET, fit=job.name).price.median <= 40

    request = backtest_pb2.ListBacktestJobsRequest(market=MARKET)
    (replay,) = api.backtests.ListBacktestJobs(request).backtest_jobs
    assert (replay.reports[0].target_count, replay.settings.bids[0].price) == (2, 30)
    request = backtest_pb2.ListBacktestForecastsRequest(backtest=replay.name)
    assert len(api.backtests.ListBacktestForecasts(request).forecasts[0].percentiles) == 99


def assert_serves_the_group(api):
    forecast = api.day(GROUP)
    assert (forecast.basis.fit, forecast.basis.target) == (api.group(GROUP).serving_fit, day(15))
    early, late = (period.price.median for period in forecast.periods)
    assert 20 <= early <= 80 and 120 <= late <= 180

    # Each job's warnings are compared with the release's answers. So there must be some.
    request = backtest_pb2.ListBacktestJobsRequest(market=GROUP)
    queued, of_store, of_days = api.backtests.ListBacktestJobs(request).backtest_jobs
    for job in (of_store, of_days, api.job(forecast.basis.fit)):
        stored = [("unspecified", text) for text in job.status.warnings]
        assert [(one.code, one.message) for one in job.status.notices] == stored != []

    assert queued.settings.plan.volume.outside_price == 200
    request = backtest_pb2.WatchBacktestJobRequest(name=queued.name)
    *_, ended = api.backtests.WatchBacktestJob(request)
    assert [report.target_count for report in ended.plan_reports] == [1], ended.status


def assert_knows_what_is_confirmed(api):
    request = suspect_pb2.ListSuspectsRequest(market=MADE["EVENING"])
    assert [suspect.date for suspect in api.suspects.ListSuspects(request).suspects] == [day(4)]


def assert_serves_all(schema, location):
    with local_server(location) as address, Api(address) as api:
        assert_serves_the_market(api, FACTS[schema]["data version"])
        if schema != "0001":
            assert_same_answers(schema, api)
            assert_knows_what_is_confirmed(api)
            assert_serves_the_group(api)
        assert api.fit(MARKET).name == api.market(MARKET).serving_fit


def test_an_old_database_serves_all_that_it_holds(schema, location):
    assert_serves_all(schema, put_back(schema, location))


def test_a_restored_backup_has_every_value_of_its_database(schema, old_backup, location, tmp_path):
    """So it serves as that database does."""
    backup.restore(old_backup, location)
    assert_kept(contents(put_back(schema, str(tmp_path / "left.db"))), contents(location))


@pytest.mark.parametrize("schema", SCHEMAS[-1:])
def test_a_restored_backup_serves_and_takes_new_jobs(schema, old_backup, new_database):
    """On PostgreSQL, whose counters of ids are not among the values."""
    backup.restore(old_backup, location := new_database("postgresql"))
    assert_serves_all(schema, location)


def test_backup_and_restore_keep_every_value(schema, old_backup, location, tmp_path):
    untouched, count = old_backup.read_bytes(), FACTS[schema]["markets"]
    assert backup.restore(old_backup, location) == count
    assert old_backup.read_bytes() == untouched
    with Database(location) as in_use:
        assert backup.back_up(location, tmp_path / "new.db") == count
        assert_kept(contents(old_backup), contents(tmp_path / "new.db"))
        with in_use.write() as connection:
            assert markets.add(connection, "next", Description())


@oldest_schema
def test_neither_overwrites_anything(old_backup, location, tmp_path):
    backup.restore(old_backup, location)
    with pytest.raises(StartupError, match="holds markets"):
        backup.restore(old_backup, location)
    with pytest.raises(StartupError, match="never overwrites"):
        backup.back_up(location, old_backup)
    with pytest.raises(StartupError, match="no database at"):
        backup.back_up(str(tmp_path / "typo.db"), tmp_path / "new.db")
    (tmp_path / "empty").touch()
    with pytest.raises(StartupError, match="not a backup"):
        backup.restore(tmp_path / "empty", str(tmp_path / "new.db"))


@oldest_schema
def test_the_commands_back_up_and_restore(schema, tmp_path):
    live = put_back(schema, str(tmp_path / "live.db"))
    before = contents(live)
    for command, database in (("backup", live), ("restore", tmp_path / "restored.db")):
        env = environment(MORAN_DATABASE=str(database))
        subprocess.run([*MORAN, command, tmp_path / "backup.db"], env=env, check=True)
    assert_kept(before, contents(tmp_path / "restored.db"))


@oldest_schema
def test_a_setting_that_the_release_did_not_store_takes_its_default(schema, location):
    """So a retry of a request to the old release still finds its job."""
    with Database(put_back(schema, location)) as database, database.write() as connection:
        first = tables.jobs.c.request_id == "first"
        stored = connection.scalar(select(tables.jobs.c.settings).where(first))
        del stored["seed"], stored["abc"]["chains"]
        connection.execute(update(tables.jobs).where(first).values(settings=stored))
    with serve(location, "--workers", "0") as server, Api(server.address) as api:
        assert api.start_fit(MARKET, QUICK, request_id="first") == api.market(MARKET).serving_fit
        with refused("INVALID_ARGUMENT", "REQUEST_ID_REUSED"):
            api.start_fit(MARKET, {**QUICK, "seed": 1}, request_id="first")
