"""A group of 48 periods and two years through a server: its fit, its day, a book and a plan.

A first day is asked as soon as the upload of a new day returns, of a server that forecast the last.
A prepared one is asked once server and worker have fallen idle, which must be within a minute.
Books and plans are asked of a forecast already made, and each is a new one. All are medians. They
are asked in turn of a second group, which has the same curves and also depth.
"""

import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from grpc_health.v1 import health_pb2, health_pb2_grpc

from benchmarks import markets
from benchmarks.calls import ms, query, seconds
from benchmarks.markets import Days
from benchmarks.plain import plain_path_seconds
from benchmarks.row import Row
from benchmarks.server import Server, serve
from moran.v1 import auction_pb2, depth_pb2, planning_pb2
from moran.v1 import forecast_pb2 as pb
from moran.v1.depth_pb2_grpc import DepthServiceStub
from moran.v1.forecast_pb2_grpc import ForecastServiceStub
from moran.v1.planning_pb2_grpc import PlanningServiceStub
from moran_engine.auction import History
from moran_engine.cleaning.stacked import prices_after
from moran_engine.forecast import LOOKBACK
from moran_engine.forecast.response_learning import DEPTH_DAYS

_FIRST_DAYS, _PREPARED_DAYS = 7, 3
_PAIRS, _DECISIONS = 300, 9
_BIDS_A_PERIOD = 20
_DEPTH_ORDERS = np.array([-5000.0, -1000, -500, 500, 1000, 5000])
_SETTLED_SECONDS = 5.0  # longer than a server takes to notice a change


def measure() -> list[Row]:
    periods = markets.periods(LOOKBACK + _FIRST_DAYS + _PREPARED_DAYS)
    new_days = [
        {label: days[at : at + 1] for label, days in periods.items()}
        for at in range(LOOKBACK, len(periods["1"]))
    ]
    with serve() as server:
        group = server.add_group("day", {label: days[:LOOKBACK] for label, days in periods.items()})
        server.wait_until_idle()
        fit = _timed(lambda: server.finish(server.start_fit(group)))
        firsts = [_new_day(server, group, day, False) for day in new_days[:_FIRST_DAYS]]
        prepared = [_new_day(server, group, day, True) for day in new_days[_FIRST_DAYS:]]
        return [
            _row("A group's fit", [fit], 500),
            _row("The first day after a new day's curves", firsts, 40),
            _row("The same, prepared in the background", prepared, 5),
            _repeated(server, group),
            *_decisions(server, group, _with_depth(server, periods), new_days[-1]),
        ]


def _timed(work: Callable[[], object]) -> tuple[float, float]:
    """The seconds of the work, and of a plain path just before it."""
    unit = plain_path_seconds(7)
    return seconds(lambda _: work(), None), unit


def _row(what: str, timings: list[tuple[float, float]], most: float | None) -> Row:
    wait, unit = np.median(timings, axis=0)
    slowest = f"; the slowest of {len(timings)} took {ms(max(timings)[0])}" * (len(timings) > 1)
    detail = f"{ms(wait)} against {ms(unit)}{slowest}"
    return Row(what, "plain paths", wait / unit, most, False, detail)


def _new_day(
    server: Server, group: str, day: Mapping[str, Days], prepared: bool
) -> tuple[float, float]:
    server.wait_until_idle(_SETTLED_SECONDS)
    unit = plain_path_seconds(7)
    server.upload_group(group, day)
    if prepared:
        pushed = time.monotonic()
        server.wait_until_idle(_SETTLED_SECONDS)
        if time.monotonic() - pushed > 60:
            raise RuntimeError("the server was still busy a minute after the push")
    stub, start = ForecastServiceStub(server.channel), time.perf_counter()
    origin = stub.ForecastDay(pb.ForecastDayRequest(query=query(group))).basis.origin
    wait = time.perf_counter() - start
    if origin != day["1"][0].date.isoformat():
        raise RuntimeError(f"a stale answer, from {origin}")
    return wait, unit


