"""Which markets form a group, and the days that they have in common."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, func, insert, select, update

from moran_engine.auction import Period, Side, day_periods
from moran_service.store import markets
from moran_service.store.markets import Market
from moran_service.store.schema import curves, members
from moran_service.store.schema import markets as market_rows

Periods = Mapping[Period, Market]  # of one length, in the day's order

_USUAL_REACH = 7  # days before the latest curve within which the origin nearly always lies


@dataclass(frozen=True)
class Group:
    row: Market
    periods: Periods
    earlier: tuple[Periods, ...]  # the longer periods that it had before, the latest first

    @property
    def minutes(self) -> int | None:
        """The periods' length: as stated, or as their number shows it."""
        return next(
            (period.minutes for period in self.periods), self.row.description.period_minutes
        )

    @property
    def members(self) -> Iterator[Market]:
        return (market for one in (self.periods, *self.earlier) for market in one.values())


def load(connection: Connection, row: Market) -> Group:
    current: dict[str, Market] = {}
    earlier: dict[int, dict[str, Market]] = defaultdict(dict)
    for market in markets.in_group(connection, row.id):
        assert market.membership is not None
        alike = (
            current
            if market.membership.current
            else earlier[market.description.period_minutes or 0]
        )
        alike[market.membership.label] = market

    def placed(by_label: Mapping[str, Market], minutes: int | None) -> Periods:
        return {period: by_label[period.label] for period in day_periods(by_label, minutes)}

    return Group(
        row,
        placed(current, row.description.period_minutes),
        tuple(placed(earlier[minutes], minutes) for minutes in sorted(earlier)),
    )


def get(connection: Connection, name: str, *, lock: bool = False) -> Group:
    return load(connection, markets.get(connection, name, lock=lock))


def add_member(
    connection: Connection, group: Market, market: Market, label: str, *, current: bool = True
) -> None:
    row = insert(members).values(
        group_id=group.id, market_id=market.id, label=label, current=current
    )
    connection.execute(row)


def set_current(connection: Connection, periods: Periods, *, current: bool) -> None:
    chosen = members.c.market_id.in_([market.id for market in periods.values()])
    connection.execute(update(members).where(chosen).values(current=current))


def named_like(connection: Connection, prefix: str) -> list[str]:
    """The markets outside any group whose names begin so."""
    name = market_rows.c.name
    free = market_rows.c.id.not_in(select(members.c.market_id))
    return list(
        connection.scalars(select(name).where(func.substr(name, 1, len(prefix)) == prefix, free))
    )


def reach(connection: Connection, granted: frozenset[str]) -> frozenset[str]:
    """These names, the members of the groups among them, and the groups wholly among them."""
    group, member = market_rows.alias(), market_rows.alias()
    pairs = select(group.c.name, member.c.name).select_from(members)
    pairs = pairs.join(group, group.c.id == members.c.group_id)
    pairs = pairs.join(member, member.c.id == members.c.market_id)
    touched = pairs.with_only_columns(group.c.id).where(
        group.c.name.in_(granted) | member.c.name.in_(granted)
    )
    by_group = defaultdict(set)
    for name, market in connection.execute(pairs.where(group.c.id.in_(touched.correlate(None)))):
        by_group[name].add(market)
    reached = set(granted).union(*(names for name, names in by_group.items() if name in granted))
    return frozenset(reached | {name for name, names in by_group.items() if names <= granted})


def latest_day(
    connection: Connection, among: Collection[Market], last: date = date.max
) -> date | None:
    """The latest day, up to `last`, on which any of these markets has a curve."""
    own = select(func.max(curves.c.day)).where(
        curves.c.market_id == market_rows.c.id, curves.c.day <= last
    )
    query = select(own.scalar_subquery()).where(
        market_rows.c.id.in_([market.id for market in among])
    )
    return max(filter(None, connection.scalars(query)), default=None)


def origin(connection: Connection, group: Group, last: date = date.max) -> date | None:
    """The latest trading day, up to `last`, on which half of the periods or more have both curves.

    So neither one late period nor one early one moves the day from which forecasts start.
    """
    latest = latest_day(connection, list(group.members), last)
    if latest is None:
        return None
    calendar = group.row.description.calendar
    for first in (date.fromordinal(max(latest.toordinal() - _USUAL_REACH, 1)), date.min):
        enough = []
        for periods in (group.periods, *group.earlier):
            usual = [market for period, market in periods.items() if not period.repeated]
            counts = Counter(day for day, _ in complete(connection, usual, first, latest))
            enough += [day for day, count in counts.items() if 2 * count >= len(usual)]
        if found := max(filter(calendar.trades_on, enough), default=None):
            return found
    return None


def complete(
    connection: Connection, among: Collection[Market], first: date, last: date
) -> list[tuple[date, int]]:
    """Each day and market id that has both curves."""
    query = select(curves.c.day, curves.c.market_id).where(
        curves.c.market_id.in_([market.id for market in among]), curves.c.day.between(first, last)
    )
    query = query.group_by(curves.c.market_id, curves.c.day).having(func.count() == len(Side))
    return [(day, market_id) for day, market_id in connection.execute(query)]


def day_digests(connection: Connection, group: Group, first: date, last: date) -> dict[date, bytes]:
    """For each day with curves, a digest that changes when any of them does."""
    ids = [market.id for market in group.periods.values()]
    query = select(curves.c.day, curves.c.digest)
    query = query.where(curves.c.market_id.in_(ids), curves.c.day.between(first, last))
    found: dict[date, bytes] = defaultdict(bytes)
    for day, digest in connection.execute(
        query.order_by(curves.c.day, curves.c.market_id, curves.c.side)
    ):
        found[day] += digest
    return {day: hashlib.sha256(digests).digest() for day, digests in found.items()}
