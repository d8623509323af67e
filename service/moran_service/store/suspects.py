"""What looks wrong in stored data. It is worked out when asked for, as forecasts work it out."""

from datetime import date

from sqlalchemy import Connection

from moran_engine.cleaning import Suspect, group_suspects, suspects
from moran_service.store import curves, groups, histories, markets
from moran_service.store.groups import Periods
from moran_service.store.markets import Market


def between(
    connection: Connection, market: Market, first: date, last: date, periods: Periods | None = None
) -> list[Suspect]:
    """Of a market, or of a group's `periods`; by default, of those that it has today."""
    if market.is_group:
        group = groups.load(connection, market)
        read = histories.group_around(connection, group, periods or group.periods, first, last)
        found = group_suspects(read)
    else:
        found = suspects(histories.around(connection, market, first, last))
    return [suspect for suspect in found if first <= suspect.date <= last]


def latest(connection: Connection, market: Market, days: int) -> list[Suspect]:
    """On this many of the latest days with curves, and on any later one."""
    holders = [one.id for one in markets.holders(connection, market)]
    return between(connection, market, curves.first_of_latest(connection, holders, days), date.max)
