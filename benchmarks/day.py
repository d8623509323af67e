"""A year's backtest of a whole day of 48 periods, through a server."""

import time

import moran
from benchmarks import markets
from benchmarks.plain import plain_path_seconds
from benchmarks.row import Row
from benchmarks.server import PATIENCE, serve, upload_of
from moran_service.limits import MIB

_PERIODS = 48
_TARGETS = 365
_MOST_PATHS = 15_000
_MOST_MIB = 2048


def measure() -> list[Row]:
    days = markets.latest(markets.DAYS)
    with serve() as server, moran.Client(server.address, timeout=PATIENCE) as client:
        group = client.group("day")
        if file := markets.real_file():
            group.push(sorted(file.with_name("jepx_day").glob("*.parquet")))
        else:
            for n in range(1, _PERIODS + 1):
                server.upload(upload_of(f"markets/day-{n}", markets.rescaled(days, 1 + n / 100)))
            group.create()
        server.wait_until_idle()
        before, start = plain_path_seconds(), time.monotonic()
        with server.resident_bytes(every=0.1) as samples:
            group.backtest(
                days[-_TARGETS].date, days[-1].date, horizons=[1], draws=200, keep_scenarios=True
            ).wait()
        seconds = time.monotonic() - start
    unit = (before + plain_path_seconds()) / 2
    what, detail = "A year's backtest of 48 periods", f"{seconds:.0f} s against {1e3 * unit:.1f} ms"
    return [
        Row(what, "plain paths", seconds / unit, _MOST_PATHS, False, detail),
        Row("Its peak MiB, of server and worker", "", max(samples) / MIB, _MOST_MIB, False, ""),
    ]
