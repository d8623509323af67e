"""The memory of a server and its worker while they serve a desk's 96 markets.

Each market is the measured one's 730 days at another scale, with a rough fit. Eight callers ask
each for a price and a simultaneous band at h = 1, while the worker starts on a default fit. They
then ask at h = 3 and 8, which overfills the default cache. The figure is the resident memory of
server and worker added up, sampled every 2 ms; pages that they share count twice.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks import markets
from benchmarks.calls import query
from benchmarks.row import Row
from benchmarks.server import ROUGH_FIT, Server, serve, upload_of
from moran.v1 import forecast_pb2 as pb
from moran.v1.forecast_pb2_grpc import ForecastServiceStub
from moran_engine.forecast import LOOKBACK
from moran_service.limits import MIB

_MARKETS = 96
_CALLERS = 8
_MOST_MIB = 2048


def measure() -> list[Row]:
    days, names = markets.latest(LOOKBACK), [f"markets/period-{n}" for n in range(_MARKETS)]
    with serve() as server:
        fits = []
        for number, name in enumerate(names):
            server.upload(upload_of(name, markets.rescaled(days, 1 + number / 100)))
            fits.append(server.start_fit(name, ROUGH_FIT))
        for fit in fits:
            server.finish(fit)
        # The worker's share should be that of a default fit, not of the rough ones.
        server.upload(upload_of("markets/refitted", days))
        server.start_fit("markets/refitted")
        return [
            _peak(f"Peak MiB of server and worker, {_MARKETS} markets", server, names, [1]),
            _peak("The same at two more horizons", server, names, [3, 8]),
        ]


def _peak(what: str, server: Server, names: list[str], horizons: list[int]) -> Row:
    ask = partial(_price_and_band, ForecastServiceStub(server.channel))
    queries = [query(name, horizon) for horizon in horizons for name in names]
    with server.resident_bytes() as samples, ThreadPoolExecutor(_CALLERS) as pool:
        prices = set(pool.map(ask, queries))
    if len(prices) < len(queries):
        raise RuntimeError("two forecasts gave the same answer, so they are not distinct")
    detail = f"{samples[0] / MIB:,.0f} MiB before the calls, {samples[-1] / MIB:,.0f} after"
    return Row(what, "", max(samples) / MIB, _MOST_MIB, False, detail)


def _price_and_band(stub: ForecastServiceStub, asked: pb.ForecastQuery) -> float:
    answer = stub.ForecastIntersection(pb.ForecastIntersectionRequest(query=asked))
    stub.ForecastBand(pb.ForecastBandRequest(query=asked, simultaneous=True))
    return float(answer.price.mean)
