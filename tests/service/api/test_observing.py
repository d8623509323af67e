"""Health, reflection, metrics and logs."""

import json
from datetime import UTC, date, datetime

import grpc
import numpy as np
import pytest
from grpc_health.v1 import health_pb2
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from moran.v1 import fit_pb2, forecast_pb2, market_pb2, suspect_pb2
from moran_engine.auction import Calendar, Curve, Side, clear
from support.rpc import DEMAND, ENDLESS, METHODS, SUPPLY, day, made_up, refused
from support.servers import wait_until


def test_every_service_is_known_to_health_and_reflection(shared_server, api):
    reflection = ProtoReflectionDescriptorDatabase(api.channel)
    ours = [name for name in reflection.get_services() if name.startswith("moran.v1.")]
    assert set(ours) == {method.containing_service.full_name for method in METHODS}
    for name in ours:
        assert reflection.FindFileContainingSymbol(name).package == "moran.v1"
        watch = api.health.Watch(health_pb2.HealthCheckRequest(service=name))
        assert next(watch).status == health_pb2.HealthCheckResponse.SERVING
        watch.cancel()
    assert shared_server.scrape("/healthz") == "serving\n"


def test_calls_are_counted_under_gos_names_and_a_deadline_ends_the_work(shared_server, api):
    def handled(**labels):
        return shared_server.metric("grpc_server_handled_total", **labels) or 0

    missing = {"grpc_type": "unary", "grpc_method": "GetMarket", "grpc_code": "NotFound"}
    late = {"grpc_type": "server_stream", "grpc_code": "DeadlineExceeded"}
    before = handled(**missing), handled(**late)
    with refused("NOT_FOUND", "MARKET_NOT_FOUND"):
        api.market("markets/none")
    endless = api.start_fit(api.new_market(made_up(12)), ENDLESS)
    with pytest.raises(grpc.RpcError):
        list(api.fits.WatchFitJob(fit_pb2.WatchFitJobRequest(name=endless), timeout=1.5))
    wait_until(lambda: (handled(**missing), handled(**late)) == (before[0] + 1, before[1] + 1))
    wait_until(lambda: shared_server.metric("moran_jobs", kind="fit", state="running") == 1)
    api.cancel(endless)


def test_a_batch_stops_when_its_caller_leaves(shared_server, api, fitted):
    def misses():
        return shared_server.metric("moran_cache_misses_total")

    def calls(kind):
        method = "BatchForecastIntersections"
        return shared_server.metric(f"grpc_server_{kind}_total", grpc_method=method)

    before = misses()
    requests = [{"query": {"market": fitted, "seed": 1000 + seed}} for seed in range(1000)]
    batch = forecast_pb2.BatchForecastIntersectionsRequest(requests=requests)
    call = api.forecasts.BatchForecastIntersections.future(batch)
    wait_until(lambda: misses() > before)
    call.cancel()
    wait_until(lambda: calls("handled") == calls("started"))
    assert misses() - before < 1000


def test_fits_and_the_cache_are_measured(shared_server, api):
    name = api.new_market(made_up(12))
    series = {
        "moran_job_duration_seconds_count": {"kind": "fit", "outcome": "succeeded"},
        "moran_queue_wait_seconds_bucket": {"kind": "fit", "le": "+Inf"},
        "moran_simulations_total": {"kind": "fit"},
        "moran_cache_misses_total": {},
        "moran_cache_hits_total": {},
    }
    before = [shared_server.metric(metric, **labels) for metric, labels in series.items()]
    job = api.fit(name)
    for _ in range(3):
        api.price(name)
    after = [shared_server.metric(metric, **labels) for metric, labels in series.items()]
    assert [b - a for a, b in zip(before, after, strict=True)] == [
        1,
        1,
        job.status.simulations,
        1,
        2,
    ]
    own = {"market": name.removeprefix("markets/")}
    acceptance = shared_server.metric("moran_market_fit_acceptance_ratio", side="demand", **own)
    assert acceptance == job.posteriors[0].acceptance
    assert 0 <= shared_server.metric("moran_market_posterior_age_seconds", **own) < 300
    assert shared_server.metric("moran_market_last_curve_age_seconds", **own) > 86_400


@pytest.mark.parametrize(
    ("weekdays", "missed"),
    [((1, 2, 3, 4, 5), [0, 0, 0, 0, 0, 1, 2]), ((1, 2, 3, 4, 5, 6, 7), [0, 0, 0, 1, 2, 3, 4])],
)
def test_after_a_friday_only_trading_days_are_missed(weekdays, missed):
    friday, thursday_to_wednesday = date(2030, 3, 8), [date(2030, 3, n) for n in range(7, 14)]
    calendar = Calendar(weekdays)
    assert [calendar.between(friday, now) for now in thursday_to_wednesday] == missed


