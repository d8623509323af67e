"""The row of a market or of a group: its rules, and the versions that tell when it has changed.

A change to a member's data is a change to its group too. So a group's row is locked before any
member's, and its one revision speaks for them all.
"""

import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, Select, bindparam, delete, func, select, update

from moran_engine.auction import Calendar
from moran_service import calendars
from moran_service.errors import NotFoundError
from moran_service.store.codec import decode, encode
from moran_service.store.database import Database
from moran_service.store.schema import markets, members
from moran_service.store.sql import Now, commit_with, upsert

GROUP_PREFIX = "groups/"  # of a group's name; a market's is its bare id

IS_GROUP = markets.c.name.contains("/")

_groups = markets.alias("groups")
_WITH_GROUP = markets.outerjoin(members, members.c.market_id == markets.c.id).outerjoin(
    _groups, _groups.c.id == members.c.group_id
)
_MARKETS = select(
    markets,
    members.c.group_id,
    members.c.label,
    members.c.earlier_minutes,
    _groups.c.name.label("group"),
).select_from(_WITH_GROUP)
_WRITERS_LOCK = select(markets.c.id).with_for_update(key_share=True)
_REVISIONS = select(markets.c.revision, _groups.c.revision).select_from(_WITH_GROUP)
_REVISIONS = _REVISIONS.where(markets.c.name == bindparam("name"))


@dataclass(frozen=True, kw_only=True)
class Description:
    """What callers say about a market or a group."""

    price_unit: str = ""
    quantity_unit: str = ""
    trading_weekdays: tuple[int, ...] = ()  # empty: all seven
    price_floor: float | None = None
    price_cap: float | None = None
    period_minutes: int | None = None
    holidays: str = ""
    closed_on_holidays: bool = False
    days_off: tuple[date, ...] = ()
    closed_days: tuple[date, ...] = ()
    refit_days: int | None = None
    time_zone: str = ""  # groups only
    price_limits_from: date | None = None
    delivery_period: str = ""  # markets only
    impact_factor: float | None = None

    @property
    def calendar(self) -> Calendar:
        return calendars.calendar(
            self.trading_weekdays,
            self.holidays,
            self.closed_on_holidays,
            self.days_off,
            self.closed_days,
        )

    def differences(self, other: "Description") -> dict[str, Any]:
        """Those of these rules that the other does not have."""
        return {name: value for name, value in vars(self).items() if value != getattr(other, name)}

    def allows(self, price: float, day: date = date.max) -> bool:
        if self.price_limits_from and day < self.price_limits_from:
            return True
        below = self.price_floor is not None and price < self.price_floor
        return not below and (self.price_cap is None or price <= self.price_cap)

    @property
    def price_range(self) -> str:
        ends = (("floor", self.price_floor), ("cap", self.price_cap))
        return " and ".join(f"{name} {price:g}" for name, price in ends if price is not None)


@dataclass(frozen=True)
class Membership:
    group_id: int
    group: str
    label: str
    earlier_minutes: int | None  # its length, if the group has since turned to shorter periods


@dataclass(frozen=True, kw_only=True)
class Market:
    id: int
    name: str
    description: Description
    data_version: int
    revision: int
    created_at: float
    membership: Membership | None

    @property
    def is_group(self) -> bool:
        return is_group(self.name)

    @property
    def period(self) -> str:
        """The label of its delivery period; empty if that is not known."""
        return self.membership.label if self.membership else self.description.delivery_period


def is_group(name: str) -> bool:
    return name.startswith(GROUP_PREFIX)


def resource_name(name: str) -> str:
    return name if is_group(name) else f"markets/{name}"


def get(connection: Connection, name: str, *, lock: bool = False) -> Market:
    """The market; with `lock`, no other writer can change it until this transaction ends."""
    if lock:
        _lock(connection, name)
    row = connection.execute(_MARKETS.where(markets.c.name == name)).first()
    if row is None:
        raise _unknown(name)
    return _market(row)


def group_of(name: str) -> Select[int]:
    """The id of the named market's group, as a subquery."""
    named = markets.alias()
    query = select(members.c.group_id).join(named, named.c.id == members.c.market_id)
    return query.where(named.c.name == name).correlate(None)


def in_group(connection: Connection, group_id: int) -> list[Market]:
    query = _MARKETS.where(members.c.group_id == group_id).order_by(markets.c.id)
    return [_market(row) for row in connection.execute(query)]


def holders(connection: Connection, market: Market) -> list[Market]:
    """The markets that hold its curves: itself, or a group's members."""
    return in_group(connection, market.id) if market.is_group else [market]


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
    return _revision(connection.execute(_REVISIONS, {"name": name}).all(), name)


def current_revision(database: Database, name: str) -> int:
    """The same outside any transaction."""
    return _revision(database.rows(_REVISIONS, name=name), name)


def group_revisions(connection: Connection) -> dict[str, int]:
    rows = connection.execute(select(markets.c.name, markets.c.revision).where(IS_GROUP))
    return {name: revision for name, revision in rows}  # noqa: C416


