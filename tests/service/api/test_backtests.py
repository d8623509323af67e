import pytest

from moran.v1 import backtest_pb2 as pb
from moran.v1 import forecast_pb2, job_pb2
from support.rpc import DEMAND, ENDLESS, QUICK, all_pages, day, made_up, refused
from support.servers import wait_until

SETTINGS = {"first_target": day(20), "last_target": day(24), "fit": QUICK, "draws": 50}


def start(api, market, request_id="", **settings):
    request = pb.CreateBacktestJobRequest(
        market=market, settings=SETTINGS | settings, request_id=request_id
    )
    return api.backtests.CreateBacktestJob(request)


def test_a_backtest_reports_scores_and_the_forecasts_that_live_calls_give(api):
    name = api.new_market(made_up(25))
    bids = [{"side": DEMAND, "price": 60, "quantity": 5}]
    job = start(api, name, "once", horizons=[2, 1], bids=bids)
    assert start(api, name, "once", horizons=[2, 1], bids=bids).name == job.name
    *_, job = api.backtests.WatchBacktestJob(pb.WatchBacktestJobRequest(name=job.name))
    assert job.status.state == job_pb2.JOB_STATE_SUCCEEDED, job.status.error
    assert (job.settings.refit_days, job.settings.bids[0].price) == (28, 60)
    assert [(report.horizon, report.target_count) for report in job.reports] == [(1, 5), (2, 5)]
    model, rival, *_ = job.reports[0].scores
    assert (model.forecaster, rival.forecaster) == ("model", "last-curve")
    assert (model.HasField("mae_test"), model.pointwise_band.level) == (False, 0.95)

    request = pb.ListBacktestForecastsRequest(backtest=job.name, page_size=3)
    forecasts = all_pages(api.backtests.ListBacktestForecasts, request, "forecasts")
    assert [(f.target, f.horizon) for f in forecasts] == [
        (day(index), horizon) for index in range(20, 25) for horizon in (1, 2)
    ]
    errors = [abs(f.percentiles[49] - f.realised_price) for f in forecasts if f.horizon == 1]
    assert model.price_mae == pytest.approx(sum(errors) / 5)
    api.fit(name, as_of=day(18))
    query = {"market": name, "as_of": day(23), "draws": 50}
    live = forecast_pb2.ForecastIntersectionRequest(query=query, bids=bids)
    median = api.forecasts.ForecastIntersection(live).price.median
    assert forecasts[-2].percentiles[49] == pytest.approx(median)

    listing = pb.ListBacktestJobsRequest(market=name)
    assert list(api.backtests.ListBacktestJobs(listing).backtest_jobs) == [job]
    api.backtests.DeleteBacktestJob(pb.DeleteBacktestJobRequest(name=job.name))
    assert not api.backtests.ListBacktestJobs(listing).backtest_jobs


def test_a_long_backtest_does_not_starve_fits_and_cancelling_one_disturbs_no_other(api):
    name = api.new_market(made_up(25))
    request = pb.GetBacktestJobRequest(name=start(api, name, fit=ENDLESS).name)

    def status():
        return api.backtests.GetBacktestJob(request).status

    wait_until(lambda: status().simulations)
    assert api.fit(name).posteriors
    endless = api.start_fit(name, ENDLESS)
    wait_until(lambda: api.job(endless).status.attempts)
    api.cancel(endless)
    before = status().simulations
    wait_until(lambda: status().simulations > before)
    cancelled = api.backtests.CancelBacktestJob(pb.CancelBacktestJobRequest(name=request.name))
    assert (cancelled.status.state, cancelled.status.attempts) == (job_pb2.JOB_STATE_CANCELLED, 1)
    with refused("FAILED_PRECONDITION", "JOB_NOT_SUCCEEDED"):
        api.backtests.ListBacktestForecasts(pb.ListBacktestForecastsRequest(backtest=request.name))


def test_a_backtest_that_cannot_begin_is_refused_at_once(api, fitted):
    with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA", day(39)):
        start(api, fitted, first_target=day(50), last_target=day(60))
    with refused("INVALID_ARGUMENT", "INVALID_FIELD", field="settings.last_target"):
        start(api, fitted, last_target="")
    with refused("INVALID_ARGUMENT", "PRICE_OUT_OF_RANGE", field="settings.bids[0].price"):
        start(api, fitted, bids=[{"side": DEMAND, "price": 101, "quantity": 1}])
