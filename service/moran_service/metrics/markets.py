"""The series of each market and each group: how fresh its data and fit are, and how well it does.

A group speaks for its periods, so that a desk's series do not grow with their number. Only a
period that is served by a fit of its own appears as a market too.
"""

import time
from collections.abc import Iterator
from datetime import UTC, date, datetime
from statistics import fmean

from prometheus_client import Metric
from prometheus_client.core import GaugeMetricFamily
from sqlalchemy import Connection

from moran_engine.auction.periods import periods_on
from moran_service import calendars
from moran_service.store import curves, fits, groups, jobs, markets, scores, serving
from moran_service.store.markets import GROUP_PREFIX, Market
from moran_service.store.scores import DayScore, Score
from moran_service.store.serving import Start
from moran_service.usecases.jobs import result_of

_MARKET_GAUGES = {
    "last_curve_age_seconds": "Time since the start, in UTC, of the side's latest day.",
    "missed_trading_days": "Trading days after the side's latest and before today, in UTC.",
    "posterior_age_seconds": "Time since the serving fit ended.",
    "fit_acceptance_ratio": "The share of proposals that the serving fit accepted.",
    "scored_days": "Recent days whose one-day price forecast has been scored.",
    "price_mae": "Mean absolute error of the median price over those days.",
    "naive_price_mae": "The same for repeating the previous day's price.",
    "price_cover_ratio": "The share of those prices that lay in the 90% interval.",
}
_GROUP_GAUGES = _MARKET_GAUGES | {
    "last_curve_age_seconds": "Time since the start, in UTC, of the day that forecasts start from.",
    "missed_trading_days": "Trading days after that day and before today, in UTC.",
    "periods": "The periods of that day.",
    "late_periods": "Those of them that lack a curve.",
    "mean_price_mae": "Mean absolute error of the median of the day's mean price.",
    "naive_mean_price_mae": "The same for repeating the previous day's mean.",
    "mean_price_cover_ratio": "The share of days whose mean price lay in its 90% interval.",
}

Reading = tuple[str, dict[str, str], float]
# By the revisions of a market and of its group, and the day of the scrape. None: it has no series.
Known = dict[tuple[int, int, date], list[Reading] | None]


def market_gauges(connection: Connection, known: Known) -> Iterator[Metric]:
    now = time.time()
    today = datetime.fromtimestamp(now, UTC).date()
    all_groups = markets.page(connection, None, None, None, groups=True)
    revisions, in_use = {group.id: group.revision for group in all_groups}, set()
    for kind, meanings, rows in (
        ("market", _MARKET_GAUGES, markets.page(connection, None, None, None)),
        ("group", _GROUP_GAUGES, all_groups),
    ):
        gauges = {
            name: GaugeMetricFamily(f"moran_{kind}_{name}", text) for name, text in meanings.items()
        }
        for row in rows:
            key = row.revision, revisions[row.membership.group_id] if row.membership else 0, today
            in_use.add(key)
            latest = known.get(key, ...)
            if latest is ...:
                latest = known[key] = _latest(connection, row, today)
            for name, labels, value in (
                () if latest is None else (*latest, *_accuracy(connection, row))
            ):
                shown = now - value if name.endswith("_age_seconds") else value
                gauges[name].add_sample(
                    gauges[name].name, {kind: row.name.removeprefix(GROUP_PREFIX), **labels}, shown
                )
        yield from gauges.values()
    for outdated in set(known) - in_use:
        known.pop(outdated, None)


def _latest(connection: Connection, market: Market, today: date) -> list[Reading] | None:
    """What changes only with a revision or the day. An age is given as the time it counts from."""
    if market.is_group:
        return list(_of_group(connection, market, today))
    start = serving.own(connection, market)
    if market.membership and (start is None or start != serving.start(connection, market)):
        return None
    readings: list[Reading] = []
    for side, extent in curves.extents(connection, market.id).items():
        readings += _freshness(market, extent.last_date, today, {"side": side})
    return [*readings, *_of_fit(connection, start)]


def _of_group(connection: Connection, row: Market, today: date) -> Iterator[Reading]:
    group = groups.load(connection, row)
    if origin := groups.origin(connection, group):
        yield from _freshness(row, origin, today, {})
        zone = calendars.time_zone(row.description.time_zone)
        counts = []
        for periods in (group.periods, *group.earlier):  # of the length that the day had
            due = {period.label for period in periods_on(origin, tuple(periods), zone)}
            expected = [market for period, market in periods.items() if period.label in due]
            if came := len(groups.complete(connection, expected, origin, origin)):
                counts.append((len(due), len(due) - came))
        for name, count in zip(
            ("periods", "late_periods"), counts[0] if counts else (0, 0), strict=True
        ):
            yield name, {}, count
    yield from _of_fit(connection, serving.of_group(connection, group))


def _freshness(
    market: Market, last: date, today: date, labels: dict[str, str]
) -> Iterator[Reading]:
    yield (
        "last_curve_age_seconds",
        labels,
        datetime.combine(last, datetime.min.time(), UTC).timestamp(),
    )
    # Today's auction may be yet to come.
    yield "missed_trading_days", labels, market.description.calendar.between(last, today)


def _of_fit(connection: Connection, start: Start | None) -> Iterator[Reading]:
    if start:
        job = jobs.by_id(connection, start.fit_id)
        yield "posterior_age_seconds", {}, job.ended_at or job.created_at
        for side, posterior in fits.summary(result_of(job)).sides.items():
            yield "fit_acceptance_ratio", {"side": side}, posterior.diagnostics.acceptance


def _accuracy(connection: Connection, market: Market) -> Iterator[Reading]:
    if market.is_group:
        days = [
            {
                "price_mae": day.error,
                "naive_price_mae": day.naive_error,
                "price_cover_ratio": day.cover,
                "mean_price_mae": day.mean_error,
                "naive_mean_price_mae": day.naive_mean_error,
                "mean_price_cover_ratio": day.mean_cover,
            }
            for day in scores.load(connection, market.id, DayScore)
        ]
    else:
        days = [
            {
                "price_mae": abs(day.median - day.realised),
                "naive_price_mae": abs(day.previous - day.realised),
                "price_cover_ratio": day.lower <= day.realised <= day.upper,
            }
            for day in scores.load(connection, market.id, Score)
        ]
    yield "scored_days", {}, len(days)
    for name in days[0] if days else ():
        yield name, {}, fmean(day[name] for day in days)