def page(
    connection: Connection,
    among: Collection[str] | None,
    after: str | None,
    size: int | None,
    *,
    groups: bool = False,
) -> list[Market]:
    """Markets by name, or else groups."""
    query = _MARKETS.where(IS_GROUP if groups else ~IS_GROUP).order_by(markets.c.name).limit(size)
    if among is not None:
        query = query.where(markets.c.name.in_(among))
    if after is not None:
        query = query.where(markets.c.name > after)
    return [_market(row) for row in connection.execute(query)]


def count(connection: Connection, *, with_groups: bool = True) -> int:
    query = select(func.count()).select_from(markets)
    return connection.execute(query if with_groups else query.where(~IS_GROUP)).scalar_one()


def add(connection: Connection, name: str, description: Description) -> bool:
    """Create the market unless the name is taken; say whether it was created."""
    first = _new_revision()
    insert = upsert(connection, markets).values(
        name=name,
        data_version=0,
        revision=first,
        scored_revision=first,
        created_at=Now(),
        **encode(description),
    )
    return connection.scalar(insert.on_conflict_do_nothing().returning(markets.c.id)) is not None


def lock_for_removal(connection: Connection, name: str) -> None:
    """Take the lock that a deletion takes.

    The writers' weaker lock must not come first: a worker that keeps the market from deletion
    needs it too. A worker never needs a member's group, which is locked first as always.
    """
    _lock_group_of(connection, name)
    connection.execute(select(markets.c.id).where(markets.c.name == name).with_for_update())


def remove(connection: Connection, name: str) -> None:
    lock_for_removal(connection, name)
    market = get(connection, name)
    connection.execute(delete(markets).where(markets.c.id == market.id))
    if market.membership:
        _raise_versions(connection, market.membership.group_id)


def data_changed(
    connection: Connection, market: Market, description: Description | None = None
) -> Market:
    """Record a change of curves or known values, or to a new `description`."""
    if market.membership:
        _raise_versions(connection, market.membership.group_id)
    description = description or market.description
    versions = _raise_versions(connection, market.id, **encode(description))
    return replace(market, description=description, **versions._asdict())


def commit_changed_fits(connection: Connection, market_id: int) -> None:
    """Record that a posterior has come or gone, and end the transaction."""
    change = update(markets).where(markets.c.id == market_id)
    commit_with(connection, change.values(revision=_new_revision()))


def unscored(connection: Connection) -> list[str]:
    """The markets and groups that have changed since a worker last looked at them."""
    behind = markets.c.scored_revision != markets.c.revision
    return list(connection.scalars(select(markets.c.name).where(behind)))


def mark_scored(connection: Connection, market: Market) -> None:
    """A market that has changed since it was read stays due."""
    change = update(markets).where(markets.c.id == market.id)
    connection.execute(change.values(scored_revision=market.revision))


def _lock(connection: Connection, name: str) -> None:
    """A market that joins a group while we wait for it is let go, to lock that group first."""
    connection.exec_driver_sql("SAVEPOINT unlocked")
    while True:
        group_id = _lock_group_of(connection, name)
        connection.execute(_WRITERS_LOCK.where(markets.c.name == name))
        if connection.scalar(group_of(name)) == group_id:
            break
        connection.exec_driver_sql("ROLLBACK TO unlocked")
    connection.exec_driver_sql("RELEASE unlocked")


def _lock_group_of(connection: Connection, name: str) -> int | None:
    query = _WRITERS_LOCK.where(markets.c.id == group_of(name).scalar_subquery())
    group_id: int | None = connection.scalar(query)
    return group_id


def _raise_versions(connection: Connection, market_id: int, **rules: Any) -> Row[int, int]:
    change = update(markets).where(markets.c.id == market_id)
    change = change.values(
        data_version=markets.c.data_version + 1, revision=_new_revision(), **rules
    )
    return connection.execute(change.returning(markets.c.data_version, markets.c.revision)).one()


def _revision(rows: Sequence[Sequence[Any]], name: str) -> int:
    if not rows:
        raise _unknown(name)
    own, of_group = rows[0]
    return int(own ^ (of_group or 0))


def _new_revision() -> int:
    return secrets.randbits(63)


def _unknown(name: str) -> NotFoundError:
    if is_group(name):
        message = (
            f"there is no group {name.removeprefix(GROUP_PREFIX)}; check the name, push curves "
            "with --each-period, or adopt existing markets with `moran groups create`"
        )
        return NotFoundError("GROUP_NOT_FOUND", message, group=name)
    message = f"there is no market {name}; check the name, or push curves to create it"
    return NotFoundError("MARKET_NOT_FOUND", message, market=name)


def _market(row: Row[*tuple[Any, ...]]) -> Market:
    return Market(
        id=row.id,
        name=row.name,
        description=decode(row._asdict(), Description),
        data_version=row.data_version,
        revision=row.revision,
        created_at=row.created_at,
        membership=row.group
        and Membership(row.group_id, row.group, row.label, row.earlier_minutes),
    )
