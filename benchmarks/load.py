"""A bounded load test on loopback: each caller sends its next what-if once the last is answered.

Each caller is a thread with its own connection, and runs for five seconds. Shed calls
(RESOURCE_EXHAUSTED) are counted apart, and are in neither the rate nor the percentiles; any other
error stops the run. The callers share one Python process, and the machine with the server, so the
rate is a lower bound on what the server can do. Callers that wait their turn see shorter tails than
arrivals at a fixed rate would.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier
from typing import NamedTuple

import grpc
import numpy as np

from benchmarks import markets
from benchmarks.calls import ms, seconds, what_ifs
from benchmarks.markets import Days
from benchmarks.row import Row
from benchmarks.server import PATIENCE, ROUGH_FIT, connect, serve
from moran.v1.forecast_pb2_grpc import ForecastServiceStub

_MARKET = "markets/power"
_CALLERS = (1, 8, 64)
_SECONDS = 5.0


class _Calls(NamedTuple):
    waits: list[float]  # of the calls that were answered
    shed: int
    start: float
    end: float


def measure() -> list[Row]:
    days = markets.latest(365)
    with serve() as server:
        server.add_fitted(_MARKET, days, ROUGH_FIT)
        server.wait_until_idle()
        return [_load(server.address, days, callers) for callers in _CALLERS]


def _load(address: str, days: Days, callers: int) -> Row:
    with ThreadPoolExecutor(callers) as pool:
        made = list(pool.map(partial(_caller, address, days, Barrier(callers)), range(callers)))
    waits = np.concatenate([calls.waits for calls in made])
    elapsed = max(calls.end for calls in made) - min(calls.start for calls in made)
    percentiles = ", ".join(f"p{share} {ms(np.percentile(waits, share))}" for share in (50, 90, 99))
    detail = f"{percentiles}; {len(waits):,} answered, {sum(t.shed for t in made):,} shed"
    what = f"What-ifs answered a second, {callers} caller{'s' * (callers > 1)}"
    return Row(what, "", len(waits) / elapsed, None, True, detail)


def _caller(address: str, days: Days, ready: Barrier, seed: int) -> _Calls:
    asks, waits, shed = what_ifs(_MARKET, days, seed), [], 0
    with connect(address) as channel:
        call = partial(ForecastServiceStub(channel).ForecastIntersection, timeout=PATIENCE)
        call(next(asks))  # connects, and the first of all makes the draws
        ready.wait(PATIENCE)
        start = time.perf_counter()
        while (now := time.perf_counter()) < start + _SECONDS:
            try:
                waits.append(seconds(call, next(asks)))
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.RESOURCE_EXHAUSTED:
                    raise
                shed += 1
    return _Calls(waits, shed, start, now)
