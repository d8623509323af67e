"""Time and peak memory of fits, uploads, backtests and days when one size grows tenfold.

The usual size is 73 days, so that ten times the history is just the 730 days that a model reads at
most. Ten times the steps splits each step into ten. A fit's draws are its posterior samples, 1,000
and 10,000; an upload has none.

Fit: one default fit, on one core. Its memory is the peak of `tracemalloc` in another run. That
counts the history and the arrays, but not the libraries, which would flatter the ratio.

Upload: the median of five uploads to new markets. Its memory is the rise of a new server's resident
memory during its first such upload.

Backtest: one run over the last 4 days (or 40) at horizons 1, 3 and 8. Its fits are rough, since
default ones would hide the rest. Its memory is measured as a fit's is.

A group's day: the median of five forecasts of 9 periods and 42 days, on one core. Its memory is the
peak of `tracemalloc`, without the history.
"""

import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from benchmarks import markets
from benchmarks.calls import ms, seconds
from benchmarks.markets import Days
from benchmarks.plain import median_seconds
from benchmarks.row import Row
from benchmarks.server import serve, upload_of
from moran_engine.auction import GroupHistory, History, Period
from moran_engine.evaluation import BacktestSettings, backtest
from moran_engine.forecast import (
    LOOKBACK,
    FitSettings,
    compile_kernels,
    fit_group,
    fit_model,
    predict_day,
)
from moran_engine.inference import AbcSettings
from moran_engine.models.settings import lookback
from moran_service.limits import MIB

_GROWTH, _MOST = 10, 12
_UPLOADS = 5


@dataclass(frozen=True)
class _Size:
    history: int = LOOKBACK // _GROWTH  # a model reads no more than LOOKBACK days
    steps: int = 1  # for each of the market's own
    draws: int = 1000  # of a fit: posterior samples
    targets: int = 4  # of a backtest, each at three horizons
    periods: int = 9  # of a group
    days_read: int = lookback(periods=2) // _GROWTH  # of each

    def days(self) -> Days:
        """New objects, so that no run finds what an earlier one cached on them."""
        return markets.finer(markets.latest(self.history), self.steps)


class _Cost(NamedTuple):
    seconds: float
    peak_bytes: int


def measure() -> list[Row]:
    compile_kernels()
    with threadpool_limits(1):
        return [
            *_rows("Fit", partial(_engine_cost, _fit), "history", "steps", "draws"),
            *_rows("Upload", _upload_cost, "history", "steps"),
            *_rows(
                "Backtest", partial(_engine_cost, _backtest), "history", "steps", "draws", "targets"
            ),
            *_rows("A group's day", _day_cost, "periods", "days_read", "draws"),
        ]


def _rows(job: str, cost: Callable[[_Size], _Cost], *dimensions: str) -> Iterator[Row]:
    size = _Size()
    usual = cost(size)
    for dimension in dimensions:
        large = cost(replace(size, **{dimension: _GROWTH * getattr(size, dimension)}))
        what, against = f"{job} at ten times the {dimension.replace('_', ' ')}", "the usual size"
        times = f"{ms(large.seconds)} against {ms(usual.seconds)}"
        peaks = f"{large.peak_bytes / MIB:.1f} MiB against {usual.peak_bytes / MIB:.1f} MiB"
        yield Row(f"{what}: time", against, large.seconds / usual.seconds, _MOST, False, times)
        growth = large.peak_bytes / usual.peak_bytes
        yield Row(f"{what}: memory", against, growth, _MOST, False, peaks)


def _fit(history: History, size: _Size) -> None:
    fit_model(history, FitSettings(abc=AbcSettings(samples=size.draws)))


def _backtest(history: History, size: _Size) -> None:
    # A default fit would take most of the time, and hide how the forecasts and their scores grow.
    fit = FitSettings(abc=AbcSettings(max_simulations=200))
    first, last = history.days[-size.targets].date, history.days[-1].date
    settings = BacktestSettings(first_target=first, last_target=last, fit=fit, draws=size.draws)
    backtest(history, settings)


def _engine_cost(job: Callable[[History, _Size], None], size: _Size) -> _Cost:
    """Two runs, because tracing allocations slows them. The peak includes the history itself."""
    markets.latest(size.history)  # read before the trace begins
    tracemalloc.start()
    job(History(tuple(size.days())), size)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    history, start = History(tuple(size.days())), time.process_time()
    job(history, size)
    return _Cost(time.process_time() - start, peak)


def _day_cost(size: _Size) -> _Cost:
    """The median of five forecasts with their scenarios. The peak is without the history."""
    periods = markets.periods(size.days_read, size.periods)
    group = GroupHistory.of((Period(label), History(tuple(own))) for label, own in periods.items())
    fit = fit_group(group, FitSettings(abc=AbcSettings(max_simulations=200)))

    def forecast() -> None:
        predict_day(fit, group, group.dates[-1] + timedelta(1), draws=size.draws).scenarios()

    tracemalloc.start()
    forecast()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return _Cost(median_seconds(forecast, 5), peak)


def _upload_cost(size: _Size) -> _Cost:
    """On a new server each time: one that has freed memory would reuse it unseen."""
    days = size.days()
    first, *others = (upload_of(f"markets/copy-{n}", days) for n in range(1 + _UPLOADS))
    with serve("--workers", "0") as server:
        server.upload(upload_of("markets/warm-up", markets.latest(1)))
        with server.resident_bytes() as samples:
            server.upload(first)
        wait = statistics.median(seconds(server.upload, messages) for messages in others)
    return _Cost(wait, max(samples) - samples[0])
