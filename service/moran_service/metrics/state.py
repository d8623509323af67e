"""Series read at each scrape. Workers export nothing: all that they do is in the database."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import Connection

from moran_service.errors import UnavailableError
from moran_service.metrics.markets import Known, market_gauges
from moran_service.store import job_times, jobs
from moran_service.store.database import Database
from moran_service.store.job_times import Bucket
from moran_service.store.jobs import UNFINISHED, Kind, State
from moran_service.usecases.capacity.cache import Cache, Sized


@dataclass(frozen=True, eq=False)
class StateCollector(Collector):
    database: Database
    cache: Cache[Sized]
    serving: Callable[[], bool]
    started: Callable[[], bool]
    # A scrape shares the interpreter with calls, so it rereads only what has changed.
    _known: Known = field(default_factory=dict)

    def collect(self) -> Iterator[Metric]:
        cache = self.cache
        yield GaugeMetricFamily("moran_serving", "1 while health says so.", self.serving())
        yield CounterMetricFamily("moran_cache_hits", "Queries that found their draws.", cache.hits)
        yield CounterMetricFamily("moran_cache_misses", "Queries that drew anew.", cache.misses)
        yield GaugeMetricFamily("moran_cache_bytes", "Memory of the cached draws.", cache.nbytes)
        yield GaugeMetricFamily(
            "moran_cache_curve_bytes", "Memory of the groups' kept curves.", cache.spare_bytes
        )
        if not self.started():
            return  # the markets' series would wait for the kernels
        # While the database is away, its series are absent and the others still answer.
        with suppress(UnavailableError), self.database.read() as connection:
            yield from [
                *_queue(connection),
                *_totals(connection),
                *market_gauges(connection, self._known),
            ]


def _queue(connection: Connection) -> Iterator[Metric]:
    counts = GaugeMetricFamily("moran_jobs", "Jobs queued or running.", labels=["kind", "state"])
    oldest = GaugeMetricFamily(
        "moran_queue_oldest_seconds", "Age of the oldest queued job.", labels=["kind"]
    )
    for kind in Kind:
        oldest.add_metric([kind], jobs.longest_wait(connection, kind))
        for state in UNFINISHED:
            counts.add_metric([kind, state], jobs.count(connection, kind, state))
    yield from (counts, oldest)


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
