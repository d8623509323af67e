"""Forecasting a group's day as soon as its data has changed, so that the next call finds it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from moran_engine.errors import EngineError
from moran_service import logs
from moran_service.errors import AbandonedError, ServiceError
from moran_service.store import markets
from moran_service.usecases.answers.forecasts import Forecasts
from moran_service.usecases.answers.queries import Query
from moran_service.usecases.capacity.shares import Shares

_POLL_SECONDS = 2.0  # a group must also stay unchanged for this long, so that a push has ended
_PARTING_SECONDS = 1.0


@contextmanager
def in_background(forecasts: Forecasts, shares: Shares) -> Iterator[None]:
    stopping = threading.Event()
    thread = threading.Thread(target=_watch, args=(forecasts, shares, stopping), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(_PARTING_SECONDS)


def _watch(forecasts: Forecasts, shares: Shares, stopping: threading.Event) -> None:
    seen: dict[str, int] | None = None
    changed: set[str] = set()
    while True:
        with _quietly():
            with forecasts.database.connect() as connection:
                now = markets.group_revisions(connection)
            moved = set() if seen is None else {name for name in now if now[name] != seen.get(name)}
            seen, settled, changed = now, changed - moved, moved
            for query in _queries(forecasts, settled):
                with _quietly(), shares.admitted(__name__, lambda: not stopping.is_set()) as work:
                    work.take_turns()
                    basis = forecasts.day_prices(query, work).basis
                    logs.info(
                        "prepared", market=query.market, origin=basis.origin, draws=basis.draws
                    )
        if stopping.wait(_POLL_SECONDS):
            return


def _queries(forecasts: Forecasts, groups: set[str]) -> Iterator[Query]:
    """Those that callers have asked; or the default one, if it pushes nothing out of the cache."""
    cache = forecasts.cache
    for group in sorted(groups) if cache.budget else ():
        if asked := forecasts.asked.of(group):
            yield from asked
        elif 2 * cache.nbytes < cache.budget:
            yield Query(group)


@contextmanager
def _quietly() -> Iterator[None]:
    """A caller who asks is told why there is no forecast."""
    try:
        with suppress(ServiceError, EngineError, AbandonedError, MemoryError):
            yield
    except Exception as error:
        logs.internal_error(error, during="preparing a forecast")
