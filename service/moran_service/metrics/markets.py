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
from moran_service.store import curves, fits, groups, jobs, markets, scores, serving, suspects
from moran_service.store.groups import Group
from moran_service.store.jobs import Job
from moran_service.store.markets import GROUP_PREFIX, Market
from moran_service.store.scores import DayScore, Score
from moran_service.store.serving import Start
from moran_service.usecases.jobs import result_of

_WATCHED_DAYS = 7
_MARKET_GAUGES = {
    "last_curve_age_seconds": "Time since the start, in UTC, of the side's latest day.",
    "missed_trading_days": "Trading days after the side's latest and before today, in UTC.",
    "suspect_days": "Days that look wrong and are not confirmed, from the latest 7 with curves on.",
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
# The field of a day's score whose mean each gauge is.
_DAY_SCORES = {
    "price_mae": "error",
    "naive_price_mae": "naive_error",
    "price_cover_ratio": "cover",
    "mean_price_mae": "mean_error",
    "naive_mean_price_mae": "naive_mean_error",
    "mean_price_cover_ratio": "mean_cover",
}

Reading = tuple[str, dict[str, str], float]  # an age is given as the time that it counts from
# What changes only with the revision of a market or of its group, or with the day of the scrape.
# None for a market without series.
Known = dict[tuple[int, int, date], list[Reading] | None]


def market_gauges(connection: Connection, known: Known) -> Iterator[Metric]:
    now = time.time()
    gauges = {
        (kind, name): GaugeMetricFamily(f"moran_{kind}_{name}", meaning)
        for kind, meanings in (("market", _MARKET_GAUGES), ("group", _GROUP_GAUGES))
        for name, meaning in meanings.items()
    }
    for row, readings in _readings(connection, known, datetime.fromtimestamp(now, UTC).date()):
        kind = "group" if row.is_group else "market"
        for name, labels, value in readings:
            gauge = gauges[kind, name]
            shown = now - value if name.endswith("_age_seconds") else value
            gauge.add_sample(
                gauge.name, {kind: row.name.removeprefix(GROUP_PREFIX)} | labels, shown
            )
    yield from gauges.values()


def _readings(
    connection: Connection, known: Known, today: date
) -> Iterator[tuple[Market, list[Reading]]]:
    rows = [
        *markets.page(connection, None, None, None),
        *markets.page(connection, None, None, None, groups=True),
    ]
    revisions = {row.id: row.revision for row in rows}
    by_key = {
        (row.revision, revisions[row.membership.group_id] if row.membership else 0, today): row
        for row in rows
    }
    current = known.copy()  # another scrape may be changing it
    changed = {key: row for key, row in by_key.items() if key not in current}
    starts = serving.starts(connection, changed.values())
    for (key, row), start in zip(changed.items(), starts, strict=True):
        known[key] = current[key] = _freshness(connection, row, start, today)
    for outdated in current.keys() - by_key.keys():
        known.pop(outdated, None)
    for key, row in by_key.items():
        if (freshness := current[key]) is not None:
            yield row, [*freshness, *_accuracy(connection, row)]


def _freshness(
    connection: Connection, row: Market, start: Start | None, today: date
) -> list[Reading] | None:
    fit = jobs.by_id(connection, start.fit_id) if start else None
    fitted_alone = fit is not None and fit.market_id == row.id
    # The curves of earlier periods have ended for good, and would always look stale.
    if row.membership and (row.membership.earlier_minutes or not fitted_alone):
        return None
    readings = list(_of_fit(fit)) if fit else []
    looking_wrong = {suspect.date for suspect in suspects.latest(connection, row, _WATCHED_DAYS)}
    readings.append(("suspect_days", {}, len(looking_wrong)))
    if not row.is_group:
        for side, extent in curves.extents(connection, row.id).items():
            readings += _of_last_day(row, extent.last_date, today, {"side": side})
    elif origin := groups.origin(connection, group := groups.load(connection, row)):
        readings += _of_last_day(row, origin, today, {})
        readings += _of_periods(connection, group, origin)
    return readings


def _of_last_day(row: Market, last: date, today: date, labels: dict[str, str]) -> list[Reading]:
    began = datetime.combine(last, datetime.min.time(), UTC).timestamp()
    missed = row.description.calendar.between(last, today)  # today's auction may be yet to come
    return [("last_curve_age_seconds", labels, began), ("missed_trading_days", labels, missed)]


def _of_periods(connection: Connection, group: Group, origin: date) -> list[Reading]:
    """Of the periods of the length that the day had."""
    zone = calendars.time_zone(group.row.description.time_zone)
    for periods in group.lengths:
        due = {period.label for period in periods_on(origin, tuple(periods), zone)}
        expected = [market for period, market in periods.items() if period.label in due]
        if came := len(groups.complete(connection, expected, origin, origin)):
            return [("periods", {}, len(due)), ("late_periods", {}, len(due) - came)]
    return []


def _of_fit(job: Job) -> Iterator[Reading]:
    yield "posterior_age_seconds", {}, job.ended_at or job.created_at
    for side, posterior in fits.summary(result_of(job)).sides.items():
        yield "fit_acceptance_ratio", {"side": side}, posterior.diagnostics.acceptance


def _accuracy(connection: Connection, row: Market) -> Iterator[Reading]:
    if row.is_group:
        days = [
            {name: getattr(day, field) for name, field in _DAY_SCORES.items()}
            for day in scores.load(connection, row.id, DayScore)
        ]
    else:
        days = [
            {
                "price_mae": abs(day.median - day.realised),
                "naive_price_mae": abs(day.previous - day.realised),
                "price_cover_ratio": day.lower <= day.realised <= day.upper,
            }
            for day in scores.load(connection, row.id, Score)
        ]
    yield "scored_days", {}, len(days)
    for name in days[0] if days else ():
        yield name, {}, fmean(day[name] for day in days)
