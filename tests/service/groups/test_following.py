"""What workers do as days arrive: live scores, their metrics, and scheduled refits."""

import numpy as np
import pytest

from moran.v1 import backtest_pb2, job_pb2
from moran_service.jobs import refitting
from moran_service.store import backup, markets, queue
from moran_service.store.jobs import Kind, State
from support.released_data import contents
from support.rpc import DEMAND, QUICK, SUPPLY, Api, all_pages, day, made_up_periods, member
from support.servers import serve, wait_until


def test_each_day_is_scored_and_again_when_a_late_period_comes(shared_server, api):
    name = api.new_group(made_up_periods(3, 14))
    api.fit(name)
    group_id = name.removeprefix("groups/")

    def metric(suffix):
        return shared_server.metric(f"moran_group_{suffix}", group=group_id)

    given = api.day(name, draws=1000, level=0.9)
    api.upload_group(name, made_up_periods(2, [14]))
    wait_until(lambda: metric("scored_days") == 1)
    assert (metric("periods"), metric("late_periods")) == (3, 1)
    without_the_third = metric("price_mae")

    api.upload_group(name, made_up_periods([3], [14]))
    wait_until(lambda: metric("price_mae") not in (None, without_the_third))
    came = np.array([period.last_price for period in api.day(name).periods])
    lower, median, upper, previous = np.transpose(
        [(p.price.lower, p.price.median, p.price.upper, p.last_price) for p in given.periods]
    )
    base = given.blocks[0].price
    expected = {
        "late_periods": 0,
        "price_mae": np.abs(median - came).mean(),
        "naive_price_mae": np.abs(previous - came).mean(),
        "price_cover_ratio": ((lower <= came) & (came <= upper)).mean(),
        "mean_price_mae": abs(base.median - came.mean()),
        "naive_mean_price_mae": abs(previous.mean() - came.mean()),
        "mean_price_cover_ratio": float(base.lower <= came.mean() <= base.upper),
    }
    assert {suffix: metric(suffix) for suffix in expected} == pytest.approx(expected)
    assert metric("posterior_age_seconds") < metric("last_curve_age_seconds")
    api.delete_curves(name, day(14), day(14))
    wait_until(lambda: metric("scored_days") == 0)


def test_a_period_has_series_only_while_its_own_fit_serves_it(shared_server, api):
    name = api.new_group(made_up_periods(2, 12), period_minutes=60)

    def shown():
        page = shared_server.scrape()
        return [n for n in (1, 2) if f'"{member(name, n).removeprefix("markets/")}"' in page]

    assert shown() == []
    api.fit(member(name, 1))
    assert shown() == [1]
    api.fit(name)
    assert shown() == []
    api.update(name, period_minutes=30)  # its own fit serves it again, but its curves have ended
    assert shown() == []


def test_a_desks_routine_is_one_push_and_one_question(api):
    name = api.new_group(made_up_periods(2, 12))
    first = api.fit(name, {**QUICK, "seed": 7})
    api.update(name, refit_days=2)
    api.upload_group(name, made_up_periods(2, [12, 13]))
    wait_until(lambda: api.day(name).basis.fit != first.name)
    refit, _ = api.fit_jobs(name)
    assert (refit.last_date, refit.settings) == (day(13), first.settings)


@pytest.mark.parametrize("grouped", [False, True])
def test_a_due_fit_is_queued_once_and_not_again_after_it_fails(idle, monkeypatch, grouped):
    api, database = idle.api, idle.database
    name = (api.new_group if grouped else api.new_market)(refit_days=1)

    def push(days, **shape):
        periods = made_up_periods(2, days, **shape)
        api.upload_group(name, periods) if grouped else api.upload(name, periods["1"])

    def look():
        with database.connect() as connection:
            market = markets.get(connection, name.removeprefix("markets/"))
        refitting.queue_if_due(database, market)
        return [job.status.state for job in api.fit_jobs(name)]

    push(9)
    push([9], sides=[DEMAND])
    assert look() == []  # a fit would fail, and be the day's only one
    push([9], sides=[SUPPLY])

    def due_while_another_worker_looks(*arguments, real=refitting._due):
        monkeypatch.undo()
        due = real(*arguments)
        assert look() == [job_pb2.JOB_STATE_QUEUED]
        return due

    monkeypatch.setattr(refitting, "_due", due_while_another_worker_looks)
    assert look() == [job_pb2.JOB_STATE_QUEUED]
    with database.write() as connection:
        queue.end(connection, queue.claim(connection, Kind.FIT, "test", 1000), State.FAILED)
    assert look() == [job_pb2.JOB_STATE_FAILED]
    push([10])
    assert look() == [job_pb2.JOB_STATE_QUEUED, job_pb2.JOB_STATE_FAILED]
    push([11])
    assert len(look()) == 2  # one at a time
    api.delete(name)


def test_a_backup_takes_a_group_whole_to_the_other_database(new_database, tmp_path):
    def everything(server, api):
        request = backtest_pb2.ListBacktestScenariosRequest(backtest=replay.name)
        return (
            api.group(name),
            api.day(name, scenario_count=5),
            api.backtest(replay.name),
            all_pages(api.backtests.ListBacktestScenarios, request, "scenarios"),
            api.upload_group(name, made_up_periods(4, [13]), request_id="a"),
            server.metric("moran_group_price_mae"),
        )

    live, moved, back = map(new_database, ("sqlite", "postgresql", "sqlite"))
    with serve(live) as server, Api(server.address) as api:
        rules = {"holidays": "JP", "closed_days": [day(20)], "time_zone": "Asia/Tokyo"}
        name = api.new_group(made_up_periods(2, 12), period_minutes=60, **rules)
        api.fit(name)
        api.upload_group(name, made_up_periods(4, [12]), period_minutes=30)
        api.upload_group(name, made_up_periods(4, [13]), request_id="a")
        replay = api.replay(name, first_target=day(13), last_target=day(13), keep_scenarios=True)
        wait_until(lambda: server.metric("moran_group_scored_days") == 2)
        before = everything(server, api)
        assert backup.back_up(live, tmp_path / "first") == 6
    backup.restore(tmp_path / "first", moved)
    with serve(moved, "--workers", "0") as server, Api(server.address) as api:
        assert everything(server, api) == before
    backup.back_up(moved, tmp_path / "second")
    backup.restore(tmp_path / "second", back)
    assert contents(back) == contents(tmp_path / "first")
