"""Backtests in money."""

import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sqlalchemy import func, select

import moran
from moran.v1 import backtest_pb2
from moran_service.store import schema
from moran_service.store.database import Database
from support import toy_market
from support.desk import QUICK, QUICK_FLAGS
from support.rpc import all_pages, new_id

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")
once = pytest.mark.parametrize("shared_server", ["sqlite"], indirect=True)

DAYS = "2024-08-01", "2024-08-03"
FLAGS = f"--from {DAYS[0]} --to {DAYS[1]} --draws 50 {' '.join(QUICK_FLAGS)}"
VOLUME = moran.FlexibleVolume("buy", 100, {"": (1, 500)}, outside_price=15)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_stores_plans_add_up_to_its_reported_profit(api, run, group):
    files = "--plans plans.csv --profits profits.csv --plot out.svg"
    said = run(f"backtest {group.id} {FLAGS} --storage 500,3000,0.9 {files}").stdout
    name = said.partition(":")[0]
    (report,) = json.loads(run(f"jobs show {name} --json").stdout)["planReports"]
    assert (report["horizon"], report["cashUnit"]) == (1, "JPY")
    assert report["verdict"] in said
    assert "Cumulative profit" in Path("out.svg").read_text()

    plans, daily = (rows(Path(file).read_text()) for file in ("plans.csv", "profits.csv"))
    assert [(row["date"], row["period"]) for row in plans] == [
        (f"2024-08-0{day}", period) for day in "123" for period in "1234"
    ]
    paid = sum(6000 * float(row["quantity"]) * float(row["cleared_price"]) for row in plans)
    totals = {
        row["strategy"]: float(row["profit"]) for row in rows(run(f"jobs show {name} --csv").stdout)
    }
    assert 0 != -paid == pytest.approx(totals["model"])
    assert totals == pytest.approx({key: sum(float(row[key]) for row in daily) for key in totals})
    assert len(totals) == 4

    request = backtest_pb2.ListBacktestPlansRequest(backtest=name, page_size=2)
    assert len(api.backtests.ListBacktestPlans(request).plans) == 2
    paged = all_pages(api.backtests.ListBacktestPlans, request, "plans")
    assert [plan.target for plan in paged] == [row["date"] for row in daily]


@once
def test_a_volume_is_drawn_against_the_price_taker_at_any_horizons(run, market):
    run(f"backtest {market.id} {FLAGS} --sell 50 --horizons 1,3,8 --plans out.csv --plot out.svg")
    plans = rows(Path("out.csv").read_text())
    assert [(row["horizon"], row["quantity"]) for row in plans[:3]] == [
        (horizon, "-100.0") for horizon in "138"
    ]
    assert "Cumulative gain over the price taker" in Path("out.svg").read_text()


@once
def test_without_a_plan_the_horizons_are_as_ever_and_there_are_no_plans(market):
    job = market.backtest(DAYS[1], DAYS[1], draws=20, **QUICK).wait()
    assert (list(job.reports), job.plan, job.plan_reports) == ([1, 3, 8], None, {})
    with pytest.raises(moran.FailedPreconditionError, match="made no plans"):
        job.plans()


def test_a_day_without_a_trade_has_no_price(client):
    market = client.market(new_id())
    market.push(toy_market.still({1.0: 10.0}, {9.0: 10.0}, days=12))
    plan = moran.FlexibleVolume("buy", 1, outside_price=2)
    job = market.backtest(DAYS[1], DAYS[1], draws=20, plan=plan, **QUICK).wait()
    assert job.plans().to_dict()["cleared_price"] == [None]


def test_past_bids_are_replayed_compared_and_deleted_but_never_sent_back(client, shared_server):
    market, own = client.market(new_id()), toy_market.own_bids(toy_market.bids(20), 3210.5)
    market.push(toy_market.bids(20), price_unit="EUR/MWh", quantity_unit="MWh")

    def start(request_id, plan=VOLUME, **more):
        return market.backtest(*DAYS, draws=20, plan=plan, request_id=request_id, **more, **QUICK)

    usual, job = start("usual").wait(), start("own", own_bids=own).wait()
    assert (job.plan, job.message.without_own_bids) == (VOLUME, True)
    assert "3210" not in str(job.message)
    assert np.all(job.plans()["cleared_price"] < usual.plans()["cleared_price"])

    market.update(price_unit="USD/MWh")
    assert start("own", own_bids=own).name == job.name
    for other in (
        {},
        {"own_bids": own | {"quantity": own["quantity"] + 1}},
        {"own_bids": own, "plan": replace(VOLUME, total=99)},
    ):
        with pytest.raises(moran.InvalidArgumentError, match="request_id was used before"):
            start("own", **other)

    def stored(one, table):
        count = select(func.count()).where(table.c.job_id == int(one.name.rpartition("/")[2]))
        location = shared_server.popen.args[shared_server.popen.args.index("--database") + 1]
        with Database(location) as database, database.read() as connection:
            return connection.scalar(count)

    assert (stored(job, schema.backtest_own_bids), stored(job, schema.backtest_plans)) == (1, 3)
    job.delete()
    assert (stored(job, schema.backtest_own_bids), stored(job, schema.backtest_plans)) == (0, 0)
    market.delete()
    assert stored(usual, schema.backtest_plans) == 0
