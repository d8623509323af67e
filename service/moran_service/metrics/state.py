"""Series read at each scrape. Workers export nothing: all that they do is in the database."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from statistics import fmean

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import Connection

from moran_engine.auction import Calendar
from moran_service.errors import UnavailableError
from moran_service.store import curves, fits, job_times, jobs, markets, scores
from moran_service.store.database import Database
from moran_service.store.job_times import Bucket
from moran_service.store.jobs import UNFINISHED, Kind, State
from moran_service.store.markets import Market
from moran_service.usecases.cache import Cache
from moran_service.usecases.forecasts import Draws
from moran_service.usecases.jobs import result_of

_MARKET_GAUGES = {
    "last_curve_age_seconds": "Time since the start, in UTC, of the side's latest day.",
    "missed_trading_days": "Trading days after the side's latest and before today, in UTC.",
    "posterior_age_seconds": "Time since the serving fit ended.",
    "fit_acceptance_ratio": "The share of proposals that the serving fit accepted.",
    "scored_days": "Recent days whose one-day price forecast has been scored.",
    "price_mae": "Mean absolute error of the median price over those days.",
    "naive_price_mae": "The same for repeating the previous day's price.",
    "price_cover_ratio": "The share of those days whose price lay in the 90% interval.",
}

Reading = tuple[str, dict[str, str], float]
_Known = dict[tuple[int, date], list[Reading]]  # by a market's revision and the day of the scrape


@dataclass(frozen=True, eq=False)
class StateCollector(Collector):
    database: Database
    cache: Cache[Draws]
    serving: Callable[[], bool]
    # A scrape shares the interpreter with calls, so it rereads only what has changed.
    _known: _Known = field(default_factory=dict)

    def collect(self) -> Iterator[Metric]:
        cache = self.cache
        yield GaugeMetricFamily("moran_serving", "1 while health says so.", self.serving())
        yield CounterMetricFamily("moran_cache_hits", "Queries that found their draws.", cache.hits)
        yield CounterMetricFamily("moran_cache_misses", "Queries that drew anew.", cache.misses)
        yield GaugeMetricFamily("moran_cache_bytes", "Memory of the cached draws.", cache.nbytes)
        # While the database is away, its series are absent and the others still answer.
        with suppress(UnavailableError), self.database.read() as connection:
            yield from [
                *_queue(connection),
                *_totals(connection),
                *_markets(connection, self._known),
            ]


def _queue(connection: Connection) -> Iterator[Metric]:
    depth = GaugeMetricFamily("moran_jobs", "Jobs queued or running.", labels=["kind", "state"])
    oldest = GaugeMetricFamily(
        "moran_queue_oldest_seconds", "Age of the oldest queued job.", labels=["kind"]
    )
    for kind in Kind:
        oldest.add_metric([kind], jobs.longest_wait(connection, kind))
        for state in UNFINISHED:
            depth.add_metric([kind, state], jobs.count(connection, kind, state))
    yield from (depth, oldest)


def _totals(connection: Connection) -> Iterator[Metric]:
    waits = HistogramMetricFamily(
        "moran_queue_wait_seconds", "Time from creation to the first attempt.", labels=["kind"]
    )
    durations = HistogramMetricFamily(
        "moran_job_duration_seconds", "Length of the last attempt.", labels=["kind", "outcome"]
    )
    simulations = CounterMetricFamily(
        "moran_simulations", "Paths simulated by jobs that have ended.", labels=["kind"]
    )
    everything = job_times.load(connection)
    for kind in Kind:
        own = [bucket for bucket in everything if bucket.kind == kind]
        waits.add_metric([kind], *_histogram(own, job_times.STARTED))
        for outcome in (State.SUCCEEDED, State.FAILED, State.CANCELLED):
            durations.add_metric([kind, outcome], *_histogram(own, outcome))
        simulations.add_metric([kind], sum(bucket.simulations for bucket in own))
    yield from (waits, durations, simulations)


def _histogram(found: Sequence[Bucket], event: str) -> tuple[list[tuple[str, float]], float]:
    own = [bucket for bucket in found if bucket.event == event]
    buckets = [
        (
            str(bound).replace("inf", "+Inf"),
            float(sum(t.jobs for t in own if t.up_to_seconds <= bound)),
        )
        for bound in (*job_times.BOUNDS, math.inf)
    ]
    return buckets, sum(bucket.seconds for bucket in own)


def _markets(connection: Connection, known: _Known) -> Iterator[Metric]:
    gauges = {
        name: GaugeMetricFamily(f"moran_market_{name}", meaning)
        for name, meaning in _MARKET_GAUGES.items()
    }
    everyone, now = markets.page(connection, None, None, None), time.time()
    today = datetime.fromtimestamp(now, UTC).date()
    for market in everyone:
        if (latest := known.get((market.revision, today))) is None:
            latest = known[market.revision, today] = list(_latest(connection, market, today))
        for name, labels, value in (*latest, *_accuracy(connection, market)):
            shown = now - value if name.endswith("_age_seconds") else value
            gauges[name].add_sample(gauges[name].name, {"market": market.name, **labels}, shown)
    for outdated in set(known) - {(market.revision, today) for market in everyone}:
        known.pop(outdated, None)
    yield from gauges.values()


def missed_trading_days(calendar: Calendar, last: date, today: date) -> int:
    """The trading days between the two. Today's auction may be yet to come."""
    while not calendar.trades_on(today):
        today += timedelta(days=1)
    return max(calendar.steps(last, today) - 1, 0)


def _latest(connection: Connection, market: Market, today: date) -> Iterator[Reading]:
    """What changes only with the revision or day. An age is given as the time it counts from."""
    for side, extent in curves.extents(connection, market.id).items():
        midnight = datetime.combine(extent.last_date, datetime.min.time(), UTC)
        yield "last_curve_age_seconds", {"side": side}, midnight.timestamp()
        missed = missed_trading_days(market.description.calendar, extent.last_date, today)
        yield "missed_trading_days", {"side": side}, missed
    if serving := fits.serving(connection, market.id):
        job = jobs.by_id(connection, serving.fit_id)
        yield "posterior_age_seconds", {}, job.ended_at or job.created_at
        for side, posterior in fits.summary(result_of(job)).sides.items():
            yield "fit_acceptance_ratio", {"side": side}, posterior.diagnostics.acceptance


def _accuracy(connection: Connection, market: Market) -> Iterator[Reading]:
    days = scores.load(connection, market.id)
    yield "scored_days", {}, len(days)
    if days:
        yield "price_mae", {}, fmean(abs(day.median - day.realised) for day in days)
        yield "naive_price_mae", {}, fmean(abs(day.previous - day.realised) for day in days)
        yield "price_cover_ratio", {}, fmean(day.lower <= day.realised <= day.upper for day in days)
