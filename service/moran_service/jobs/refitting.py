"""The refit schedule: a fit is queued once the curves have run far enough past the serving one."""

from datetime import date

from sqlalchemy import Connection

from moran_engine.auction import Side
from moran_engine.forecast import FitSettings
from moran_engine.models.settings import MIN_DAYS
from moran_service import logs
from moran_service.settings import ServerSettings
from moran_service.store import curves, groups, jobs, serving
from moran_service.store.codec import encode
from moran_service.store.database import Database
from moran_service.store.jobs import UNFINISHED, JobRequest, Kind, Scope
from moran_service.store.markets import Market


def queue_if_due(database: Database, market: Market) -> None:
    if market.description.refit_days is None:
        return
    with database.read() as connection:
        due = _due(connection, market, market.description.refit_days)
    if due:
        origin, request = due
        # One id for each origin, so that workers queue one fit, and one that fails is not repeated.
        with database.write_statements() as connection:
            if jobs.add_once(connection, market, Kind.FIT, request, f"scheduled {origin}"):
                logs.info("refit_queued", market=market.name, day=origin)


def _due(connection: Connection, market: Market, refit_days: int) -> tuple[date, JobRequest] | None:
    """The latest origin and the fit to make from it."""
    if any(
        jobs.page(connection, Kind.FIT, Scope(market.name), state, None, 1) for state in UNFINISHED
    ):
        return None  # its end is a change, after which this is asked again
    if start := serving.start(connection, market):
        if (start.origin - start.last_date).days < refit_days:
            return None
        asked = jobs.by_id(connection, start.fit_id).request
        return start.origin, JobRequest(asked.settings, asked.max_seconds)
    if origin := _first_origin(connection, market):
        return origin, JobRequest(encode(FitSettings()), ServerSettings.fit_seconds)
    return None


def _first_origin(connection: Connection, market: Market) -> date | None:
    """The last day that a first fit would see, once it would find enough days.

    A fit that was queued too early would fail, and use up that day's one attempt.
    """
    if not market.is_group:
        sides = list(curves.extents(connection, market.id))
        days = curves.complete_days(connection, market.id, sides, date.max, MIN_DAYS)
        return days[0] if len(days) == MIN_DAYS else None
    group = groups.load(connection, market)
    if origin := groups.origin(connection, group):
        for member in group.members:
            days = curves.complete_days(connection, member.id, list(Side), origin, MIN_DAYS)
            if len(days) == MIN_DAYS:
                return origin
    return None
