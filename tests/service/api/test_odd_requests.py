"""Well-formed requests with odd values, built from the protos' own descriptors, to every RPC."""

import math
import random
import re

import grpc
import pytest
from google.protobuf.descriptor import FieldDescriptor as Field
from google.protobuf.message import Message

from moran.v1 import backtest_pb2, depth_pb2
from support.rpc import (
    DEMAND,
    METHODS,
    QUICK,
    day,
    error_info,
    made_up,
    made_up_periods,
    request_of,
)

ROUNDS = 60
FOR_GROUPS = re.compile(".*Group.*|ForecastDay|ListBacktestScenarios")
FOR_BOTH = re.compile(
    "Create.*Job|DeleteCurves|.*KnownValues|.*PublishedPrices|ListSuspects|ConfirmDays|.*Effects"
    "|ForecastBook|ForecastPlan|.*Depth"
)
CASES = [
    pytest.param(method, grouped, id=method.name + "-group" * grouped)
    for method in METHODS
    for grouped in (False, True)
    if FOR_BOTH.fullmatch(method.name) or grouped == bool(FOR_GROUPS.fullmatch(method.name))
]

TEXTS = [
    *("", " ", "\0", "a\nb", "%s{0}", "' OR 1=1 --", "=1+1", "語" * 3000, "*", "AAAA", "load"),
    *("0001-01-01", "9999-12-31", "2024-02-30", "20240105", day(0), day(15), day(19), day(25)),
    *("markets/", "markets/-", "markets/none", "markets/none/fitJobs/" + "9" * 18, "price_cap"),
    *("groups/-", "groups/none", "1", "2b", "1-2", "00:00-24:00", "base", "JP", "Europe/Rome"),
]
INTEGERS = [0, 1, 2, 3, 7, 12, 50, -1, -(2**31), 2**31 - 1]
FLOATS = [0.0, -0.0, 0.3, 0.999999999, 1.0, 50.0, -1.0, 5e-324, 1e-9, 1e9, 1e15, -1e15, 1e308]
FLOATS += [math.nan, math.inf, -math.inf]


def odd_value(field, rng):
    match field.cpp_type:
        case Field.CPPTYPE_STRING:
            return rng.choice(TEXTS)
        case Field.CPPTYPE_DOUBLE:
            return rng.choice(FLOATS)
        case Field.CPPTYPE_BOOL:
            return rng.random() < 0.5
        case Field.CPPTYPE_ENUM:
            return rng.choice([0, 1, 2, 3, 99, -1])
        case Field.CPPTYPE_UINT32:
            return rng.choice([0, 1, 2**32 - 1])
    return rng.choice(INTEGERS)


def disturb(message, rng):
    """Change one field, at any depth."""
    field = rng.choice(message.DESCRIPTOR.fields)
    value = getattr(message, field.name)
    if rng.random() < 0.1:
        message.ClearField(field.name)
    elif isinstance(value, Message):
        disturb(value, rng)
    elif isinstance(value, str | int | float):
        setattr(message, field.name, odd_value(field, rng))
    elif field.message_type:
        disturb(rng.choice(value) if value and rng.random() < 0.8 else value.add(), rng)
    elif value and rng.random() < 0.7:
        value[rng.randrange(len(value))] = odd_value(field, rng)
    else:
        value.append(odd_value(field, rng))


def numbers(message):
    for field, value in message.ListFields():
        if field.containing_type.name.endswith(("Scenario", "Scenarios", "BacktestPlan")):
            continue  # NaN is their word for no trade
        for item in [value] if isinstance(value, Message | str | int | float) else value:
            if isinstance(item, Message):
                yield from numbers(item)
            elif isinstance(item, float):
                yield item


