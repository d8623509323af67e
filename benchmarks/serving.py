"""One caller's wait for answers from a real server: cold, warm, batched, and beside a fit.

First price: a default fit of 730 days. Then 15 times: time the plain path, upload the next day, and
time the call for the price at h = 8, which must start from that day; medians.

Price, what-if and bands: 1,000 calls of each, in turns with a health check on the same connection;
medians. Every what-if has a new bid and a new offer near the last price. A band is pointwise, for
both sides. A repeated one is remembered, and one at a new level is not.

While a fit runs: four turns of 3,000 what-ifs when idle, and 3,000 beside a fit on all cores whose
thresholds cannot be met. The run stops with an error unless the fit is simulating before the first
call, has advanced by the last, and is still in its first attempt.

Batch: 96 what-ifs one by one, and 96 in one call, in 15 turns; medians.

`moran price`: a new process whose answer is cached, in 7 turns with `python -c "import grpc"`;
medians. Its imports are read from `python -X importtime`.
"""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from itertools import islice, repeat
from typing import Any

import numpy as np
from grpc_health.v1 import health_pb2, health_pb2_grpc

from benchmarks import markets
from benchmarks.calls import each_seconds, ms, query, seconds, what_ifs
from benchmarks.markets import Days
from benchmarks.plain import plain_path_seconds
from benchmarks.row import Row
from benchmarks.server import MORAN, Server, environment, serve, upload_of, wait_until
from moran.v1 import fit_pb2, job_pb2
from moran.v1 import forecast_pb2 as pb
from moran.v1.forecast_pb2_grpc import ForecastServiceStub
from moran.v1.settings_pb2 import FitSettings, Thresholds
from moran_engine.arrays import Floats
from moran_engine.forecast import LOOKBACK

WhatIfs = Iterator[pb.ForecastIntersectionRequest]

_MARKET = "markets/power"
_NEW_DAYS = 15
_PAIRS = 1000
_ROUNDS, _CALLS_A_ROUND = 4, 3000
_BATCH, _BATCHES = 96, 15
_STARTS = 7
_HEAVY_PACKAGES = {"moran_engine", "numba", "scipy", "sqlalchemy"}
# No path comes this close to the data, so the fit simulates until it is cancelled.
_ENDLESS_FIT = FitSettings(
    thresholds=Thresholds(jumps=1e-9, shape=1e-9, volatility=1e-9), max_simulations=10**9
)


def measure() -> list[Row]:
    days = markets.latest(LOOKBACK + _NEW_DAYS)
    asks = what_ifs(_MARKET, days)
    with serve() as server:
        server.add_fitted(_MARKET, days[:LOOKBACK])
        stub = ForecastServiceStub(server.channel)
        first = _first_price(server, stub, days[LOOKBACK:])
        server.wait_until_idle()
        return [
            first,
            *_warm_calls(server, stub, asks),
            _beside_a_fit(server, stub, asks),
            _batch(stub, asks),
            *_command(server),
        ]


def _first_price(server: Server, stub: ForecastServiceStub, new_days: Days) -> Row:
    request = pb.ForecastIntersectionRequest(query=query(_MARKET, horizon=8))
    plain, waits = [], []
    for day in new_days:
        plain.append(plain_path_seconds(5))
        server.upload(upload_of(_MARKET, [day]))
        start = time.perf_counter()
        answer = stub.ForecastIntersection(request)
        waits.append(time.perf_counter() - start)
        if answer.basis.origin != day.date.isoformat():
            raise RuntimeError(f"a stale answer: from {answer.basis.origin}, not {day.date}")
    wait, unit = float(np.median(waits)), float(np.median(plain))
    detail = f"{ms(wait)} against {ms(unit)}; the slowest of {len(waits)} took {ms(max(waits))}"
    return Row("First price after a new curve", "plain paths", wait / unit, 10, False, detail)


