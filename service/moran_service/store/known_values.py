"""A day's single values: covariates and first jumps, known before its auction; and its price."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, delete, func, insert, select, tuple_

from moran_engine.auction.dated_values import DatedValues, Kind
from moran_service.store.schema import known_values as table


class Key(NamedTuple):
    day: date
    kind: Kind
    name: str  # a covariate's name, or a first jump's side; a price has none


_KEY = (table.c.day, table.c.kind, table.c.name)
_SERIES = select(*_KEY, table.c.value).where(table.c.market_id == bindparam("market_id"))
_SERIES = _SERIES.order_by(table.c.day)


def load(
    connection: Connection,
    market_id: int,
    kinds: Collection[Kind] = tuple(Kind),
    *,
    after: Key | None = None,
    most: int | None = None,
) -> dict[Key, float]:
    """Values in the order of their keys."""
    query = select(*_KEY, table.c.value)
    query = query.where(table.c.market_id == market_id, table.c.kind.in_(kinds))
    if after is not None:
        query = query.where(tuple_(*_KEY) > tuple(after))
    rows = connection.execute(query.order_by(*_KEY).limit(most))
    return {Key(day, Kind(kind), name): value for day, kind, name, value in rows}


def series(connection: Connection, market_id: int) -> DatedValues:
    found: dict[tuple[str, str], dict[date, float]] = {}
    for day, kind, name, value in connection.execute(_SERIES, {"market_id": market_id}).all():
        found.setdefault((kind, name), {})[day] = value
    return {(Kind(kind), name): found[kind, name] for kind, name in sorted(found)}


def covariate_names(connection: Connection, market_ids: Collection[int]) -> tuple[str, ...]:
    mine = table.c.market_id.in_(market_ids) & (table.c.kind == Kind.COVARIATE)
    query = select(table.c.name).where(mine).distinct().order_by(table.c.name)
    return tuple(connection.scalars(query))


def priced_days(
    connection: Connection, market_ids: Collection[int], first: date, last: date
) -> dict[date, int]:
    """The days on which any of these markets has a published price, with how many do."""
    query = select(table.c.day, func.count())
    query = query.where(_prices_of(market_ids), table.c.day.between(first, last))
    return {day: count for day, count in connection.execute(query.group_by(table.c.day))}  # noqa: C416


def priced_day_count(connection: Connection, market_ids: Collection[int]) -> int:
    query = select(func.count(table.c.day.distinct())).where(_prices_of(market_ids))
    return connection.execute(query).scalar_one()


def _prices_of(market_ids: Collection[int]) -> ColumnElement[bool]:
    return table.c.market_id.in_(market_ids) & (table.c.kind == Kind.PUBLISHED_PRICE)


def put(connection: Connection, market_id: int, changes: Mapping[Key, float | None]) -> None:
    """Set each value, or remove it where it is None."""
    rows = [
        {"market_id": market_id, "value": value, **key._asdict()} for key, value in changes.items()
    ]
    same_key = (column == bindparam(column.name) for column in table.primary_key)
    connection.execute(delete(table).where(*same_key), rows)
    if kept := [row for row in rows if row["value"] is not None]:
        connection.execute(insert(table), kept)
