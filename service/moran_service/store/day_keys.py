"""Keys that tell what a market's days hold, without reading their curves.

A curve's key is text: its date, its side and its stored digest. A day's key is that of its demand
followed by that of its supply. So keys sort by date, and equal keys mean equal curves, in whichever
market or database they were found.
"""

from binascii import unhexlify
from datetime import date

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, bindparam, func, select

from moran_engine.arrays import Ints
from moran_engine.auction import Side
from moran_service.store.schema import curves
from moran_service.store.sql import Hex, IsoDate

DayKeys = NDArray[np.bytes_]  # (days,) rising

_DATE = np.dtype("S10")
_CURVE_KEY = np.dtype("S80")  # the date, six letters of the side, and 64 digits
_DIGEST_FROM = 16

_LATEST_CURVES = (
    select((IsoDate(curves.c.day) + curves.c.side + Hex(curves.c.digest)).label("key"))
    .where(curves.c.market_id == bindparam("market_id"), curves.c.day <= bindparam("last"))
    .order_by(curves.c.day.desc())
    .limit(bindparam("most"))
    .subquery()
)
# One long text is fetched several times as fast as a row for each curve.
_JOINED_KEYS = select(func.aggregate_strings(_LATEST_CURVES.c.key, ""))


def latest(connection: Connection, market_id: int, last: date, days: int) -> DayKeys:
    """Of the latest so many `days`, up to `last`, that have both curves."""
    most = len(Side) * days
    while True:
        asked = {"market_id": market_id, "last": last, "most": most}
        text = (connection.scalar(_JOINED_KEYS, asked) or "").lower()  # SQLite writes capitals
        keys = np.sort(np.frombuffer(text.encode(), _CURVE_KEY)[::-1], kind="stable")
        of_date = keys.astype(_DATE)
        demand = np.flatnonzero(of_date[:-1] == of_date[1:])[-days:]
        if len(demand) == days or len(keys) < most:
            return np.char.add(keys[demand], keys[demand + 1])
        most *= 2  # some days lack a side


def dates(keys: DayKeys) -> list[date]:
    found: list[date] = _dates(keys).tolist()
    return found


def ordinals_and_digests(keys: DayKeys, digest_bytes: int) -> tuple[Ints, bytes]:
    """Of each curve of these days: its day's ordinal, and the start of its digest, end to end."""
    ordinals = (_dates(keys) - np.datetime64(date.min)).astype(np.int64) + 1
    letters = keys.view(np.uint8).reshape(-1, _CURVE_KEY.itemsize)
    digits = letters[:, _DIGEST_FROM : _DIGEST_FROM + 2 * digest_bytes]
    return ordinals.repeat(len(Side)), unhexlify(digits.tobytes())


def _dates(keys: DayKeys) -> NDArray[np.datetime64]:
    return keys.astype(_DATE).astype("datetime64[D]")
