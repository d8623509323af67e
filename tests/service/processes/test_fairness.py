"""One token's heavy load beside another's calls. How fast those are is for the benchmarks."""

import grpc
import pytest

import moran
from moran.v1 import fit_pb2
from moran.v1 import forecast_pb2 as pb
from support.rpc import ENDLESS, QUICK, Api, made_up, made_up_periods, refused
from support.servers import serve, wait_until

HEAVY, LIGHT = "a-token-that-asks-a-lot", "a-token-that-asks-little"
SEATS = 6
SHED_WATCH = {"grpc_method": "WatchFitJob", "grpc_code": "ResourceExhausted"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    env = {
        "MORAN_TOKENS": f"{HEAVY} read;{LIGHT} write",
        "MORAN_MAX_CALLS": str(SEATS),
        "MORAN_MAX_WATCHES": "3",
    }
    with (
        serve(tmp_path_factory.mktemp("fair") / "db", env=env) as server,
        Api(server.address, token=HEAVY) as server.heavy,
        Api(server.address, token=LIGHT) as server.light,
    ):
        server.market = server.light.new_market(made_up(40))
        server.light.fit(server.market)
        yield server


def batch(market, seeds, **query):
    asked = [{"query": {"market": market, "seed": seed, **query}} for seed in seeds]
    return pb.BatchForecastIntersectionsRequest(requests=asked)


def test_a_token_that_fills_every_seat_gives_one_up_and_is_passed(server):
    send = server.heavy.forecasts.BatchForecastIntersections.future
    calls = [
        send(batch(server.market, range(1000 * n, 1000 * n + 1000), horizon=30, draws=5000))
        for n in range(SEATS + 2)
    ]
    wait_until(lambda: sum(call.done() for call in calls) == 2)
    assert server.light.price(server.market, seed=7).price.median > 0
    wait_until(lambda: sum(call.done() for call in calls) == 3)
    codes = [call.code() for call in calls if call.done()]
    assert codes == 3 * [grpc.StatusCode.RESOURCE_EXHAUSTED]
    assert sum(call.cancel() for call in calls) == SEATS - 1


def test_work_that_cannot_end_in_time_is_refused_before_it_begins(server):
    name = server.light.new_market(made_up(20))
    server.light.fit(name, {**QUICK, "model": "MODEL_PAPER", "particles": 2000})
    request = pb.ForecastIntersectionRequest(query={"market": name, "horizon": 100, "draws": 5000})
    with refused("DEADLINE_EXCEEDED", "DEADLINE_TOO_SHORT", "allow more time"):
        server.light.forecasts.ForecastIntersection(request, timeout=1.5)


def test_a_batch_too_long_for_its_deadline_gives_what_it_has(server):
    asked = batch(server.market, range(1000), horizon=2, draws=5000)
    results = server.light.forecasts.BatchForecastIntersections(asked, timeout=5).results
    assert {result.error.reason for result in results} == {"", "NOT_REACHED"}
    assert results[0].intersection == server.light.price(
        server.market, horizon=2, draws=5000, seed=0
    )


@pytest.mark.filterwarnings("ignore::moran.MoranWarning")
def test_the_client_sends_the_rest_of_a_batch_again(server, monkeypatch):
    def batches():
        labels = {"grpc_method": "BatchForecastIntersections", "grpc_code": "OK"}
        return server.metric("grpc_server_handled_total", **labels) or 0

    monkeypatch.setenv("MORAN_TOKEN", LIGHT)
    with moran.Client(server.address, timeout=5) as client:
        market, count, calls = client.market(server.market.removeprefix("markets/")), 40, 0
        while calls < 2:  # however fast the machine
            count, before = 2 * count, batches()
            prices = client.prices(market.forecast(3, draws=5000, seed=n) for n in range(count))
            calls = batches() - before
    assert [price.basis.seed for price in prices] == list(range(count))


def test_a_groups_day_is_ready_before_it_is_asked_for_again(server):
    api, request = server.light, pb.ForecastDayRequest(query={"draws": 20_000})
    request.query.market = group = api.new_group(made_up_periods(2, 20))
    api.fit(group)
    api.forecasts.ForecastDay(request)
    api.upload_group(group, made_up_periods(2, range(20, 21)))
    prepared = {"market": group, "origin": "2024-01-21", "draws": 20_000}
    wait_until(lambda: any(prepared.items() <= one.items() for one in server.events("prepared")))
    misses = server.metric("moran_cache_misses_total")
    assert api.forecasts.ForecastDay(request).basis.origin == "2024-01-21"
    assert server.metric("moran_cache_misses_total") == misses


def test_a_token_that_holds_every_watch_gives_one_up(server):
    request = fit_pb2.WatchFitJobRequest(name=server.light.start_fit(server.market, ENDLESS))
    watches = [server.heavy.fits.WatchFitJob(request) for _ in range(3)]
    assert all(next(watch) for watch in watches)
    assert next(server.light.fits.WatchFitJob(request))
    wait_until(lambda: server.metric("grpc_server_handled_total", **SHED_WATCH))
    server.light.cancel(request.name)
