"""One caller's new prices beside each of the heaviest loads that another may bring.

The callers have a connection each, and the heavy one is a process of its own that keeps all its
calls open. A new price is one with a new seed. The server has `--cache-mib 256`, and its
memory, without the worker's, is set against the most that the manual states for that.
"""

import itertools
import multiprocessing
import time
from collections.abc import Callable, Iterator
from multiprocessing.synchronize import Event
from typing import Any

import grpc
import numpy as np

from benchmarks import markets
from benchmarks.calls import ms, query, seconds, what_ifs
from benchmarks.row import Row
from benchmarks.server import PATIENCE, ROUGH_FIT, Server, connect, serve
from moran.v1 import forecast_pb2 as pb
from moran.v1.forecast_pb2_grpc import ForecastServiceStub
from moran_engine.forecast import LOOKBACK
from moran_service.limits import MIB

_HEAVY, _LIGHT, _GROUP = "markets/heavy", "markets/light", "groups/day"
_PRICES = 20
_MOST_SECONDS = 120  # of one load
_CACHE_MIB, _STATED_MIB = 256, 256 + 1536
_MOST_DRAWS, _MOST_BIDS = 20_000, 200

Calls = Iterator[tuple[str, Any]]  # each a method's name and its request


def _heavy(seed: int = 0, horizon: int = 1, market: str = _HEAVY) -> pb.ForecastQuery:
    return pb.ForecastQuery(market=market, horizon=horizon, draws=_MOST_DRAWS, seed=seed)


def _bids() -> list[Any]:
    asks = itertools.islice(what_ifs(_HEAVY, markets.latest(1)), _MOST_BIDS // 2)
    return [bid for ask in asks for bid in ask.bids]


def _far_horizons() -> Calls:
    for seed in itertools.count():
        yield "ForecastIntersection", pb.ForecastIntersectionRequest(query=_heavy(seed, 366))


def _batches() -> Calls:
    single = pb.ForecastIntersectionRequest(query=query(_HEAVY), bids=_bids())
    batch = pb.BatchForecastIntersectionsRequest(requests=[single] * 1000)
    return itertools.repeat(("BatchForecastIntersections", batch))


def _what_ifs() -> Calls:
    request = pb.ForecastIntersectionRequest(query=_heavy(), bids=_bids())
    return itertools.repeat(("ForecastIntersection", request))


def _bands() -> Calls:
    for seed in itertools.count():
        yield "ForecastBand", pb.ForecastBandRequest(query=_heavy(seed), simultaneous=True)


def _days() -> Calls:
    for seed in itertools.count():
        request = pb.ForecastDayRequest(query=_heavy(seed, market=_GROUP))
        request.query.draws = 8000  # near the limit on a forecast's size
        yield "ForecastDay", request


_LOADS: dict[str, tuple[int, Callable[[], Calls]]] = {
    "4 forecasts of 20,000 draws at horizon 366": (4, _far_horizons),
    "128 batches of 1,000 what-ifs": (128, _batches),
    "100 what-ifs of 200 bids on 20,000 draws": (100, _what_ifs),
    "128 bands of 20,000 draws": (128, _bands),
    "16 days of 48 periods and 8,000 draws": (16, _days),
}


def measure() -> list[Row]:
    with serve("--cache-mib", str(_CACHE_MIB)) as server:
        for market in (_HEAVY, _LIGHT):
            server.add_fitted(market, markets.latest(LOOKBACK), ROUGH_FIT)
        server.finish(
            server.start_fit(server.add_group("day", markets.periods(LOOKBACK)), ROUGH_FIT)
        )
        seeds = itertools.count()
        return [row for load in _LOADS for row in _beside(server, load, seeds)]


def _beside(server: Server, load: str, seeds: Iterator[int]) -> list[Row]:
    ask = ForecastServiceStub(server.channel).ForecastIntersection

    def new_price() -> float:
        time.sleep(0.5)
        request = pb.ForecastIntersectionRequest(query=query(_LIGHT))
        request.query.seed = next(seeds)
        return seconds(lambda one: ask(one, timeout=PATIENCE), request)

    server.wait_until_idle()
    quiet = float(np.median([new_price() for _ in range(_PRICES // 2)]))
    context = multiprocessing.get_context("spawn")
    began, stop = context.Event(), context.Event()
    heavy = context.Process(target=_press, args=(server.address, load, began, stop))
    with server.resident_bytes(every=0.02, with_worker=False) as samples:
        heavy.start()
        began.wait(PATIENCE)
        waits = [new_price() for _ in range(_PRICES)]
        stop.set()
        heavy.join()
    if heavy.exitcode:
        raise RuntimeError(f"the load of {load} did not last")
    detail = f"{ms(max(waits))} against {ms(quiet)}; median {ms(float(np.median(waits)))}"
    what = f"The slowest of {_PRICES} new prices beside {load}"
    return [
        Row(what, "a quiet one", max(waits) / quiet, 5, False, detail),
        Row("The server's peak MiB", "", max(samples) / MIB, _STATED_MIB, False, ""),
    ]


def _press(address: str, load: str, began: Event, stop: Event) -> None:
    """Keep the load's calls open. One that is shed is sent again, and any other error is fatal."""
    (count, calls), deadline = _LOADS[load], time.monotonic() + _MOST_SECONDS
    with connect(address) as channel:
        stub, endless, open_calls = ForecastServiceStub(channel), calls(), list[Any]()
        while not stop.is_set():
            if time.monotonic() > deadline:
                raise TimeoutError("the light caller's prices took too long")
            for ended in [call for call in open_calls if call.done()]:
                open_calls.remove(ended)
                if ended.code() != grpc.StatusCode.RESOURCE_EXHAUSTED:
                    ended.result()
            for method, request in itertools.islice(endless, count - len(open_calls)):
                open_calls.append(getattr(stub, method).future(request))
            began.set()
            time.sleep(0.05)
