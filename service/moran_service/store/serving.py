"""Which fit answers a forecast, and from which day."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

from sqlalchemy import Connection, select

from moran_engine.auction import Side
from moran_service.store import curves, groups
from moran_service.store.groups import Group
from moran_service.store.jobs import Kind
from moran_service.store.markets import Market
from moran_service.store.schema import jobs


@dataclass(frozen=True, order=True)
class Start:
    """A fit, and the day from which it forecasts. Of two, the greater serves."""

    last_date: date  # that the fit saw
    fit_id: int
    origin: date
    joint: bool = False  # whether the forecast is one of the group's whole day


def start(
    connection: Connection, market: Market, as_of: date = date.max, fit_id: int | None = None
) -> Start | None:
    """Of the fits that saw nothing after their origin, the newest with the latest data.

    A member of a group has the group's fits beside its own. `fit_id` allows only that one.
    """
    return starts(connection, [market], as_of, fit_id)[0]


def starts(
    connection: Connection,
    among: Iterable[Market],
    as_of: date = date.max,
    fit_id: int | None = None,
) -> list[Start | None]:
    """The same for each of several markets, reading each of their groups once."""

    @cache
    def whole(name: str) -> tuple[Market, Start | None]:
        group = groups.get(connection, name)
        return group.row, of_group(connection, group, as_of, fit_id)

    def best(market: Market) -> Start | None:
        if market.is_group:
            return whole(market.name)[1]
        found = [own(connection, market, as_of, fit_id)]
        if (member := market.membership) and not member.earlier_minutes:
            found.append(_through_group(connection, market, *whole(member.group), as_of))
        return max(filter(None, found), default=None)

    return [best(market) for market in among]


def own(
    connection: Connection, market: Market, as_of: date = date.max, fit_id: int | None = None
) -> Start | None:
    """The same among the market's own fits."""
    for found, last_date, sides in _best_first(connection, market.id, as_of, fit_id):
        for origin in curves.complete_days(connection, market.id, sides, as_of, 1):
            if last_date <= origin:
                return Start(last_date, found, origin)
    return None


def of_group(
    connection: Connection, group: Group, as_of: date = date.max, fit_id: int | None = None
) -> Start | None:
    fitted = list(_best_first(connection, group.row.id, as_of, fit_id))
    if fitted and (origin := groups.origin(connection, group, as_of)):
        for found, last_date, _ in fitted:
            if last_date <= origin:
                return Start(last_date, found, origin, joint=True)
    return None


def _through_group(
    connection: Connection, market: Market, group: Market, shared: Start | None, as_of: date
) -> Start | None:
    """A period that is ahead of its group, or has a calendar of its own, is forecast alone."""
    if shared:
        apart = market.description.calendar != group.description.calendar
        for latest in curves.complete_days(connection, market.id, tuple(Side), as_of, 1):
            if apart or latest > shared.origin:
                alone = replace(shared, origin=latest, joint=False)
                return alone if shared.last_date <= latest else None
    return shared


def _best_first(
    connection: Connection, market_id: int, as_of: date, fit_id: int | None
) -> Iterator[tuple[int, date, list[Side]]]:
    query = select(jobs.c.id, jobs.c.last_date, jobs.c.sides).where(
        jobs.c.market_id == market_id, jobs.c.kind == Kind.FIT, jobs.c.last_date <= as_of
    )
    if fit_id is not None:
        query = query.where(jobs.c.id == fit_id)
    rows = connection.execute(query.order_by(jobs.c.last_date.desc(), jobs.c.id.desc())).all()
    return ((row.id, row.last_date, [Side(side) for side in row.sides.split(",")]) for row in rows)
