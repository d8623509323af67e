"""Stored rows as the engine's histories, read no further back than the engine looks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Self

from sqlalchemy import Connection

from moran_engine.auction import Curve, Day, Entry, GroupHistory, History, Side
from moran_engine.auction.dated_values import DatedValues, Kind, as_fields, known_after, overlaid
from moran_engine.auction.days import StackedDay
from moran_engine.auction.periods import differ
from moran_engine.cleaning.screening import CONTEXT
from moran_engine.evaluation import BacktestSettings
from moran_engine.forecast import LOOKBACK
from moran_engine.forecast.fitting import days_read
from moran_engine.forecast.response_learning import DEPTH_DAYS
from moran_engine.models.settings import lookback
from moran_service import calendars
from moran_service.store import curves, depth, groups, known_values, marks
from moran_service.store.groups import Group, Periods
from moran_service.store.markets import Market

_BOTH = tuple(Side)
_UNITS_OF_POWER = ("w", "/h", "/d")


@dataclass(frozen=True)
class _Values:
    series: DatedValues = field(default_factory=dict)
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
    first = curves.first_of_complete(connection, market.id, sides, last, LOOKBACK)
    return _load(connection, market, sides, first, last, _of_its_group(connection, market))


def to_forecast(
    connection: Connection, market: Market, last: date, sides: Sequence[Side] | None = None
) -> GroupHistory:
    """Of a group, or of a market as a day of one period."""
    if market.is_group:
        return of_group(connection, groups.load(connection, market), last)
    return GroupHistory.of_market(recent(connection, market, last, sides))


def to_fit(
    connection: Connection, market: Market, as_of: date, days: int | None = None
) -> GroupHistory:
    """A group's may be cut to its latest `days`."""
    if not market.is_group:
        return to_forecast(connection, market, as_of)
    group = groups.load(connection, market)
    origin = groups.origin(connection, group, as_of) or date.min
    return of_group(connection, group, origin, days or days_read(len(group.periods) or 1))


def to_replay(connection: Connection, market: Market, settings: BacktestSettings) -> GroupHistory:
    last = settings.last_target
    if not market.is_group:
        shared = _of_its_group(connection, market)
        return GroupHistory.of_market(_load(connection, market, _BOTH, date.min, last, shared))
    # No origin lies further back, even with one auction a week and every second one closed.
    earliest = max(settings.first_target.toordinal() - 14 * max(settings.horizons), 1)
    group = groups.load(connection, market)
    return of_group(connection, group, last, LOOKBACK, date.fromordinal(earliest))


def of_group(
    connection: Connection,
    group: Group,
    last: date,
    days: int | None = None,
    earliest_origin: date | None = None,
) -> GroupHistory:
    """So many `days` up to `last`, or up to any day between `earliest_origin` and it.

    By default, as many as a forecast reads.
    """
    days = days or lookback(len(group.periods))
    shared = _Values.of(connection, group.row.id)

    def read(market: Market) -> History:
        first = curves.first_of_complete(
            connection, market.id, _BOTH, earliest_origin or last, days
        )
        return _load(connection, market, _BOTH, first, last, shared)

    return _of_periods(group, read)


def of_group_with(
    connection: Connection,
    group: Group,
    last: date,
    days: int,
    latest_days: Callable[[Market, int], tuple[Day, ...]],
) -> GroupHistory:
    """The same, with each period's curves from `latest_days`."""
    shared = _Values.of(connection, group.row.id)

    def read(market: Market) -> History:
        found = latest_days(market, days)
        first = found[0].date if len(found) == days else date.min
        return _with_values(connection, market, found, first, last, shared)

    return _of_periods(group, read)


def _of_periods(group: Group, read: Callable[[Market], History]) -> GroupHistory:
    rules = group.row.description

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


def days_around(connection: Connection, market: Market, first: date, last: date) -> GroupHistory:
    """The same for a group, or for a market as a day of one period."""
    if market.is_group:
        group = groups.load(connection, market)
        return group_around(connection, group, group.periods, first, last)
    return GroupHistory.of_market(around(connection, market, first, last))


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


def _days(
    connection: Connection, market: Market, sides: Sequence[Side], first: date, last: date
) -> tuple[Day, ...]:
    """Days on which all `sides` have curves share one stack."""
    found = {side: curves.stacked(connection, market.id, side, first, last) for side in sides}
    dates = sorted({day for days, _ in found.values() for day in days})
    if all(len(days) in (0, len(dates)) for days, _ in found.values()):
        stacks = {side: stack for side, (days, stack) in found.items() if days}
        return tuple([StackedDay(day, stacks, place) for place, day in enumerate(dates)])
    by_date: dict[date, dict[str, Curve]] = {day: {} for day in dates}
    for side, (days, stack) in found.items():
        for place, day in enumerate(days):
            by_date[day][side] = stack.curve(side, place)
    return tuple(Day(day, **own) for day, own in by_date.items())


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
    days = _days(connection, market, sides, first, last)
    return _with_values(connection, market, days, first, last, shared)


def _with_values(
    connection: Connection,
    market: Market,
    days: tuple[Day, ...],
    first: date,
    last: date,
    shared: _Values,
) -> History:
    own, rules = _Values.of(connection, market.id), market.description
    of_auctions: DatedValues = {
        (Kind.DEPTH, ""): depth.load(connection, market.id, first, last, DEPTH_DAYS),
        (Kind.SPLIT, ""): marks.split_days(connection, market.id, last=last),
    }
    known = {**known_after(overlaid(shared.series, own.series), last), **of_auctions}
    return History(
        days,
        rules.calendar,
        rules.price_floor,
        rules.price_cap,
        limits_from=rules.price_limits_from,
        other_periods={
            day: (label, market.period)
            for (day, _), label in marks.sent_as(connection, market.id).items()
            if differ(label, market.period, rules.period_minutes)
        },
        impact_factor=rules.impact_factor,
        confirmed=own.confirmed | shared.confirmed,
        **as_fields(known),
    )
