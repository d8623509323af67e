"""Which fit answers a forecast, and from which day."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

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
    if market.is_group:
        return of_group(connection, groups.load(connection, market), as_of, fit_id)
    shared = None
    if market.membership and market.membership.current:
        shared = of_group(
            connection, groups.get(connection, market.membership.group), as_of, fit_id
        )
    return beside(connection, market, shared, as_of, fit_id)


def beside(
    connection: Connection,
    market: Market,
    shared: Start | None,
    as_of: date = date.max,
    fit_id: int | None = None,
) -> Start | None:
    """The same for a market whose group's start is known already."""
    if shared:
        # A period that is ahead of its group is forecast alone, from its own latest day.
        latest = curves.complete_days(connection, market.id, tuple(Side), as_of, 1)
        if latest and latest[0] > shared.origin:
            shared = replace(shared, origin=latest[0], joint=False)
    return max(filter(None, (shared, own(connection, market, as_of, fit_id))), default=None)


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
