"""Requests, and the clock around them. Requests are built before the clock starts."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from benchmarks.markets import Days
from moran.v1 import auction_pb2
from moran.v1 import forecast_pb2 as pb
from moran_engine.arrays import Floats

Request = TypeVar("Request")


def seconds(call: Callable[[Request], object], request: Request) -> float:
    """The wall time of one call."""
    start = time.perf_counter()
    call(request)
    return time.perf_counter() - start


def each_seconds(call: Callable[[Request], object], requests: Iterable[Request]) -> Floats:
    return np.array([seconds(call, request) for request in requests])


def query(market: str, horizon: int = 1) -> pb.ForecastQuery:
    return pb.ForecastQuery(market=market, horizon=horizon, draws=1000)


def what_ifs(market: str, days: Days, seed: int = 0) -> Iterator[pb.ForecastIntersectionRequest]:
    """Endless what-ifs, each with a new bid and a new offer near the last day's clearing."""
    rng, last = np.random.default_rng(seed), days[-1].clearing
    if last.price is None:
        raise RuntimeError("the market's last day has no trade to place bids around")
    while True:
        bids = [
            auction_pb2.Bid(
                side=side,
                price=last.price * rng.uniform(0.7, 1.3),
                quantity=last.volume * rng.uniform(0.001, 0.05),
            )
            for side in (auction_pb2.SIDE_DEMAND, auction_pb2.SIDE_SUPPLY)
        ]
        yield pb.ForecastIntersectionRequest(query=query(market), bids=bids)


def ms(duration: float) -> str:
    return f"{duration * 1e3:,.{0 if duration >= 0.1 else 1 if duration >= 0.01 else 2}f} ms"
