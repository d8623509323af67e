"""Which markets form a group, and the days that they have in common."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from moran_engine.auction import Calendar, Period, Side, day_periods
from moran_engine.auction.dated_values import Kind
from moran_service.store import markets
from moran_service.store.markets import GROUP_PREFIX, Market
from moran_service.store.schema import curves, members
from moran_service.store.schema import known_values as values
from moran_service.store.schema import markets as market_rows

Periods = Mapping[Period, Market]  # of one length, in the day's order

_ORIGIN_SEARCH_DAYS = 7  # days before the latest curve within which the origin nearly always lies


@dataclass(frozen=True)
class Group:
    row: Market
    periods: Periods
    earlier: Mapping[int, Periods]  # the longer ones that it had before, by rising minutes

    @property
    def minutes(self) -> int | None:
        """The periods' length: as stated, or as their number shows it."""
        return next(
            (period.minutes for period in self.periods), self.row.description.period_minutes
        )

    @property
    def lengths(self) -> tuple[Periods, ...]:
        """Its periods of each length, the latest first."""
        return self.periods, *self.earlier.values()

    @property
    def members(self) -> list[Market]:
        return [market for periods in self.lengths for market in periods.values()]

    def periods_of(self, earlier_minutes: int | None) -> Periods:
        return self.earlier[earlier_minutes] if earlier_minutes else self.periods

    def usual_name(self, label: str, earlier_minutes: int | None = None) -> str:
        """That of a period's market. Periods that follow longer ones have their length in it."""
        follows = any(minutes > (earlier_minutes or 0) for minutes in self.earlier)
        length = f"{earlier_minutes or self.minutes}m-" if follows else ""
        return f"{self.row.name.removeprefix(GROUP_PREFIX)}-{length}{label}"


def by_label(periods: Periods) -> dict[str, Market]:
    return {period.label: market for period, market in periods.items()}


def load(connection: Connection, row: Market) -> Group:
    found: dict[int | None, dict[str, Market]] = defaultdict(dict)
    for market in markets.in_group(connection, row.id):
        assert market.membership is not None
        found[market.membership.earlier_minutes][market.membership.label] = market

    def placed(labelled: Mapping[str, Market], minutes: int | None) -> Periods:
        return {period: labelled[period.label] for period in day_periods(labelled, minutes)}

    earlier = {minutes: placed(found[minutes], minutes) for minutes in sorted(filter(None, found))}
    return Group(row, placed(found[None], row.description.period_minutes), earlier)


def get(connection: Connection, name: str, *, lock: bool = False) -> Group:
    return load(connection, markets.get(connection, name, lock=lock))


def add_member(
    connection: Connection, group: Market, market: Market, label: str, earlier_minutes: int | None
) -> None:
    row = insert(members).values(group_id=group.id, market_id=market.id, label=label)
    connection.execute(row.values(earlier_minutes=earlier_minutes))


def set_earlier(connection: Connection, periods: Periods, minutes: int | None) -> None:
    """Keep periods of this length as history; with None, make them the group's periods again."""
    chosen = members.c.market_id.in_([market.id for market in periods.values()])
    connection.execute(update(members).where(chosen).values(earlier_minutes=minutes))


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
    return max(_of_each(connection, among, func.max(curves.c.day), last), default=None)


def first_day(connection: Connection, among: Collection[Market]) -> date | None:
    return min(_of_each(connection, among, func.min(curves.c.day), date.max), default=None)


def origin(connection: Connection, group: Group, last: date = date.max) -> date | None:
    """The latest trading day, up to `last`, on which half of the periods or more have both curves.

    So neither one late period nor one early one moves the day from which forecasts start. Longer
    periods count only before the shorter ones begin, since only that far are they their history.
    """
    for periods in group.lengths:
        usual = [market for period, market in periods.items() if not period.repeated]
        if found := _latest_half_complete(connection, usual, group.row.description.calendar, last):
            return found
        if (first := first_day(connection, periods.values())) == date.min:
            break
        last = min(last, first - timedelta(1)) if first else last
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
    """For each day with curves, a digest that changes when any of them, or a price, does."""
    ids = [market.id for market in group.periods.values()]
    query = select(curves.c.day, curves.c.digest)
    query = query.where(curves.c.market_id.in_(ids), curves.c.day.between(first, last))
    found: dict[date, bytes] = defaultdict(bytes)
    for day, digest in connection.execute(
        query.order_by(curves.c.day, curves.c.market_id, curves.c.side)
    ):
        found[day] += digest
    c = values.c
    query = select(c.day, c.value).where(c.kind == Kind.PUBLISHED_PRICE)
    query = query.where(c.market_id.in_(ids), c.day.between(first, last))
    for day, price in connection.execute(query.order_by(c.day, c.market_id)):
        if day in found:
            found[day] += repr(price).encode()
    return {day: hashlib.sha256(digests).digest() for day, digests in found.items()}


def _latest_half_complete(
    connection: Connection, among: Collection[Market], calendar: Calendar, last: date
) -> date | None:
    if latest := latest_day(connection, among, last):
        for first in (date.fromordinal(max(latest.toordinal() - _ORIGIN_SEARCH_DAYS, 1)), date.min):
            counts = Counter(day for day, _ in complete(connection, among, first, latest))
            enough = (day for day, count in counts.items() if 2 * count >= len(among))
            if found := max(filter(calendar.trades_on, enough), default=None):
                return found
    return None


def _of_each(
    connection: Connection, among: Collection[Market], extreme: ColumnElement[date], last: date
) -> list[date]:
    """One market at a time, so that the key's index answers without a scan."""
    own = select(extreme).where(curves.c.market_id == market_rows.c.id, curves.c.day <= last)
    chosen = market_rows.c.id.in_([market.id for market in among])
    return [day for day in connection.scalars(select(own.scalar_subquery()).where(chosen)) if day]
