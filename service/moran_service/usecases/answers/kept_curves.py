"""Reading a group's curves, with the days that the last forecast read taken from the cache.

Each forecast asks the database for the keys of the days that it needs, which hold the curves'
digests. A kept day is used only if its key is among them. So nothing has to be told of a change,
whether it came from a correction, another replica or a restore.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import cast

import numpy as np
from sqlalchemy import Connection

from moran_engine.auction import Day, Side
from moran_engine.auction.days import Stacked, StackedDay
from moran_engine.models.settings import lookback
from moran_service.store import curves, day_keys
from moran_service.store.day_keys import DayKeys
from moran_service.store.groups import Group
from moran_service.store.markets import Market
from moran_service.usecases.capacity.cache import Cache, Sized

_Stacks = Mapping[Side, Stacked]


@dataclass(frozen=True, eq=False)
class _Days:
    """Of one period."""

    keys: DayKeys
    stacks: _Stacks

    @property
    def nbytes(self) -> int:
        arrays = (array for stack in self.stacks.values() for array in stack)
        return self.keys.nbytes + sum(array.nbytes for array in arrays)


_NO_DAYS = _Days(np.array([], np.bytes_), {})


class GroupCurves:
    """All that a forecast from the day `last` reads. Good for as long as the transaction."""

    def __init__(self, connection: Connection, cache: Cache[Sized], group: Group, last: date):
        self._connection, self._cache = connection, cache
        self.lookback = lookback(len(group.periods))
        self.keys = {
            market.id: day_keys.latest(connection, market.id, last, self.lookback)
            for market in group.members
        }
        self._latest: dict[int, _Days] = {}  # the few days that were asked for first

    def latest_days(self, market: Market, count: int) -> tuple[Day, ...]:
        """Of those that have both curves. A whole `lookback` is kept for the next forecast."""
        keys, name = self.keys[market.id][-count:], ("curves", market.id)
        if not len(keys):
            return ()
        days = cast(_Days, self._cache.spare(name) or _NO_DAYS)
        if not np.array_equal(keys, days.keys):
            at_hand = days, self._latest.get(market.id, _NO_DAYS)
            days = _joined(keys, list(self._parts(market, keys, at_hand)))
        if count == self.lookback:
            self._cache.keep_spare(name, days)
        else:
            self._latest[market.id] = days
        dates = day_keys.dates(keys)
        return tuple([StackedDay(day, days.stacks, place) for place, day in enumerate(dates)])

    def _parts(self, market: Market, keys: DayKeys, at_hand: Sequence[_Days]) -> Iterator[_Stacks]:
        """These days in order, each from the first in `at_hand` that has it, or else read."""
        if not at_hand:
            yield from self._read(market, day_keys.dates(keys))
            return
        known, *others = at_hand
        for run, place in _runs(keys, known.keys):
            if place is None:
                yield from self._parts(market, run, others)
            else:
                yield {side: known.stacks[side].days(place, place + len(run)) for side in Side}

    def _read(self, market: Market, dates: Sequence[date]) -> Iterator[_Stacks]:
        found = {
            side: curves.stacked(self._connection, market.id, side, dates[0], dates[-1])
            for side in Side
        }
        if all(len(days) == len(dates) for days, _ in found.values()):
            yield {side: stack for side, (_, stack) in found.items()}
            return
        for day in dates:  # others between them have only one side
            yield {
                side: stack.days(place := bisect_left(days, day), place + 1)
                for side, (days, stack) in found.items()
            }


def _runs(wanted: DayKeys, known: DayKeys) -> Iterator[tuple[DayKeys, int | None]]:
    """Cut `wanted` into runs of days, each with its first place in `known`, or else None."""
    places = known.searchsorted(wanted)
    is_known = known.searchsorted(wanted, "right") > places
    breaks = (is_known[1:] != is_known[:-1]) | (is_known[1:] & (places[1:] != places[:-1] + 1))
    for first, end in pairwise([0, *(breaks.nonzero()[0] + 1).tolist(), len(wanted)]):
        yield wanted[first:end], int(places[first]) if is_known[first] else None


def _joined(keys: DayKeys, parts: Sequence[_Stacks]) -> _Days:
    """Always a copy, since a view would hold on to more memory than the cache counts."""

    def joined(stacks: Sequence[Stacked]) -> Stacked:
        prices, quantities, starts = zip(*stacks, strict=True)
        steps = np.concatenate([[0], *(one[1:] - one[:-1] for one in starts)])
        return Stacked(np.concatenate(prices), np.concatenate(quantities), steps.cumsum())

    return _Days(keys, {side: joined([part[side] for part in parts]) for side in Side})
