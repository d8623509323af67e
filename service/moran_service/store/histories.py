"""A market's rows as the engine's `History`, read no further back than the engine looks."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

from sqlalchemy import Connection

from moran_engine.auction import Day, History, Side
from moran_engine.forecast import LOOKBACK
from moran_service.store import curves, known_values
from moran_service.store.known_values import Kind
from moran_service.store.markets import Market


def recent(
    connection: Connection, market: Market, last: date, sides: Sequence[Side] | None = None
) -> History:
    """All that a fit or forecast from `last` reads. By default, of the sides that have curves."""
    sides = sides or list(curves.extents(connection, market.id, last))
    days = curves.complete_days(connection, market.id, sides, last, LOOKBACK)
    return _load(connection, market, sides, days[-1] if len(days) == LOOKBACK else date.min, last)


def whole(connection: Connection, market: Market, last: date) -> History:
    return _load(connection, market, list(Side), date.min, last)


def _load(
    connection: Connection, market: Market, sides: Sequence[Side], first: date, last: date
) -> History:
    by_day = groupby(curves.between(connection, market.id, sides, first, last), lambda row: row[0])
    days = tuple(Day(day, **{curve.side: curve for _, curve in rows}) for day, rows in by_day)
    known = known_values.series(connection, market.id).items()
    return History(
        days,
        market.description.calendar,
        market.description.price_floor,
        market.description.price_cap,
        covariates={name: values for (kind, name), values in known if kind == Kind.COVARIATE},
        first_jumps={
            Side(name): values for (kind, name), values in known if kind == Kind.FIRST_JUMP
        },
    )
