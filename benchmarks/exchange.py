"""A group of 48 periods and two years through a server: its fit, its day, a book and a plan.

A first day is asked as soon as the upload of a new day returns, while the worker scores that day.
A prepared one is asked once server and worker have fallen idle, which must be within a minute.
Books and plans are asked of a forecast already made, and each is a new one. All are medians.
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
from moran.v1 import auction_pb2, planning_pb2
from moran.v1 import forecast_pb2 as pb
from moran.v1.forecast_pb2_grpc import ForecastServiceStub
from moran.v1.planning_pb2_grpc import PlanningServiceStub
from moran_engine.forecast import LOOKBACK

_FIRST_DAYS, _PREPARED_DAYS = 7, 3
_PAIRS, _DECISIONS = 300, 9
_BIDS_A_PERIOD = 20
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
            _row("The first day after a new day's curves", firsts, 50),
            _row("The same, prepared in the background", prepared, 5),
            _repeated(server, group),
            *_decisions(server, group, new_days[-1]),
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


def _decisions(server: Server, group: str, last: Mapping[str, Days]) -> Iterator[Row]:
    stub, rng = PlanningServiceStub(server.channel), np.random.default_rng(0)
    prices = np.repeat([days[0].clearing.price or 0 for days in last.values()], _BIDS_A_PERIOD)

    def book() -> planning_pb2.ForecastBookRequest:
        columns = {
            "periods": np.repeat(list(last), _BIDS_A_PERIOD).tolist(),
            "sides": rng.choice([auction_pb2.SIDE_DEMAND, auction_pb2.SIDE_SUPPLY], len(prices)),
            "prices": (prices * rng.uniform(0.7, 1.3, len(prices))).round(2),
            "quantities": rng.uniform(10, 200, len(prices)),
        }
        return planning_pb2.ForecastBookRequest(query=query(group), book=columns)

    def plan(caution: float) -> planning_pb2.ForecastPlanRequest:
        store = {"power": 2000, "energy": 8000, "efficiency": rng.uniform(0.8, 0.9)}
        settings = {"storage": store, "caution": caution}
        return planning_pb2.ForecastPlanRequest(query=query(group), plan=settings)

    def timings(call: Any, request: Callable[[], object]) -> list[tuple[float, float]]:
        return [_timed(partial(call, request())) for _ in range(_DECISIONS)]

    yield _row(f"A book of {len(prices)} bids", timings(stub.ForecastBook, book), 5)
    yield _row("A plan for a store of 2,000 MW", timings(stub.ForecastPlan, partial(plan, 0)), 25)
    yield _row(
        "The same with a caution of 0.5", timings(stub.ForecastPlan, partial(plan, 0.5)), None
    )
