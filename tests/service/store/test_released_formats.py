"""Databases of every released schema still open, serve, back up and restore."""

import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from sqlalchemy import select

from moran.v1 import backtest_pb2, fit_pb2, job_pb2, market_pb2
from moran_service.errors import StartupError
from moran_service.server import local_server
from moran_service.store import backup, markets, schema
from moran_service.store.database import Database
from moran_service.store.markets import Description
from support.rpc import QUICK, Api, day
from support.servers import MORAN, environment

FIXTURES = Path(__file__).parent / "fixtures"
MADE = runpy.run_path(str(FIXTURES / "make.py"))
MARKET = MADE["MARKET"]


@pytest.fixture(params=sorted(FIXTURES.glob("*.db")), ids=lambda file: file.stem)
def old(request, tmp_path):
    return shutil.copyfile(request.param, tmp_path / "old.db")


def contents(location):
    with Database(location) as database, database.read() as connection:
        return {
            table.name: connection.execute(select(table).order_by(*table.primary_key)).all()
            for table in schema.metadata.sorted_tables
            if table is not schema.probes
        }


def test_an_old_database_serves_all_that_it_holds(old):
    with local_server(old) as address, Api(address) as api:
        market = api.market(MARKET)
        assert (market.price_unit, market.covariates, market.data_version) == ("EUR", ["load"], 3)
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
        assert api.fit(MARKET).name == api.market(MARKET).serving_fit


def test_backup_and_restore_keep_every_row(old, location, tmp_path):
    untouched = old.read_bytes()
    assert backup.restore(old, location) == 1
    assert old.read_bytes() == untouched
    with Database(location) as in_use:
        assert backup.back_up(location, tmp_path / "new.db") == 1
        assert contents(tmp_path / "new.db") == contents(old)
        assert all(contents(old).values())
        with in_use.write() as connection:
            assert markets.add(connection, "next", Description())


def test_neither_overwrites_anything(old, location, tmp_path):
    backup.restore(old, location)
    with pytest.raises(StartupError, match="holds markets"):
        backup.restore(old, location)
    with pytest.raises(StartupError, match="never overwrites"):
        backup.back_up(location, old)
    with pytest.raises(StartupError, match="no database at"):
        backup.back_up(str(tmp_path / "typo.db"), tmp_path / "new.db")
    (tmp_path / "empty").touch()
    with pytest.raises(StartupError, match="not a backup"):
        backup.restore(tmp_path / "empty", str(tmp_path / "new.db"))


def test_the_commands_back_up_and_restore(old, tmp_path):
    for command, database in (("backup", old), ("restore", tmp_path / "restored.db")):
        env = environment(MORAN_DATABASE=str(database))
        subprocess.run([*MORAN, command, tmp_path / "backup.db"], env=env, check=True)
    assert contents(tmp_path / "restored.db") == contents(old)