def _warm_calls(server: Server, stub: ForecastServiceStub, asks: WhatIfs) -> list[Row]:
    check, ping = health_pb2_grpc.HealthStub(server.channel).Check, health_pb2.HealthCheckRequest()

    def row(what: str, call: Callable[[Any], object], requests: Iterator[Any], most: float) -> Row:
        call(next(requests))
        pairs = [(seconds(check, ping), seconds(call, one)) for one in islice(requests, _PAIRS)]
        health, wait = np.median(pairs, axis=0)
        detail = f"{ms(wait)} against {ms(health)}"
        return Row(what, "a health check", wait / health, most, False, detail)

    price = pb.ForecastIntersectionRequest(query=query(_MARKET))
    band = pb.ForecastBandRequest(query=query(_MARKET))
    levels = np.random.default_rng(0).uniform(0.5, 0.99, _PAIRS + 1)
    new_bands = (pb.ForecastBandRequest(query=query(_MARKET), level=level) for level in levels)
    return [
        row("A repeated price", stub.ForecastIntersection, repeat(price), 1.5),
        row("A what-if with new bids", stub.ForecastIntersection, asks, 2.5),
        row("A repeated band", stub.ForecastBand, repeat(band), 8),
        row("A band at a new level", stub.ForecastBand, new_bands, 8),
    ]


def _beside_a_fit(server: Server, stub: ForecastServiceStub, asks: WhatIfs) -> Row:
    def one_round() -> Floats:
        return each_seconds(stub.ForecastIntersection, islice(asks, _CALLS_A_ROUND))

    idle, busy, cores = [], [], []
    for _ in range(_ROUNDS):
        idle.append(one_round())
        waits, used = _while_fitting(server, one_round)
        busy.append(waits)
        cores.append(used)
    calm, loaded = np.quantile(idle, 0.99), np.quantile(busy, 0.99)
    detail = (
        f"{ms(loaded)} against {ms(calm)}, of {np.size(busy):,} calls each; "
        f"the fit kept {min(cores):.1f} to {max(cores):.1f} cores busy"
    )
    what = "The 99th percentile of what-ifs while a fit runs"
    return Row(what, "the same when idle", loaded / calm, 3, False, detail)


def _while_fitting(server: Server, work: Callable[[], Floats]) -> tuple[Floats, float]:
    """The result of `work` beside a fit, and the cores that the fit used meanwhile."""
    fit = server.start_fit(_MARKET, _ENDLESS_FIT)
    wait_until(lambda: server.status(fit).simulations, "the fit to simulate")
    before, used, start = server.status(fit), server.worker_seconds(), time.perf_counter()
    result = work()
    cores = (server.worker_seconds() - used) / (time.perf_counter() - start)
    after = server.status(fit)
    unbroken = after.state == job_pb2.JOB_STATE_RUNNING and after.attempts == 1
    if not (unbroken and after.simulations > before.simulations):
        raise RuntimeError(f"the fit did not simulate throughout the calls:\n{before}\n{after}")
    server.fits.CancelFitJob(fit_pb2.CancelFitJobRequest(name=fit))
    server.wait_until_idle()
    return result, cores


def _batch(stub: ForecastServiceStub, asks: WhatIfs) -> Row:
    def together(request: pb.BatchForecastIntersectionsRequest) -> None:
        for result in stub.BatchForecastIntersections(request).results:
            if result.HasField("error"):
                raise RuntimeError(f"a request of the batch failed: {result.error.message}")

    pairs = [
        (
            each_seconds(stub.ForecastIntersection, islice(asks, _BATCH)).sum(),
            seconds(together, pb.BatchForecastIntersectionsRequest(requests=islice(asks, _BATCH))),
        )
        for _ in range(_BATCHES)
    ]
    singly, batched = np.median(pairs, axis=0)
    what, detail = f"Speed of {_BATCH} what-ifs in one batch", f"{ms(batched)} against {ms(singly)}"
    return Row(what, "single calls", singly / batched, None, True, detail)


def _command(server: Server) -> list[Row]:
    def python(arguments: list[str]) -> str:
        command = [sys.executable, *arguments]
        ended = subprocess.run(command, env=environment(), capture_output=True, text=True)
        if ended.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{ended.stderr}")
        return ended.stderr

    price = [*MORAN, "price", _MARKET.removeprefix("markets/"), "--server", server.address]
    report = python(["-X", "importtime", *price]).splitlines()
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in report}
    heavy = sorted(imported & _HEAVY_PACKAGES)
    floor = ["-c", "import grpc"]
    pairs = [(seconds(python, floor), seconds(python, price)) for _ in range(_STARTS)]
    least, wait = np.median(pairs, axis=0)
    timing = f"{ms(wait)} against {ms(least)}"
    found = ", ".join(heavy) or f"none of {', '.join(sorted(_HEAVY_PACKAGES))}"
    return [
        Row("`moran price`, start to exit", "importing gRPC", wait / least, None, False, timing),
        Row("Server packages that it imports", "", len(heavy), 0, False, found),
    ]
