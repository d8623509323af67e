import resource
import sys
import threading

import psutil
import pytest

from moran.v1 import backtest_pb2, fit_pb2, forecast_pb2, market_pb2
from support.rpc import DEMAND, QUICK, Api, day, made_up, refused
from support.servers import serve, wait_until

HUGE = 2**31 - 1
SMALL = {
    "MAX_MARKETS": 5,
    "MAX_STEPS": 3000,
    "MAX_DAYS": 50,
    "MAX_HISTORY_STEPS": 5000,
    "MAX_UPLOAD_MIB": 1,
    "MAX_COVARIATES": 1,
    "MAX_KNOWN_VALUES": 3,
    "MAX_QUEUED_JOBS": 1,
    "MAX_BACKTEST_FORECASTS": 5,
    "MAX_CALLS": 3,
    "MAX_WATCHES": 2,
    "WORKERS": 0,
}


def too_large(limit):
    return refused(
        "INVALID_ARGUMENT", "LIMIT_EXCEEDED", f"--{limit.replace('_', '-')}", limit=limit
    )


def no_room(limit, reason="LIMIT_EXCEEDED"):
    return refused("RESOURCE_EXHAUSTED", reason, limit=limit)


def backtest(api, market, **settings):
    settings = {"first_target": day(15), "last_target": day(19), **settings}
    request = backtest_pb2.CreateBacktestJobRequest(market=market, settings=settings)
    return api.backtests.CreateBacktestJob(request)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    env = {f"MORAN_{name}": str(value) for name, value in SMALL.items()}
    with serve(tmp_path_factory.mktemp("small") / "db", env=env) as server:
        yield server


def test_what_a_server_holds_is_bounded(small):
    with Api(small.address) as api:
        name = api.new_market(made_up(20))
        with too_large("max_steps"):
            api.upload(name, made_up(1, steps=3001))
        with too_large("max_upload_mib"):
            api.upload(name, made_up(15, steps=3000))
        with no_room("max_days"):
            api.upload(name, made_up(range(20, 51)))
        with no_room("max_history_steps"):
            api.upload(name, made_up(2, steps=3000))
        with no_room("max_covariates"):
            api.set_known(name, [{"date": day(0), "covariate": c, "value": 1} for c in "ab"])
        values = [{"date": day(index), "covariate": "a", "value": 1} for index in range(4)]
        api.set_known(name, values[:3])
        with no_room("max_known_values"):
            api.set_known(name, values[3:])
        with too_large("max_backtest_forecasts"):
            backtest(api, name)
        job = api.start_fit(name, request_id="r")
        with no_room("max_queued_jobs"):
            api.start_fit(name)
        assert api.start_fit(name, request_id="r") == job
        api.cancel(job)
        assert api.market(name).data_version == 2
        others = []
        with no_room("max_markets"):
            for _ in range(5):
                others.append(api.new_market())
        api.markets.DeleteMarket(market_pb2.DeleteMarketRequest(name=others[0]))


def test_overload_sheds_calls_while_health_answers(small):
    go_on = threading.Event()
    with Api(small.address) as api:
        name = api.new_market(made_up(20))
        request = fit_pb2.WatchFitJobRequest(name=api.start_fit(name))
        watches = [api.fits.WatchFitJob(request) for _ in range(2)]
        assert all(next(watch) for watch in watches)
        with no_room("max_watches", "OVERLOADED"):
            next(api.fits.WatchFitJob(request))
        assert api.market(name)  # watches take no seat from other calls

        def stalled():
            yield market_pb2.UploadCurvesRequest(market=name)
            go_on.wait()

        uploads = [api.markets.UploadCurves.future(stalled()) for _ in range(40)]
        wait_until(lambda: sum(upload.done() for upload in uploads) == 37)
        with no_room("max_calls", "OVERLOADED"):
            api.market(name)
        assert api.serving()
        go_on.set()
        assert sum(upload.exception() is None for upload in uploads) == 3
        assert api.cancel(request.name)


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory by Linux's prlimit")
def test_under_a_memory_cap_the_default_limits_refuse_and_the_server_lives(tmp_path):
    with serve(tmp_path / "db", fresh=True) as server, Api(server.address) as api:
        name = api.new_market(made_up(20))
        api.fit(name, {**QUICK, "model": "MODEL_PAPER", "particles": 2000})
        before = api.price(name)
        # The cap counts threads' stacks too, so it is set above what is mapped now.
        cap = psutil.Process(server.pid).memory_info().data + 400 * 2**20
        resource.prlimit(server.pid, resource.RLIMIT_DATA, (cap, cap))
        bid = {"side": DEMAND, "price": 50, "quantity": 1}
        batch = forecast_pb2.BatchForecastIntersectionsRequest(requests=[{}] * 1001)
        paper = {"model": "MODEL_PAPER"}
        for limit, ask in (
            ("max_draws", lambda: api.price(name, draws=HUGE)),
            ("max_horizon", lambda: api.price(name, target_date="9999-12-31")),
            ("max_forecast_size", lambda: api.price(name, draws=20_000)),
            ("max_forecast_work", lambda: api.price(name, draws=5000, horizon=366)),
            ("max_bids", lambda: api.price(name, [bid] * 201)),
            ("max_batch", lambda: api.forecasts.BatchForecastIntersections(batch)),
            ("max_particles", lambda: api.start_fit(name, {**paper, "particles": 5001})),
            ("max_particles", lambda: api.start_fit(name, {**paper, "jump_tolerance": 5e-324})),
            ("max_samples", lambda: api.start_fit(name, {"samples": HUGE})),
            ("max_chains", lambda: api.start_fit(name, {"sampler": 2, "chains": 65})),
            ("max_simulations", lambda: api.start_fit(name, {"max_simulations": 2**62})),
            ("max_fit_seconds", lambda: api.start_fit(name, {"max_seconds": 1e9})),
            ("max_draws", lambda: backtest(api, name, draws=HUGE)),
            ("max_horizon", lambda: backtest(api, name, horizons=[1, HUGE])),
        ):
            with too_large(limit):
                ask()
        with refused("RESOURCE_EXHAUSTED", "OUT_OF_MEMORY"):
            api.price(name, draws=10_000)  # within the limits, but not within this cap
        assert api.price(name) == before
