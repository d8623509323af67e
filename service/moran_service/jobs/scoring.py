"""Live accuracy: scoring the one-day price forecast of each recent day whose curves have come."""

import threading
from datetime import date
from itertools import pairwise

from sqlalchemy import Connection

from moran_engine.auction import Day, History, Side
from moran_engine.errors import EngineError
from moran_engine.forecast import Fit, intersect, predict
from moran_service import logs
from moran_service.store import curves, fits, histories, markets, scores
from moran_service.store.database import Database
from moran_service.store.markets import Market
from moran_service.store.scores import Score

_BOTH = tuple(Side)


def score_market(database: Database, name: str, stopping: threading.Event) -> None:
    """Bring one market's scores up to date. If it changes meanwhile, it stays due."""
    with database.read() as connection:
        market = markets.get(connection, name)
        days = curves.complete_days(connection, market.id, _BOTH, date.max, scores.WINDOW + 1)
        scored = {score.day for score in scores.load(connection, market.id)}
    for day, origin in pairwise(days):
        if day in scored or market.description.calendar.steps(origin, day) != 1:
            continue
        if stopping.is_set():
            return
        with database.read() as connection:
            if markets.revision(connection, name) != market.revision:
                return
            basis = _basis(connection, market, origin, day)
        if score := basis and _score(name, *basis):
            with database.write_statements() as connection:
                scores.add(connection, market, score)
    with database.write_statements() as connection:
        scores.keep_only(connection, market, days[: scores.WINDOW])
        markets.mark_scored(connection, market)


def _basis(
    connection: Connection, market: Market, origin: date, day: date
) -> tuple[Fit, History, Day] | None:
    """What a forecast as of `origin` rests on, and the day that followed."""
    start = fits.serving(connection, market.id, origin)
    if start is None or (fit := fits.load(connection, start.fit_id)).sides != _BOTH:
        return None
    came = {
        curve.side.value: curve
        for _, curve in curves.between(connection, market.id, _BOTH, day, day)
    }
    return fit, histories.recent(connection, market, origin, _BOTH), Day(day, **came)


def _score(name: str, fit: Fit, history: History, day: Day) -> Score | None:
    try:
        price = intersect(predict(fit, history, day.date), level=scores.LEVEL).price
        previous, realised = history.days[-1].clearing.price, day.clearing.price
    except EngineError as error:
        logs.info("day_not_scored", market=name, day=day.date, cause=str(error))
        return None
    except Exception as error:  # one such day must not hold up the others for ever
        logs.internal_error(error, during="scoring", market=name, day=day.date)
        return None
    if price is None or previous is None or realised is None:
        return None
    return Score(day.date, realised, previous, price.median, price.lower, price.upper)
