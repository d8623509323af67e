"""The service through its generated stubs alone, and a small made-up market to send it."""

import itertools
import pkgutil
import zlib
from contextlib import contextmanager
from datetime import date, timedelta
from importlib import import_module

import grpc
import numpy as np
import pytest
from google.protobuf import message_factory
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_status import rpc_status

from moran import v1
from moran.v1 import (
    auction_pb2,
    backtest_pb2,
    backtest_pb2_grpc,
    depth_pb2_grpc,
    effect_pb2_grpc,
    fit_pb2,
    fit_pb2_grpc,
    forecast_pb2,
    forecast_pb2_grpc,
    group_pb2,
    group_pb2_grpc,
    job_pb2,
    market_pb2,
    market_pb2_grpc,
    planning_pb2_grpc,
    published_pb2_grpc,
    suspect_pb2_grpc,
)

DEMAND, SUPPLY = auction_pb2.SIDE_DEMAND, auction_pb2.SIDE_SUPPLY
FIRST_DAY = date(2024, 1, 1)  # a Monday
QUICK = {"samples": 40, "max_simulations": 400}
ENDLESS = {
    "sampler": "SAMPLER_MCMC",
    "samples": 1_000_000,
    "model": "MODEL_PAPER",
    "particles": 3000,
}

METHODS = [
    method
    for module in pkgutil.iter_modules(v1.__path__, "moran.v1.")
    if module.name.endswith("_pb2")
    for service in import_module(module.name).DESCRIPTOR.services_by_name.values()
    for method in service.methods
]

_numbers = itertools.count()


def day(index):
    return (FIRST_DAY + timedelta(index)).isoformat()


def made_up(days, *, sides=(DEMAND, SUPPLY), steps=12, seed=0):
    """Curves that cross near a price of 50, for a count or a range of days."""
    curves = []
    for index in range(days) if isinstance(days, int) else days:
        for side in sides:
            rng = np.random.default_rng([seed, index, side])
            prices = rng.uniform(20, 80, steps).round(2)
            quantities = rng.integers(5, 15, steps)
            curves.append(
                auction_pb2.Curve(date=day(index), side=side, prices=prices, quantities=quantities)
            )
    return curves


def made_up_periods(labels, days, *, seed=0, **shape):
    """Such curves for each label, or for the labels 1 to a count. No two periods are alike."""
    labels = range(1, labels + 1) if isinstance(labels, int) else labels
    return {
        label: made_up(days, seed=seed + zlib.crc32(label.encode()), **shape)
        for label in map(str, labels)
    }


def new_id():
    return f"m{next(_numbers)}"


def member(group, label):
    """The usual name of a period's market."""
    return f"markets/{group.removeprefix('groups/')}-{label}"


