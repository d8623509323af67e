"""Ten groups of 96 periods and two years on one server, which needs 5 GB of disk.

One group is uploaded, and its curves are copied to the others inside the database, which saves
minutes. Each is asked for its day in turn, three times over. The cache cannot hold all ten
forecasts whole, so a book for one that has given way costs as much as a first day.
"""

import sqlite3
from contextlib import closing

import numpy as np

from benchmarks import markets
from benchmarks.calls import each_seconds, ms, query
from benchmarks.row import Row
from benchmarks.server import ROUGH_FIT, Server, serve
from moran.v1 import forecast_pb2 as pb
from moran.v1.forecast_pb2_grpc import ForecastServiceStub
from moran_engine.forecast import LOOKBACK
from moran_service.limits import MIB

_GROUPS, _PERIODS, _ROUNDS = 10, 96, 3
_COPY = """
INSERT OR IGNORE INTO curves
SELECT theirs.id, day, side, digest, steps, lowest_price, highest_price, prices, quantities
FROM markets AS ours JOIN curves ON market_id = ours.id, markets AS theirs
WHERE ours.name = ? AND theirs.name = ?
"""


def measure() -> list[Row]:
    with serve() as server:
        groups = _add_groups(server)
        for fit in [server.start_fit(group, ROUGH_FIT) for group in groups]:
            server.finish(fit)
        server.wait_until_idle(5)
        ask = ForecastServiceStub(server.channel).ForecastDay
        # Another seed than the one whose day the server has prepared.
        requests = [pb.ForecastDayRequest(query=query(group)) for group in groups]
        for request in requests:
            request.query.seed = 1
        with server.resident_bytes(every=0.02) as samples:
            first, *later = (each_seconds(ask, requests) for _ in range(_ROUNDS))
        held = _held(server)
    waits = (
        f"{ms(np.max(later))} against {ms(first.min())}; the slowest first took {ms(first.max())}"
    )
    what = f"Peak MiB of server and worker, {_GROUPS} groups of {_PERIODS} periods"
    return [
        Row(f"MiB held for one forecast of {_PERIODS} periods", "", held / MIB, 150, False, ""),
        Row(what, "", max(samples) / MIB, 2048, False, ""),
        Row(
            "Their slowest later answer",
            "the quickest first",
            np.max(later) / first.min(),
            1,
            False,
            waits,
        ),
    ]


def _add_groups(server: Server) -> list[str]:
    periods = markets.periods(LOOKBACK, _PERIODS)
    groups = [server.add_group("zone0", periods)]
    for number in range(1, _GROUPS):
        last = {label: days[-1:] for label, days in periods.items()}
        groups.append(server.add_group(f"zone{number}", last))
        for label in periods:
            with closing(sqlite3.connect(server.database, 60)) as database, database:
                names = f"zone0-{label}", f"zone{number}-{label}"
                if database.execute(_COPY, names).rowcount != 2 * (LOOKBACK - 1):
                    raise RuntimeError(f"the curves of {names[0]} were not copied")
    return groups


def _held(server: Server) -> float:
    """By the cache's own count, on a second server, whose cache is empty."""
    with serve("--database", str(server.database), "--workers", "0") as second:
        request = pb.ForecastDayRequest(query=query("groups/zone0"))
        ForecastServiceStub(second.channel).ForecastDay(request)
        return second.metric("moran_cache_bytes")
