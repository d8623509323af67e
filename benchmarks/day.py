"""A year's backtest of a whole day of 48 periods, through a server, and MSTL beside it.

The backtest is of the group's last 365 days at h = 1, with 200 draws, default fits every 28 days
and its scenarios kept. It is timed from the request to the job's end, and the plain path before and
after. Memory is added up as in `memory`, with the worker's second process.

MSTL reads the prices at which the stored curves cross. It forecasts every 13th target, which goes
through all weekdays, and its time is scaled to the year. Moran is scored on those same targets and
periods, from the scenarios that trade. MSTL is credited with the time of its fastest setting, and
with the CRPS of the setting that turns out best on these targets.
"""

import time
from datetime import date, timedelta

import numpy as np

import moran
from benchmarks import markets, mstl_rival
from benchmarks.plain import plain_path_seconds
from benchmarks.row import Row
from benchmarks.server import PATIENCE, serve, upload_of
from moran_engine.arrays import Floats
from moran_engine.evaluation.scoring import PERCENTILES, crps
from moran_service.limits import MIB

_PERIODS = 48
_TARGETS = 365
_MOST_PATHS = 6_000
_MOST_MIB = 2048
_MSTL_EVERY = 13
_MSTL_DAYS = max(setting.window_days for setting in mstl_rival.SETTINGS)


def measure() -> list[Row]:
    days = markets.latest(markets.DAYS)
    first, last = days[-_TARGETS].date, days[-1].date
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
            backtest = group.backtest(first, last, horizons=[1], draws=200, keep_scenarios=True)
            backtest.wait()
        seconds = time.monotonic() - start
        scenarios = backtest.scenarios()
        history = group.history(first - timedelta(_MSTL_DAYS), last)
    unit = (before + plain_path_seconds()) / 2
    what, detail = "A year's backtest of 48 periods", f"{seconds:.0f} s against {1e3 * unit:.1f} ms"
    return [
        Row(what, "plain paths", seconds / unit, _MOST_PATHS, False, detail),
        Row("Its peak MiB, of server and worker", "", max(samples) / MIB, _MOST_MIB, False, ""),
        *_beside_mstl(history, scenarios, first, unit),
    ]


def clearing_prices(history: moran.GroupHistory) -> Floats:
    """Shape (days, periods), of a group in which every auction has both curves and a trade."""

    def price(one: moran.Curve, other: moran.Curve) -> float:
        if one.date != other.date or (crossing := one.crossing(other)) is None:
            raise RuntimeError(f"MSTL takes no gaps, and {one.date} lacks a price")
        return crossing[0]

    return np.column_stack([list(map(price, own[::2], own[1::2])) for own in history.values()])


def _beside_mstl(
    history: moran.GroupHistory, scenarios: moran.DayScenarios, first: date, unit: float
) -> list[Row]:
    prices = clearing_prices(history)
    offsets = range(0, _TARGETS, _MSTL_EVERY)
    targets = [_MSTL_DAYS + offset for offset in offsets]
    dates = [first + timedelta(offset) for offset in offsets]
    ours = _mean_crps(_percentiles(scenarios, dates, list(history)), prices[targets])
    theirs, seconds = {}, {}
    for setting in mstl_rival.SETTINGS:
        percentiles, seconds[setting] = mstl_rival.replay(prices, targets, setting)
        theirs[setting] = _mean_crps(percentiles, prices[targets])

    day = seconds[mstl_rival.FASTEST]
    year = day * _TARGETS
    day_detail = f"{day:.2f} s against {1e3 * unit:.1f} ms; {mstl_rival.FASTEST}"
    year_detail = f"{year:.0f} s on one core, scaled from {len(targets)} of {_TARGETS} targets"
    each = ", ".join(f"{score:.3f} ({setting})" for setting, score in theirs.items())
    crps_detail = f"{ours:.3f} against {each}; {len(targets)} days of {len(history)} periods"
    return [
        Row("MSTL's forecast of one day", "plain paths", day / unit, None, False, day_detail),
        Row("MSTL's backtest of the year", "plain paths", year / unit, None, False, year_detail),
        Row("Moran's CRPS", "MSTL's best", ours / min(theirs.values()), None, False, crps_detail),
    ]


def _percentiles(scenarios: moran.DayScenarios, dates: list[date], labels: list[str]) -> Floats:
    """Shape (dates, labels, 99)."""
    targets, periods, prices = (scenarios[name] for name in ("target", "period", "price"))
    days = (np.flatnonzero(targets == np.datetime64(day)) for day in dates)
    drawn = [[prices[rows[periods[rows] == label]] for label in labels] for rows in days]
    percentiles: Floats = np.nanquantile(drawn, PERCENTILES, axis=-1)
    return np.moveaxis(percentiles, 0, -1)


def _mean_crps(percentiles: Floats, truths: Floats) -> float:
    pairs = zip(percentiles.reshape(-1, len(PERCENTILES)), truths.ravel(), strict=True)
    return float(np.mean([crps(*pair) for pair in pairs]))