class Api:
    """The stubs, and short ways to the calls that most tests need."""

    def __init__(self, address, *, token=None, credentials=None):
        self.channel = (
            grpc.secure_channel(address, credentials)
            if credentials
            else grpc.insecure_channel(address)
        )
        channel = grpc.intercept_channel(self.channel, _Bearer(token)) if token else self.channel
        self.markets = market_pb2_grpc.MarketServiceStub(channel)
        self.groups = group_pb2_grpc.GroupServiceStub(channel)
        self.publishedprices = published_pb2_grpc.PublishedPriceServiceStub(channel)
        self.depths = depth_pb2_grpc.DepthServiceStub(channel)
        self.suspects = suspect_pb2_grpc.SuspectServiceStub(channel)
        self.fits = fit_pb2_grpc.FitServiceStub(channel)
        self.forecasts = forecast_pb2_grpc.ForecastServiceStub(channel)
        self.plannings = planning_pb2_grpc.PlanningServiceStub(channel)
        self.effects = effect_pb2_grpc.EffectServiceStub(channel)
        self.backtests = backtest_pb2_grpc.BacktestServiceStub(channel)
        self.health = health_pb2_grpc.HealthStub(self.channel)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()

    def send(self, method, request):
        """The answers of one of `METHODS`, whether or not it streams."""
        stub = getattr(self, method.containing_service.name.removesuffix("Service").lower() + "s")
        requests = iter([request]) if method.client_streaming else request
        answer = getattr(stub, method.name)(requests, timeout=120)
        return list(answer) if method.server_streaming else [answer]

    def serving(self):
        status = self.health.Check(health_pb2.HealthCheckRequest(), timeout=60).status
        return status == health_pb2.HealthCheckResponse.SERVING

    def new_market(self, curves=(), **description):
        request = market_pb2.CreateMarketRequest(market_id=new_id(), market=description)
        name = self.markets.CreateMarket(request).name
        if curves:
            self.upload(name, curves)
        return name

    def market(self, name):
        return self.markets.GetMarket(market_pb2.GetMarketRequest(name=name))

    def upload(self, market, curves, **heading):
        first = market_pb2.UploadCurvesRequest(market=market, **heading)
        rest = (
            market_pb2.UploadCurvesRequest(curves=curves[start : start + 20])
            for start in range(0, len(curves), 20)
        )
        return self.markets.UploadCurves(itertools.chain([first], rest))

    def update(self, name, **rules):
        """Of a market or a group."""
        values, mask = {"name": name, **rules}, {"paths": list(rules)}
        if name.startswith("groups/"):
            request = group_pb2.UpdateGroupRequest(group=values, update_mask=mask)
            return self.groups.UpdateGroup(request)
        request = market_pb2.UpdateMarketRequest(market=values, update_mask=mask)
        return self.markets.UpdateMarket(request)

    def delete(self, name, **request):
        """A market or a group."""
        if name.startswith("groups/"):
            return self.groups.DeleteGroup(group_pb2.DeleteGroupRequest(name=name, **request))
        return self.markets.DeleteMarket(market_pb2.DeleteMarketRequest(name=name))

    def delete_curves(self, name, first, last):
        request = market_pb2.DeleteCurvesRequest(market=name, first_date=first, last_date=last)
        return self.markets.DeleteCurves(request).deleted_count

    def create_group(self, group_id, markets=None, **rules):
        """`markets` are by label."""
        periods = [{"label": label, "market": name} for label, name in (markets or {}).items()]
        request = group_pb2.CreateGroupRequest(group_id=group_id, group=rules, periods=periods)
        return self.groups.CreateGroup(request)

    def new_group(self, periods=None, **rules):
        name = self.create_group(new_id(), **rules).name
        if periods:
            self.upload_group(name, periods)
        return name

    def group(self, name):
        return self.groups.GetGroup(group_pb2.GetGroupRequest(name=name))

    def upload_group(self, group, periods, **heading):
        """`periods` are curves by label."""
        first = group_pb2.UploadGroupCurvesRequest(group=group, **heading)
        rest = (
            group_pb2.UploadGroupCurvesRequest(periods=[{"label": label, "curves": curves}])
            for label, curves in periods.items()
        )
        return self.groups.UploadGroupCurves(itertools.chain([first], rest))

    def set_known(self, market, values):
        request = market_pb2.SetKnownValuesRequest(market=market, values=values)
        return self.markets.SetKnownValues(request).changed_count

    def start_fit(self, market, settings=QUICK, **request):
        request = fit_pb2.CreateFitJobRequest(market=market, settings=settings, **request)
        return self.fits.CreateFitJob(request).name

    def job(self, name):
        return self.fits.GetFitJob(fit_pb2.GetFitJobRequest(name=name))

    def ended(self, name):
        *_, last = self.fits.WatchFitJob(fit_pb2.WatchFitJobRequest(name=name))
        return last

    def cancel(self, name):
        return self.fits.CancelFitJob(fit_pb2.CancelFitJobRequest(name=name))

    def fit(self, market, settings=QUICK, **request):
        job = self.ended(self.start_fit(market, settings, **request))
        assert job.status.state == job_pb2.JOB_STATE_SUCCEEDED, job.status.error
        return job

    def start_backtest(self, market, request_id="", **settings):
        settings = {"horizons": [1], "draws": 50, "fit": QUICK, **settings}
        request = backtest_pb2.CreateBacktestJobRequest(
            market=market, settings=settings, request_id=request_id
        )
        return self.backtests.CreateBacktestJob(request).name

    def backtest(self, name):
        return self.backtests.GetBacktestJob(backtest_pb2.GetBacktestJobRequest(name=name))

    def replay(self, market, **settings):
        """A backtest that has succeeded."""
        request = backtest_pb2.WatchBacktestJobRequest(name=self.start_backtest(market, **settings))
        *_, job = self.backtests.WatchBacktestJob(request)
        assert job.status.state == job_pb2.JOB_STATE_SUCCEEDED, job.status.error
        return job

    def fit_jobs(self, market):
        request = fit_pb2.ListFitJobsRequest(market=market)
        return all_pages(self.fits.ListFitJobs, request, "fit_jobs")

    def samples(self, fit, side=DEMAND):
        request = fit_pb2.ListPosteriorSamplesRequest(fit=fit, side=side)
        return all_pages(self.fits.ListPosteriorSamples, request, "samples")

    def price(self, market, bids=(), **query):
        query = {"market": market, "draws": 100, **query}
        request = forecast_pb2.ForecastIntersectionRequest(query=query, bids=bids)
        return self.forecasts.ForecastIntersection(request)

    def day(self, group, **fields):
        """`fields` are those of the request and of its query."""
        in_query = forecast_pb2.ForecastQuery.DESCRIPTOR.fields_by_name
        query = {name: fields.pop(name) for name in list(fields) if name in in_query}
        query = {"market": group, "draws": 100, **query}
        return self.forecasts.ForecastDay(forecast_pb2.ForecastDayRequest(query=query, **fields))


def labels_of(periods):
    return [period.label for period in periods]


def request_of(method, values):
    """The method's request, with those of `values` that it has a field for."""
    wanted = {name: values[name] for name in method.input_type.fields_by_name if name in values}
    return message_factory.GetMessageClass(method.input_type)(**wanted)


def all_pages(method, request, field):
    items = []
    while True:
        page = method(request)
        items += getattr(page, field)
        request.page_token = page.next_page_token
        if not request.page_token:
            return items


def error_info(error):
    info = error_details_pb2.ErrorInfo()
    assert rpc_status.from_call(error).details[0].Unpack(info)
    return info


@contextmanager
def refused(code, reason, saying="", **place):
    """Expect this status code and reason, words in the message, and entries in the metadata."""
    with pytest.raises(grpc.RpcError) as raised:
        yield
    error = raised.value
    assert error.code().name == code, error.details()
    info = error_info(error)
    assert (info.domain, info.reason) == ("moran", reason), error.details()
    assert saying in error.details()
    assert {key: info.metadata.get(key) for key in place} == place


class _Bearer(
    grpc.UnaryUnaryClientInterceptor,
    grpc.UnaryStreamClientInterceptor,
    grpc.StreamUnaryClientInterceptor,
):
    def __init__(self, token):
        self._metadata = [("authorization", f"Bearer {token}")]

    def _intercept(self, continuation, details, request):
        return continuation(details._replace(metadata=self._metadata), request)

    intercept_unary_unary = intercept_unary_stream = intercept_stream_unary = _intercept
