"""Stored rows as the engine's histories, read no further back than the engine looks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import Self

from sqlalchemy import Connection

from moran_engine.auction import Day, Entry, GroupHistory, History, Side
from moran_engine.auction.periods import differ
from moran_engine.cleaning.screening import CONTEXT
from moran_engine.evaluation import BacktestSettings
from moran_engine.forecast import LOOKBACK
from moran_service import calendars
from moran_service.store import curves, groups, known_values, marks
from moran_service.store.groups import Group, Periods
from moran_service.store.known_values import Kind, Series
from moran_service.store.markets import Market

_BOTH = tuple(Side)
_UNITS_OF_POWER = ("w", "/h", "/d")


@dataclass(frozen=True)
class _Values:
    series: Series = field(default_factory=dict)
    confirmed: frozenset[Entry] = frozenset()

    @classmethod
    def of(cls, connection: Connection, market_id: int) -> Self:
        return cls(
            known_values.series(connection, market_id), marks.confirmed(connection, market_id)
        )


def recent(
    connection: Connection, market: Market, last: date, sides: Sequence[Side] | None = None
) -> History:
    """All that a fit or forecast from `last` reads. By default, of the sides that have curves."""
    sides = sides or list(curves.extents(connection, market.id, last))
    first = _first_read(connection, market, sides, last)
    return _load(connection, market, sides, first, last, _of_its_group(connection, market))


def to_fit(connection: Connection, market: Market, as_of: date) -> History | GroupHistory:
    if not market.is_group:
        return recent(connection, market, as_of)
    group = groups.load(connection, market)
    return of_group(connection, group, groups.origin(connection, group, as_of) or date.min)


def to_replay(
    connection: Connection, market: Market, settings: BacktestSettings
) -> History | GroupHistory:
    last = settings.last_target
    if not market.is_group:
        return _load(connection, market, _BOTH, date.min, last, _of_its_group(connection, market))
    # No origin lies further back, even with one auction a week and every second one closed.
    earliest = max(settings.first_target.toordinal() - 14 * max(settings.horizons), 1)
    return of_group(connection, groups.load(connection, market), last, date.fromordinal(earliest))


def of_group(
    connection: Connection, group: Group, last: date, earliest_origin: date | None = None
) -> GroupHistory:
    """All that a forecast from `last` reads, or from any day between `earliest_origin` and it."""
    shared, rules = _Values.of(connection, group.row.id), group.row.description

    def read(market: Market) -> History:
        first = _first_read(connection, market, _BOTH, earliest_origin or last)
        return _load(connection, market, _BOTH, first, last, shared)

    def load(periods: Periods) -> GroupHistory:
        histories = ((period, read(market)) for period, market in periods.items())
        return GroupHistory.of(histories, rules.calendar, calendars.time_zone(rules.time_zone))

    *later, history = map(load, group.lengths)
    unit = rules.quantity_unit.lower()
    for shorter in reversed(later):
        history = shorter.continuing(
            history, energy=bool(unit) and not unit.endswith(_UNITS_OF_POWER)
        )
    return history


def around(connection: Connection, market: Market, first: date, last: date) -> History:
    """All that the checks of these days read."""
    return _around(connection, market, first, last, _of_its_group(connection, market))


def group_around(
    connection: Connection, group: Group, periods: Periods, first: date, last: date
) -> GroupHistory:
    """The same for some of a group's periods. Days that lack a side stay."""
    shared, rules = _Values.of(connection, group.row.id), group.row.description
    found = {
        period: _around(connection, one, first, last, shared) for period, one in periods.items()
    }
    return GroupHistory(found, rules.calendar, calendars.time_zone(rules.time_zone))


def _around(
    connection: Connection, market: Market, first: date, last: date, shared: _Values
) -> History:
    first, last = curves.widened(connection, market.id, first, last, CONTEXT)
    return _load(connection, market, _BOTH, first, last, shared)


def _first_read(connection: Connection, market: Market, sides: Sequence[Side], last: date) -> date:
    days = curves.complete_days(connection, market.id, sides, last, LOOKBACK)
    return days[-1] if len(days) == LOOKBACK else date.min


def _of_its_group(connection: Connection, market: Market) -> _Values:
    return _Values.of(connection, market.membership.group_id) if market.membership else _Values()


def _load(
    connection: Connection,
    market: Market,
    sides: Sequence[Side],
    first: date,
    last: date,
    shared: _Values,
) -> History:
    by_day = groupby(curves.between(connection, market.id, sides, first, last), lambda row: row[0])
    days = tuple(Day(day, **{curve.side: curve for _, curve in rows}) for day, rows in by_day)
    own, rules = _Values.of(connection, market.id), market.description
    known = shared.series | {
        key: shared.series.get(key, {}) | one for key, one in own.series.items()
    }

    def of_kind(wanted: Kind) -> dict[str, dict[date, float]]:
        return {name: values for (kind, name), values in known.items() if kind == wanted}

    published = of_kind(Kind.PUBLISHED_PRICE).get("", {})
    return History(
        days,
        rules.calendar,
        rules.price_floor,
        rules.price_cap,
        covariates=of_kind(Kind.COVARIATE),
        first_jumps={Side(side): values for side, values in of_kind(Kind.FIRST_JUMP).items()},
        published={day: price for day, price in published.items() if first <= day <= last},
        limits_from=rules.price_limits_from,
        other_periods={
            day: (label, market.period)
            for (day, _), label in marks.sent_as(connection, market.id).items()
            if differ(label, market.period, rules.period_minutes)
        },
        confirmed=own.confirmed | shared.confirmed,
    )
