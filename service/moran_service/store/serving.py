"""Which fit answers a forecast, and from which day."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import Connection, Row, select

from moran_engine.auction import Side
from moran_service.store import curves, groups, known_values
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
    as_of: date  # up to which the fit was to read
    joint: bool = False  # whether the forecast is one of the group's whole day

    def outdates(self, other: "Start") -> bool:
        """Whether this newer fit found the other's last day deleted."""
        return self.fit_id > other.fit_id and self.last_date < other.last_date <= self.as_of


def start(
    connection: Connection, market: Market, as_of: date = date.max, fit_id: int | None = None
) -> Start | None:
    """Of the fits that saw nothing after their origin, the newest with the latest data.

    One that a newer fit outdates is passed over.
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
        return _best(list(filter(None, found)))

    return [best(market) for market in among]


def own(
    connection: Connection, market: Market, as_of: date = date.max, fit_id: int | None = None
) -> Start | None:
    """The same among the market's own fits."""

    @cache
    def origin(sides: str) -> date | None:
        wanted = [Side(side) for side in sides.split(",")]
        return next(iter(curves.complete_days(connection, market.id, wanted, as_of, 1)), None)

    return _among(_fitted(connection, market.id, as_of, fit_id), origin)


def of_group(
    connection: Connection, group: Group, as_of: date = date.max, fit_id: int | None = None
) -> Start | None:
    fitted = _fitted(connection, group.row.id, as_of, fit_id)
    origin = groups.origin(connection, group, as_of) if fitted else None
    found = _among(fitted, lambda _: origin)
    return found and replace(found, joint=True)


def last_priced(connection: Connection, whole: Group | Market, origin: date, last: date) -> date:
    """The origin, or a later trading day up to `last` on which half the periods have a price."""
    if isinstance(whole, Group):
        usual = [market.id for period, market in whole.periods.items() if not period.repeated]
        whole = whole.row
    else:
        usual = [whole.id]
    counts = known_values.priced_days(connection, usual, origin, last)
    enough = (day for day, count in counts.items() if 2 * count >= len(usual))
    return max(filter(whole.description.calendar.trades_on, enough), default=origin)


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


def _fitted(
    connection: Connection, market_id: int, as_of: date, fit_id: int | None
) -> Sequence[Row[*tuple[Any, ...]]]:
    query = select(jobs.c.id, jobs.c.last_date, jobs.c.as_of, jobs.c.sides).where(
        jobs.c.market_id == market_id, jobs.c.kind == Kind.FIT, jobs.c.last_date <= as_of
    )
    return connection.execute(query if fit_id is None else query.where(jobs.c.id == fit_id)).all()


def _among(
    fitted: Sequence[Row[*tuple[Any, ...]]], origin_for: Callable[[str], date | None]
) -> Start | None:
    return _best(
        [
            Start(fit.last_date, fit.id, origin, fit.as_of or date.max)
            for fit in fitted
            if (origin := origin_for(fit.sides)) and fit.last_date <= origin
        ]
    )


def _best(found: Sequence[Start]) -> Start | None:
    current = (
        one for one in sorted(found, reverse=True) if not any(o.outdates(one) for o in found)
    )
    return next(current, None)