def sound_request(method, api, market):
    """A request that would succeed, so that disturbed ones reach deep."""
    fit = {**QUICK, "max_seconds": 1}
    replay = {"first_target": day(18), "last_target": day(19), "horizons": [1], "draws": 20}
    query = {"market": market, "draws": 30}
    what_if = {"query": query, "bids": [{"side": DEMAND, "price": 50, "quantity": 5}]}
    values = {
        **what_if,
        "name": market,
        "market": {"name": market} if method.name in ("CreateMarket", "UpdateMarket") else market,
        "market_id": market.removeprefix("markets/") + "-odd",
        "curves": made_up([20], steps=2),
        "values": [{"date": day(0), "first_jump": DEMAND, "value": 1}],
        "dates": [day(0)],
        "first_date": day(0),
        "last_date": day(1),
        "side": DEMAND,
        "price_limit": 50,
        "requests": [what_if],
        "settings": {**replay, "fit": fit} if "Backtest" in method.name else fit,
    }
    if market.startswith("groups/"):
        values |= {
            "group": {"name": market} if method.name in ("CreateGroup", "UpdateGroup") else market,
            "group_id": market.removeprefix("groups/") + "-odd",
            "periods": [{"label": "1", "curves": values["curves"]}] * ("Upload" in method.name),
            "values": [{**values["values"][0], "period": "1"}],
            "blocks": [{"name": "night", "periods": "1"}],
            "spreads": [{"first": "night", "second": "base"}],
            "scenario_count": 3,
        }
        values["settings"] |= {"keep_scenarios": True} if "Backtest" in method.name else {}
    volume = {"side": DEMAND, "total": 5, "limits": [{"maximum": 9}], "outside_price": 50}
    store = {"power": 1, "energy": 4, "efficiency": 0.9}
    book = {"sides": [DEMAND], "prices": [50], "quantities": [1]}
    book["periods"] = ["1"] * market.startswith("groups/")
    values["book"], values["own_bids"] = book, book | {"dates": [day(19)]}
    values["plan"] = {"storage": store} if book["periods"] else {"volume": volume}
    if method.name == "ListBacktestPlans":
        values["settings"] |= {"plan": values["plan"]}
    if method.name == "ForecastBook":
        query["own_bids"] = values["own_bids"]
    if "Published" in method.name:
        period = values["values"][0].get("period")
        values["values"] = [{"date": day(at), "period": period, "price": 50} for at in (0, 21)]
    elif "Depth" in method.name:
        orders = {
            "quantities": [-5, 5],
            "prices": [45, 55],
            "period": values["values"][0].get("period"),
        }
        values["values"] = [{"date": day(at), **orders} for at in (0, 21)]
        api.depths.SetDepth(depth_pb2.SetDepthRequest(market=market, values=values["values"]))
    elif "Backtest" in method.name:
        create = backtest_pb2.CreateBacktestJobRequest(market=market, settings=values["settings"])
        values["name"] = values["backtest"] = api.backtests.CreateBacktestJob(create).name
        finish(api, values["name"])
    elif "Effects" in method.name:
        api.set_known(
            market, [{"date": day(i), "covariate": "load", "value": i} for i in range(20)]
        )
        values["fit"] = api.fit(market).name
    elif method.containing_service.name in ("FitService", "ForecastService", "PlanningService"):
        values["name"] = values["fit"] = api.fit(market).name
    return request_of(method, values)


def finish(api, name):
    if "fitJobs" in name:
        return api.ended(name)
    return list(api.backtests.WatchBacktestJob(backtest_pb2.WatchBacktestJobRequest(name=name)))[-1]


def cancel(api, name):
    if "fitJobs" in name:
        return api.cancel(name)
    return api.backtests.CancelBacktestJob(backtest_pb2.CancelBacktestJobRequest(name=name))


@pytest.mark.parametrize(("method", "grouped"), CASES)
def test_no_request_ends_in_an_internal_error_a_hang_or_nan(
    request, shared_server, api, method, grouped
):
    lengths = {"period_minutes": 720} if method.name == "ForecastPlan" else {}
    name = (
        api.new_group(made_up_periods(2, 20), **lengths) if grouped else api.new_market(made_up(20))
    )
    sound = sound_request(method, api, name)
    rng = random.Random(request.node.name)
    faults, accepted = len(shared_server.events("internal_error")), 0
    for _ in range(ROUNDS):
        odd = type(sound)()
        odd.CopyFrom(sound)
        for _ in range(rng.randint(1, 3)):
            disturb(odd, rng)
        try:
            answers = api.send(method, odd)
        except grpc.RpcError as error:
            assert error.code().name not in ("UNKNOWN", "INTERNAL", "DEADLINE_EXCEEDED"), odd
            assert error_info(error).reason
            continue
        assert all(math.isfinite(x) for answer in answers for x in numbers(answer)), odd
        if method.name in ("CreateFitJob", "CreateBacktestJob"):
            # The first few run to their end; a job that was accepted must not fail of a fault.
            name, accepted = answers[0].name, accepted + 1
            job = finish(api, name) if accepted <= (2 if grouped else 5) else cancel(api, name)
            assert "internal error" not in job.status.error, odd
            assert all(map(math.isfinite, numbers(job))), odd
    assert shared_server.events("internal_error")[faults:] == []
