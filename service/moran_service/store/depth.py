"""Depth, one row for each market and day."""

from collections.abc import Collection, Mapping
from datetime import date

from sqlalchemy import Connection, bindparam, delete, func, insert, select

from moran_engine.auction import Depth
from moran_service.store.floats import pack, unpack
from moran_service.store.schema import depth as table

_OF_MARKET = select(table.c.day, table.c.quantities, table.c.prices).where(
    table.c.market_id == bindparam("market_id")
)
_BETWEEN = _OF_MARKET.where(table.c.day.between(bindparam("first"), bindparam("last")))
_BEFORE = _OF_MARKET.where(table.c.day < bindparam("first")).order_by(table.c.day.desc())
_BEFORE = _BEFORE.limit(bindparam("earlier"))


def load(
    connection: Connection,
    market_id: int,
    first: date = date.min,
    last: date = date.max,
    earlier: int = 0,
) -> dict[date, Depth]:
    """By rising date, with that of so many `earlier` days. It was checked on its way in."""
    asked = {"market_id": market_id, "first": first, "last": last}
    rows = [*connection.execute(_BETWEEN, asked)]
    if earlier and first > date.min:
        rows += connection.execute(_BEFORE, {**asked, "earlier": earlier})
    return {day: Depth(unpack(sizes), unpack(prices)) for day, sizes, prices in sorted(rows)}


def put(connection: Connection, market_id: int, changes: Mapping[date, Depth]) -> None:
    """Set each day's, or remove it where it has no orders."""
    same_day = table.c.market_id == market_id, table.c.day == bindparam("changed")
    connection.execute(delete(table).where(*same_day), [{"changed": day} for day in changes])
    rows = [
        {"market_id": market_id, "day": day, "quantities": pack(sizes), "prices": pack(prices)}
        for day, (sizes, prices) in changes.items()
        if len(sizes)
    ]
    if rows:
        connection.execute(insert(table), rows)


def day_count(connection: Connection, market_ids: Collection[int]) -> int:
    """The days on which any of these markets has depth."""
    query = select(func.count(table.c.day.distinct())).where(table.c.market_id.in_(market_ids))
    return connection.execute(query).scalar_one()


def exists(connection: Connection, market_ids: Collection[int]) -> bool:
    query = select(table.c.day).where(table.c.market_id.in_(market_ids)).limit(1)
    return connection.scalar(query) is not None
