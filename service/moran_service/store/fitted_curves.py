"""Which curves a fit read, so that its forecasts can say when those have changed.

Each curve has a key of 64 bits: its day's ordinal, then the first four bytes of its digest.
"""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, func, insert, select

from moran_engine.arrays import Ints
from moran_service.store import day_keys, markets
from moran_service.store.day_keys import DayKeys
from moran_service.store.jobs import Job
from moran_service.store.markets import Market
from moran_service.store.schema import curves, fitted_curves
from moran_service.store.sql import Hex

_LAYOUT = np.dtype("<i8")
_DIGEST_BYTES = 4


class Changes(NamedTuple):
    days: list[date]  # rising; on each, a curve has been replaced or deleted
    days_read: int


def keys(connection: Connection, owner: Market, first: date, last: date) -> Ints:
    holders = [market.id for market in markets.holders(connection, owner)]
    # A row for each day takes a fraction of the time of one for each of a group's curves.
    digits = func.aggregate_strings(Hex(func.substr(curves.c.digest, 1, _DIGEST_BYTES)), "")
    query = select(curves.c.day, digits).group_by(curves.c.day)
    query = query.where(curves.c.market_id.in_(holders), curves.c.day.between(first, last))
    rows = connection.execute(query).all()
    days = np.array([day.toordinal() for day, _ in rows], np.int64)
    counts = [len(text) // (2 * _DIGEST_BYTES) for _, text in rows]
    return _keys(days.repeat(counts), bytes.fromhex("".join(text for _, text in rows)))


def save(connection: Connection, job: Job, read: Ints) -> None:
    connection.execute(insert(fitted_curves).values(job_id=job.name.id, keys=read.tobytes()))


def changes(connection: Connection, job: Job, seen: Iterable[DayKeys] = ()) -> Changes:
    """None are known of a fit that an older release made.

    Dropping the oldest days is routine, and counts only once half of those that were read are gone.
    Days that were `seen` in this transaction spare the query, if they hold all that the fit read.
    """
    query = select(fitted_curves.c["keys"]).where(fitted_curves.c.job_id == job.name.id)
    read = np.frombuffer(connection.scalar(query) or b"", _LAYOUT)
    if not len(read):
        return Changes([], 0)
    days = np.unique(read >> 32)
    if _all_among(read, seen):
        return Changes([], len(days))
    first, last = (date.fromordinal(day) for day in days[[0, -1]].tolist())
    stored = keys(connection, markets.get(connection, job.owner), first, last)
    changed = np.unique(read[~np.isin(read, stored)] >> 32)
    if len(stored) and (oldest := stored.min() >> 32) <= days[len(days) // 2]:
        changed = changed[changed >= oldest]
    return Changes([date.fromordinal(day) for day in changed.tolist()], len(days))


def _keys(ordinals: Ints, digests: bytes) -> Ints:
    return np.asarray(ordinals << 32 | np.frombuffer(digests, ">u4"), _LAYOUT)


def _all_among(read: Ints, seen: Iterable[DayKeys]) -> bool:
    parts = (_keys(*day_keys.ordinals_and_digests(days, _DIGEST_BYTES)) for days in seen)
    known, wanted = np.sort(np.concatenate([[0], *parts])), np.sort(read)
    return np.array_equal(known[known.searchsorted(wanted, "right") - 1], wanted)
