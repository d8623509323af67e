"""Curves, one row for each market, day and side."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Self

import numpy as np
from sqlalchemy import (
    ColumnElement,
    Connection,
    Select,
    bindparam,
    delete,
    false,
    func,
    or_,
    select,
    tuple_,
)

from moran_engine.auction import Curve, Side
from moran_engine.auction.days import Stacked
from moran_service.store.floats import pack, unpack, unpack_joined
from moran_service.store.schema import curves
from moran_service.store.sql import upsert

Key = tuple[date, Side]

_SIDES = {side.value: side for side in Side}
_ROWS_AT_ONCE = 100
# A group's forecast runs these for every period, and building one takes longer than running it.
_UP_TO_LAST = (curves.c.market_id == bindparam("market_id")) & (curves.c.day <= bindparam("last"))
_ONE_SIDE = (
    select(curves.c.day, curves.c.prices, curves.c.quantities)
    .where(_UP_TO_LAST, curves.c.day >= bindparam("first"), curves.c.side == bindparam("side"))
    .order_by(curves.c.day)
)


@dataclass(frozen=True)
class Extent:
    """How far one side's curves reach."""

    day_count: int
    first_date: date
    last_date: date


@dataclass(frozen=True)
class CurveMetadata:
    """What is worth knowing of a stored curve without reading it. An empty one has no prices."""

    digest: bytes
    steps: int
    lowest_price: float | None
    highest_price: float | None

    @classmethod
    def of(cls, curve: Curve) -> Self:
        digest = hashlib.sha256(pack(curve.prices) + pack(curve.quantities)).digest()
        if not len(curve.prices):
            return cls(digest, 0, None, None)
        return cls(digest, len(curve.prices), float(curve.prices[0]), float(curve.prices[-1]))

    @property
    def ends(self) -> list[float]:
        return [price for price in (self.lowest_price, self.highest_price) if price is not None]


def put(
    connection: Connection, market_id: int, new: Sequence[tuple[date, Curve, CurveMetadata]]
) -> None:
    """Store curves, each in the place of any with its day and side."""
    insert = upsert(connection, curves)
    rest = {
        column.name: insert.excluded[column.name] for column in curves.c if not column.primary_key
    }
    insert = insert.on_conflict_do_update(index_elements=list(curves.primary_key), set_=rest)
    for start in range(0, len(new), _ROWS_AT_ONCE):
        rows = [
            {
                "market_id": market_id,
                "day": day,
                "side": curve.side.value,
                "prices": pack(curve.prices),
                "quantities": pack(curve.quantities),
                **vars(metadata),
            }
            for day, curve, metadata in new[start : start + _ROWS_AT_ONCE]
        ]
        connection.execute(insert, rows)


def remove(connection: Connection, market_id: int, first: date, last: date) -> int:
    return connection.execute(delete(curves).where(_within(market_id, first, last))).rowcount


def load_metadata(connection: Connection, market_id: int) -> Mapping[Key, CurveMetadata]:
    c = curves.c
    query = select(c.day, c.side, c.digest, c.steps, c.lowest_price, c.highest_price)
    rows = connection.execute(query.where(c.market_id == market_id).order_by(c.day, c.side))
    return {(day, _SIDES[side]): CurveMetadata(*rest) for day, side, *rest in rows}


def extents(connection: Connection, market_id: int, last: date = date.max) -> dict[Side, Extent]:
    query = select(curves.c.side, func.count(), func.min(curves.c.day), func.max(curves.c.day))
    query = query.where(_within(market_id, date.min, last)).group_by(curves.c.side)
    return {_SIDES[row.side]: Extent(*row[1:]) for row in connection.execute(query)}


def complete_days(
    connection: Connection,
    market_id: int,
    sides: Sequence[Side],
    last: date,
    most: int,
    skipped: int = 0,
) -> list[date]:
    """The latest days up to `last` that have a curve for each of `sides`, latest first."""
    asked = {"market_id": market_id, "last": last, "most": most, "skipped": skipped}
    return list(connection.scalars(_complete_days(tuple(sides)), asked))