def test_missed_days_follow_the_markets_weekdays(shared_server, api):
    name = api.new_market(made_up(5), trading_weekdays=[1, 2, 3, 4, 5])
    labels = {"market": name.removeprefix("markets/"), "side": "supply"}

    def exported_rightly():
        weekdays = np.busday_count(day(5), datetime.now(UTC).date())
        return shared_server.metric("moran_market_missed_trading_days", **labels) == weekdays

    wait_until(exported_rightly)  # midnight may fall between the two readings of the clock


def test_each_new_day_scores_the_forecast_given_the_day_before(shared_server, api):
    name = api.new_market(made_up(20))
    api.fit(name)

    def metric(suffix):
        return shared_server.metric(f"moran_market_{suffix}", market=name.removeprefix("markets/"))

    def price_of(curves):
        pairs = zip(Side, curves, strict=True)
        return clear(*(Curve.from_bids(side, c.prices, c.quantities) for side, c in pairs)).price

    given = []
    for index in (20, 21):
        request = forecast_pb2.ForecastIntersectionRequest(query={"market": name}, level=0.9)
        given.append(api.forecasts.ForecastIntersection(request).price)
        api.upload(name, made_up([index]))
    api.upload(name, made_up([23]))  # after a gap: no one-day forecast was of this day
    api.fit(name)  # it saw those days, so it scores none of them
    wait_until(lambda: metric("scored_days") == 2)
    prices = [price_of(made_up([index])) for index in (19, 20, 21)]
    pairs = list(zip(given, prices[1:], strict=True))
    assert metric("price_mae") == pytest.approx(sum(abs(f.median - p) for f, p in pairs) / 2)
    assert metric("price_cover_ratio") == sum(f.lower <= p <= f.upper for f, p in pairs) / 2
    naive = (abs(prices[1] - prices[0]) + abs(prices[2] - prices[1])) / 2
    assert metric("naive_price_mae") == pytest.approx(naive)

    corrected = made_up([21], seed=1)
    api.upload(name, corrected)
    errors = abs(given[0].median - prices[1]) + abs(given[1].median - price_of(corrected))
    wait_until(lambda: metric("price_mae") == pytest.approx(errors / 2))
    erase = market_pb2.DeleteCurvesRequest(market=name, first_date=day(21), last_date=day(21))
    api.markets.DeleteCurves(erase)
    assert metric("scored_days") == 1


def test_logs_are_json_and_hold_no_bid_or_password(request, shared_server, api, fitted):
    api.price(fitted, [{"side": DEMAND, "price": 43.218765, "quantity": 9.876123}])
    refusals = len(shared_server.events("call_refused"))
    with refused("INVALID_ARGUMENT", "PRICE_OUT_OF_RANGE"):
        api.price(fitted, [{"side": DEMAND, "price": 143.218765, "quantity": 9.876123}])
    shared_server.wait_for("call_refused", refusals + 1)
    secrets = ["43.218765", "9.876123"]
    if "postgresql" in shared_server.log:
        secrets.append(request.getfixturevalue("cluster").password)
    commands = " ".join(word for child in shared_server.children() for word in child.cmdline())
    public = shared_server.log + shared_server.scrape() + commands
    assert [secret for secret in secrets if secret in public] == []
    assert all("event" in json.loads(line) for line in shared_server.log.splitlines())


@pytest.mark.parametrize(("levels", "covered"), [((0.8, 0.9), 1), ((0.9, 0.95), 0)])
def test_the_live_cover_is_that_of_the_90_percent_interval(shared_server, api, levels, covered):
    name = api.new_market(made_up(20))
    api.fit(name)

    def metric(suffix):
        return shared_server.metric(f"moran_market_{suffix}", market=name.removeprefix("markets/"))

    def upper(level):
        request = forecast_pb2.ForecastIntersectionRequest(query={"market": name}, level=level)
        return api.forecasts.ForecastIntersection(request).price.upper

    inner, outer = map(upper, levels)
    assert inner < outer
    clearing_between = [
        {"date": day(20), "side": DEMAND, "prices": [100], "quantities": [5]},
        {"date": day(20), "side": SUPPLY, "prices": [(inner + outer) / 2], "quantities": [8]},
    ]
    api.upload(name, clearing_between)
    # Curves of one step look cut short, and such a day has no score until it is confirmed.
    api.suspects.ConfirmDays(suspect_pb2.ConfirmDaysRequest(market=name, dates=[day(20)]))
    wait_until(lambda: metric("scored_days") == 1)
    assert metric("price_cover_ratio") == covered
