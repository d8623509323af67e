"""From a caller's query to predictive draws, by way of the cache."""

import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import TypeVar, cast

from moran_service.limits import Limits
from moran_service.store import markets
from moran_service.store.database import Database
from moran_service.usecases.answers.bids import PastBids, cache_key
from moran_service.usecases.answers.drawing import DayDraws, DayPrices, Drawing, Draws
from moran_service.usecases.answers.queries import Query
from moran_service.usecases.capacity.cache import Cache, Sized
from moran_service.usecases.capacity.costs import Admission
from moran_service.usecases.capacity.shares import Work

_MOST_ASKED = 3  # queries remembered for each group
_ASKED_SECONDS = 4 * 86_400  # which outlasts a long weekend

_Cached = TypeVar("_Cached", bound=Sized)


@dataclass(frozen=True)
class AskedLately:
    """The queries for whole days that move on with the data, and so will be asked again."""

    _times: dict[str, dict[Query, float]] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def add(self, query: Query) -> None:
        if isinstance(query.when, int) and query.as_of == date.max:
            with self._lock:
                times = self._times.setdefault(query.market, {})
                times[query] = time.monotonic()
                if len(times) > _MOST_ASKED:
                    del times[min(times, key=times.__getitem__)]

    def of(self, group: str) -> list[Query]:
        with self._lock:
            since = time.monotonic() - _ASKED_SECONDS
            return [query for query, at in self._times.get(group, {}).items() if at > since]


class Forecasts:
    def __init__(self, database: Database, limits: Limits, cache: Cache[Sized]) -> None:
        self.database, self.limits, self.cache = database, limits, cache
        self.asked = AskedLately()
        self._drawing = Drawing(database, limits, cache, Admission(cache.memory))

    def draws(self, query: Query, work: Work, own: PastBids | None = None) -> Draws:
        key, revision = cache_key(query, own), self._revision(query)
        found = self._cached(key, revision, partial(self._drawing.market, query, own), work)
        if isinstance(found, Draws):
            return found
        day = self.day(found.query, work, own and own.of_member(found.label))
        make = partial(self._drawing.period, day, found)
        return self._cached((key, found.label), revision, make, work)

    def day(self, query: Query, work: Work, own: PastBids | None = None) -> DayDraws:
        key, revision = cache_key(query, own), self._revision(query)
        day = self._cached(key, revision, partial(self._drawing.day, query, own), work)
        self._note(query, work, own)
        return day

    def day_prices(self, query: Query, work: Work, own: PastBids | None = None) -> DayPrices:
        """Cached apart, so that they stay when the whole draws give way."""
        key, revision = ("prices", cache_key(query, own)), self._revision(query)
        prices = self._cached(key, revision, lambda _: self.day(query, work, own).prices(), work)
        self._note(query, work, own)
        return prices

    def _note(self, query: Query, work: Work, own: PastBids | None) -> None:
        if work.seats and not own:
            self.asked.add(query)

    def _revision(self, query: Query) -> int:
        self.limits.require("max_draws", query.draws, "query.draws")
        # Asked on every call, so that what another replica has stored counts at once.
        return markets.current_revision(self.database, query.market)

    def _cached(
        self, key: Hashable, revision: int, make: Callable[[Work], _Cached], work: Work
    ) -> _Cached:
        return cast(_Cached, self.cache.get(key, revision, make, work))
