"""Scenarios in pages that a client with gRPC's default limit can take."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from moran.v1 import backtest_pb2, forecast_pb2
from moran_engine.auction import Period
from moran_engine.evaluation import Backtest, BacktestScenarios
from moran_engine.forecast import Model, Scenarios
from moran_service.api.messages import days as day_messages
from moran_service.errors import InvalidError
from moran_service.limits import MIB, Limits
from moran_service.store import backtests, jobs, markets, queue
from moran_service.store.codec import encode
from moran_service.store.jobs import JobRequest, Kind
from moran_service.store.markets import Description
from moran_service.usecases.answers.drawing import DayPrices
from moran_service.usecases.answers.queries import Basis
from support.rpc import all_pages, day, labels_of, made_up, made_up_periods, member, refused

MOST = Limits()
LONGEST_LABELS = tuple(f"{number:x>40}" for number in range(MOST.max_periods))


def test_pages_join_up_and_end_with_a_change(shared_servers):
    api = shared_servers("sqlite").api
    name = api.new_group(made_up_periods(13, 10, steps=4))
    api.fit(name)
    asked = {"draws": MOST.max_draws, "scenario_count": MOST.max_draws - 1}
    first = api.day(name, **asked)
    second = api.day(name, **asked, page_token=first.next_page_token)
    assert (len(second.periods), second.next_page_token) == (0, "")
    volumes = np.array([one.volumes[0] for one in (*first.scenarios, *second.scenarios)])
    assert len(volumes) == MOST.max_draws - 1
    assert volumes.mean() == pytest.approx(first.periods[0].volume.mean, rel=1e-3)
    api.upload(member(name, 1), made_up([9], seed=1))
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", "has changed", field="page_token"):
        api.day(name, **asked, page_token=first.next_page_token)


def made_up_day(labels, draws):
    """Drawn without a model, which would take a minute for so many periods."""
    periods = tuple(map(Period, labels))
    values = np.random.default_rng(0).random((draws, len(periods)))
    days = dict.fromkeys(("origin", "target", "last_curves"), date.min)
    market = SimpleNamespace(data_version=1, description=Description())
    basis = Basis(
        market=market,
        fit="",
        model=Model.ANCHORED,
        horizon=1,
        draws=draws,
        seed=0,
        notices=(),
        fit_digest="",
        **days,
    )
    scenarios = Scenarios(periods, values, values)
    return DayPrices(scenarios=scenarios, usual_periods=periods, last_prices={}, basis=basis)


def test_the_largest_summary_leaves_room_for_fewer_scenarios_or_is_refused():
    def ask(labels):
        blocks = [
            {"name": f"{row:x>64}", "periods": f"{labels[0]}-{labels[-1]}"}
            for row in range(MOST.max_bids)
        ]
        request = forecast_pb2.ForecastDayRequest(blocks=blocks, scenario_count=600)
        probabilities = np.linspace(0, 1, MOST.max_bids)
        return day_messages.answer(request, made_up_day(labels, 600), 0.9, probabilities)

    page = ask([str(number) for number in range(MOST.max_periods)])
    assert 3.9 * MIB < page.ByteSize() <= 4 * MIB
    assert page.scenarios and page.next_page_token
    with pytest.raises(InvalidError, match="ask for fewer"):
        ask(LONGEST_LABELS)


def scenario_pages(api, backtest, **request):
    request = backtest_pb2.ListBacktestScenariosRequest(backtest=backtest, **request)
    return all_pages(api.backtests.ListBacktestScenarios, request, "scenarios")


def test_a_backtest_keeps_the_scenarios_that_it_scored(api, fitted_group):
    targets = {"first_target": day(18), "last_target": day(19)}
    job = api.replay(fitted_group, **targets, horizons=[1, 2], keep_scenarios=True)
    report = job.reports[0]
    assert (report.target_count, labels_of(report.periods)) == (2, ["1", "2", "3", "4"])
    assert report.mean[0].forecaster == report.variogram[0].forecaster == "model"
    runs = scenario_pages(api, job.name, page_size=3)
    request = backtest_pb2.ListBacktestForecastsRequest(backtest=job.name)
    means = api.backtests.ListBacktestForecasts(request).forecasts
    assert len(runs) == 4
    for run, mean in zip(runs, means, strict=True):
        assert (run.origin, run.target) == (mean.origin, mean.target)
        drawn = np.nanmean(np.reshape(run.prices, (50, 4)), axis=1)
        assert np.median(drawn) == pytest.approx(mean.percentiles[49])
    with refused("FAILED_PRECONDITION", "SCENARIOS_NOT_KEPT"):
        scenario_pages(api, api.replay(fitted_group, **targets).name)
    with refused("INVALID_ARGUMENT", "INVALID_INPUT", "no bids"):
        api.start_backtest(fitted_group, **targets, bids=[{"side": 1, "price": 5, "quantity": 1}])
    with refused("INVALID_ARGUMENT", "INVALID_INPUT"):
        api.start_backtest(member(fitted_group, 1), **targets, keep_scenarios=True)


def test_the_largest_kept_scenarios_come_in_pages(idle):
    """One forecast that fills more than a page, and many whose labels do."""
    rng = np.random.default_rng(0)
    days = [
        BacktestScenarios(
            origin=date.min,
            target=date.max,
            horizon=horizon,
            periods=LONGEST_LABELS,
            prices=rng.random((1100 if horizon == 1 else 1, len(LONGEST_LABELS))),
        )
        for horizon in range(1, 202)
    ]
    settings = {"first_target": day(0), "last_target": day(0), "keep_scenarios": True}
    with idle.database.write() as connection:
        markets.add(connection, "groups/wide", Description())
        owner = markets.get(connection, "groups/wide").id
        jobs.add(connection, owner, Kind.BACKTEST, JobRequest(encode(settings), 1), "")
        job = queue.claim(connection, Kind.BACKTEST, "test", 1000)
        backtests.save(
            connection, job, Backtest(reports=(), forecasts=(), warnings=(), scenarios=days)
        )
    runs = scenario_pages(idle.api, str(job.name))
    assert runs[1].first_draw == len(runs[0].prices) // len(LONGEST_LABELS)
    received = np.concatenate([run.prices[:] for run in runs])
    assert np.array_equal(received, np.concatenate([one.prices.ravel() for one in days]))