def _repeated(server: Server, group: str) -> Row:
    check, ping = health_pb2_grpc.HealthStub(server.channel).Check, health_pb2.HealthCheckRequest()
    ask, day = ForecastServiceStub(server.channel).ForecastDay, query(group)
    request = pb.ForecastDayRequest(query=day)
    pairs = [(seconds(check, ping), seconds(ask, request)) for _ in range(_PAIRS)]
    health, wait = np.median(pairs, axis=0)
    detail = f"{ms(wait)} against {ms(health)}"
    return Row("A repeated day", "a health check", wait / health, 8, False, detail)


def _with_depth(server: Server, periods: Mapping[str, Days]) -> str:
    """A group whose real impact is about 0.6 of its curves', as JEPX's is."""
    group, rng = server.add_group("deep", periods), np.random.default_rng(0)
    request = depth_pb2.SetDepthRequest(market=group)
    for label, days in periods.items():
        for day in days[-DEPTH_DAYS:]:
            orders = rng.uniform(0.4, 0.8) * _DEPTH_ORDERS[None]
            prices = prices_after(History((day,)), np.zeros(1, np.int64), orders)[0]
            known = np.isfinite(prices)
            request.values.add(
                date=str(day.date),
                period=label,
                quantities=_DEPTH_ORDERS[known],
                prices=prices[known],
            )
    DepthServiceStub(server.channel).SetDepth(request)
    server.finish(server.start_fit(group))
    day = ForecastServiceStub(server.channel).ForecastDay(pb.ForecastDayRequest(query=query(group)))
    if day.basis.impact != pb.IMPACT_SOURCE_DEPTH:
        raise RuntimeError(f"the depth is not used: {day.basis.warnings}")
    server.wait_until_idle(_SETTLED_SECONDS)
    return group


def _decisions(server: Server, plain: str, deep: str, last: Mapping[str, Days]) -> Iterator[Row]:
    stub, rng = PlanningServiceStub(server.channel), np.random.default_rng(0)
    prices = np.repeat([days[0].clearing.price or 0 for days in last.values()], _BIDS_A_PERIOD)

    def book(group: str) -> planning_pb2.ForecastBookRequest:
        columns = {
            "periods": np.repeat(list(last), _BIDS_A_PERIOD).tolist(),
            "sides": rng.choice([auction_pb2.SIDE_DEMAND, auction_pb2.SIDE_SUPPLY], len(prices)),
            "prices": (prices * rng.uniform(0.7, 1.3, len(prices))).round(2),
            "quantities": rng.uniform(10, 200, len(prices)),
        }
        return planning_pb2.ForecastBookRequest(query=query(group), book=columns)

    def plan(caution: float, group: str) -> planning_pb2.ForecastPlanRequest:
        store = {"power": 2000, "energy": 8000, "efficiency": rng.uniform(0.8, 0.9)}
        settings = {"storage": store, "caution": caution}
        return planning_pb2.ForecastPlanRequest(query=query(group), plan=settings)

    def rows(what: str, call: Any, request: Callable[[str], object], most: float) -> Iterator[Row]:
        pairs = [
            [_timed(partial(call, request(group))) for group in (plain, deep)]
            for _ in range(_DECISIONS)
        ]
        without, with_depth = np.median(pairs, axis=0)[:, 0]
        yield _row(what, [pair[0] for pair in pairs], most)
        detail = f"{ms(with_depth)} against {ms(without)}"
        yield Row("The same with depth", "without", with_depth / without, 1.2, False, detail)

    yield from rows(f"A book of {len(prices)} bids", stub.ForecastBook, book, 5)
    yield from rows("A plan for a store of 2,000 MW", stub.ForecastPlan, partial(plan, 0), 25)
    cautious = [_timed(partial(stub.ForecastPlan, plan(0.5, plain))) for _ in range(_DECISIONS)]
    yield _row("The plan with a caution of 0.5", cautious, None)