@cache
def _complete_days(sides: tuple[Side, ...]) -> Select[date]:
    query = select(curves.c.day).where(
        _UP_TO_LAST, or_(false(), *(curves.c.side == s for s in sides))
    )
    query = query.group_by(curves.c.day).having(func.count() == len(sides))
    return query.order_by(curves.c.day.desc()).limit(bindparam("most")).offset(bindparam("skipped"))


def first_of_complete(
    connection: Connection, market_id: int, sides: Sequence[Side], last: date, days: int
) -> date:
    """The first of so many such days; `date.min` if there are fewer."""
    return min(complete_days(connection, market_id, sides, last, 1, days - 1), default=date.min)


def widened(
    connection: Connection, market_id: int, first: date, last: date, days: int
) -> tuple[date, date]:
    """The range that also holds this many days with curves before `first`, and after `last`."""
    day = curves.c.day
    query = select(day).where(curves.c.market_id == market_id).distinct().offset(days - 1).limit(1)
    return (
        connection.scalar(query.where(day < first).order_by(day.desc())) or date.min,
        connection.scalar(query.where(day > last).order_by(day)) or date.max,
    )


def first_of_latest(connection: Connection, market_ids: Sequence[int], days: int) -> date:
    """The first of the latest `days` on which any of these markets has a curve."""
    query = select(curves.c.day).where(curves.c.market_id.in_(market_ids)).distinct()
    return (
        connection.scalar(query.order_by(curves.c.day.desc()).offset(days - 1).limit(1)) or date.min
    )


def between(
    connection: Connection, market_id: int, sides: Sequence[Side], first: date, last: date
) -> Iterator[tuple[date, Curve]]:
    """Curves by day, demand before supply. They were checked on their way in."""
    columns = select(curves.c.day, curves.c.side, curves.c.prices, curves.c.quantities)
    query = _ordered(columns, market_id, sides, first, last)
    for day, side, prices, quantities in connection.execute(query).all():
        yield day, Curve(_SIDES[side], unpack(prices), unpack(quantities))


def stacked(
    connection: Connection, market_id: int, side: Side, first: date, last: date
) -> tuple[list[date], Stacked]:
    """One side's days, and their curves end to end."""
    asked = {"market_id": market_id, "side": side.value, "first": first, "last": last}
    rows = connection.execute(_ONE_SIDE, asked).all()
    days, prices, quantities = zip(*rows, strict=True) if rows else [()] * 3
    starts = np.cumsum([0, *map(len, prices)]) // 8
    return list(days), Stacked(unpack_joined(prices), unpack_joined(quantities), starts)


def size(connection: Connection, market_id: int) -> tuple[int, int]:
    """About how many days a market has, and how many steps a day, without reading them all."""
    own = curves.c.market_id == market_id
    count = connection.execute(select(func.count()).where(own)).scalar_one()
    latest = select(curves.c.steps).where(own).order_by(curves.c.day.desc()).limit(6)
    steps = connection.scalars(latest).all()
    return count // len(Side), len(Side) * sum(steps) // (len(steps) or 1)


def sizes(
    connection: Connection,
    market_id: int,
    sides: Sequence[Side],
    first: date,
    last: date,
    after: Key | None,
    most: int,
) -> list[tuple[Key, int]]:
    """The keys that follow `after`, each with its curve's number of steps."""
    columns = select(curves.c.day, curves.c.side, curves.c.steps)
    query = _ordered(columns, market_id, sides, first, last).limit(most)
    if after is not None:
        query = query.where(tuple_(curves.c.day, curves.c.side) > after)
    return [((day, _SIDES[side]), steps) for day, side, steps in connection.execute(query)]


def _ordered(
    columns: Select[*tuple[Any, ...]],
    market_id: int,
    sides: Sequence[Side],
    first: date,
    last: date,
) -> Select[*tuple[Any, ...]]:
    wanted = columns.where(_within(market_id, first, last), curves.c.side.in_(sides))
    return wanted.order_by(curves.c.day, curves.c.side)


def _within(market_id: int, first: date, last: date) -> ColumnElement[bool]:
    return (curves.c.market_id == market_id) & curves.c.day.between(first, last)
