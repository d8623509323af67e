"""A market's own row: its description, and the versions that tell when it has changed."""

import secrets
from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import Connection, Row, Select, bindparam, delete, func, select, update

from moran_engine.auction import Calendar
from moran_service.errors import NotFoundError
from moran_service.store.schema import markets
from moran_service.store.sql import Now, commit_with, upsert

_REVISION = select(markets.c.revision).where(markets.c.name == bindparam("name"))


@dataclass(frozen=True, kw_only=True)
class Description:
    """What callers say about a market."""

    price_unit: str = ""
    quantity_unit: str = ""
    trading_weekdays: tuple[int, ...] = ()  # empty: all seven
    price_floor: float | None = None
    price_cap: float | None = None
    period_minutes: int | None = None

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.trading_weekdays) if self.trading_weekdays else Calendar()

    def allows(self, price: float) -> bool:
        below = self.price_floor is not None and price < self.price_floor
        return not below and (self.price_cap is None or price <= self.price_cap)

    @property
    def price_range(self) -> str:
        ends = (("floor", self.price_floor), ("cap", self.price_cap))
        return " and ".join(f"{name} {price:g}" for name, price in ends if price is not None)


@dataclass(frozen=True, kw_only=True)
class Market:
    id: int
    name: str
    description: Description
    data_version: int
    revision: int
    created_at: float


def get(connection: Connection, name: str, *, lock: bool = False) -> Market:
    """The market; with `lock`, no other writer can change it until this transaction ends."""
    query = select(markets).where(markets.c.name == name)
    row = connection.execute(query.with_for_update(key_share=True) if lock else query).first()
    if row is None:
        raise _unknown(name)
    return _market(row)


def keep_from_deletion(connection: Connection, market_id: int) -> None:
    """Lock out the market's deletion alone, before locking rows that it would cascade to."""
    query = select(markets.c.id).where(markets.c.id == market_id)
    connection.execute(query.with_for_update(read=True, key_share=True))


def id_if_unchanged(market: Market) -> Select[int]:
    """A condition for a single statement: it waits for a writer, and is empty after any change."""
    same = (markets.c.id == market.id, markets.c.revision == market.revision)
    return select(markets.c.id).where(*same).with_for_update(read=True)


def revision(connection: Connection, name: str) -> int:
    """A number that differs whenever any forecast of this market could."""
    found: int | None = connection.scalar(_REVISION, {"name": name})
    if found is None:
        raise _unknown(name)
    return found


def page(
    connection: Connection, among: Collection[str] | None, after: str | None, size: int | None
) -> list[Market]:
    query = select(markets).order_by(markets.c.name).limit(size)
    if among is not None:
        query = query.where(markets.c.name.in_(among))
    if after is not None:
        query = query.where(markets.c.name > after)
    return [_market(row) for row in connection.execute(query)]


def count(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(markets)).scalar_one()


def add(connection: Connection, name: str, description: Description) -> bool:
    """Create the market unless the name is taken; say whether it was created."""
    first = _new_revision()
    insert = upsert(connection, markets).values(
        name=name,
        data_version=0,
        revision=first,
        scored_revision=first,
        created_at=Now(),
        **asdict(description),
    )
    return connection.scalar(insert.on_conflict_do_nothing().returning(markets.c.id)) is not None


def remove(connection: Connection, name: str) -> None:
    """Takes no lock beforehand, which a worker that keeps the market from deletion may need."""
    if not connection.execute(delete(markets).where(markets.c.name == name)).rowcount:
        raise _unknown(name)


def data_changed(
    connection: Connection, market: Market, description: Description | None = None
) -> Market:
    """Record a change of curves or known values, or to a new `description`."""
    change = update(markets).where(markets.c.id == market.id)
    change = change.values(
        data_version=markets.c.data_version + 1,
        revision=_new_revision(),
        **asdict(description or market.description),
    )
    return _market(connection.execute(change.returning(markets)).one())


def commit_changed_fits(connection: Connection, market_id: int) -> None:
    """Record that a posterior has come or gone, and end the transaction."""
    change = update(markets).where(markets.c.id == market_id)
    commit_with(connection, change.values(revision=_new_revision()))


def unscored(connection: Connection) -> list[str]:
    """The markets that have changed since their live accuracy was last brought up to date."""
    behind = markets.c.scored_revision != markets.c.revision
    return list(connection.scalars(select(markets.c.name).where(behind)))


def mark_scored(connection: Connection, market: Market) -> None:
    """A market that has changed since it was read stays due."""
    change = update(markets).where(markets.c.id == market.id)
    connection.execute(change.values(scored_revision=market.revision))


def _new_revision() -> int:
    return secrets.randbits(63)


def _unknown(name: str) -> NotFoundError:
    message = f"there is no market {name}; check the name, or push curves to create it"
    return NotFoundError("MARKET_NOT_FOUND", message, market=name)


def _market(row: Row[Any]) -> Market:
    return Market(
        id=row.id,
        name=row.name,
        description=Description(
            price_unit=row.price_unit,
            quantity_unit=row.quantity_unit,
            trading_weekdays=tuple(row.trading_weekdays),
            price_floor=row.price_floor,
            price_cap=row.price_cap,
            period_minutes=row.period_minutes,
        ),
        data_version=row.data_version,
        revision=row.revision,
        created_at=row.created_at,
    )
