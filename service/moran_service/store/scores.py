"""Live accuracy: how each recent day's one-day forecast missed the prices that came."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from sqlalchemy import Connection, delete, literal, select

from moran_service.store import markets
from moran_service.store.markets import Market
from moran_service.store.schema import day_scores, scores
from moran_service.store.sql import upsert

WINDOW = 60  # the latest days that are scored, kept and exported
LEVEL = 0.9  # of the scored interval


@dataclass(frozen=True)
class Score:
    """Of a market."""

    day: date
    realised: float
    previous: float  # the price at the origin: what repeating the last price would have said
    median: float
    lower: float
    upper: float


@dataclass(frozen=True)
class DayScore:
    """Of a group."""

    day: date
    digest: bytes  # of the day's curves; once that differs, the day is scored again
    error: float  # absolute, of the median, as a mean over the periods
    naive_error: float  # the same for repeating the origin's prices
    cover: float  # the share of periods inside their interval
    mean_error: float  # these three are the same for the day's mean price
    naive_mean_error: float
    mean_cover: float


AnyScore = TypeVar("AnyScore", Score, DayScore)

_TABLES = {Score: scores, DayScore: day_scores}


def add(connection: Connection, market: Market, score: Score | DayScore) -> None:
    """Keep `score`, unless its day has one or the market has changed. One statement."""
    values = vars(score)
    row = markets.id_if_unchanged(market).add_columns(*map(literal, values.values()))
    insert = upsert(connection, _TABLES[type(score)]).from_select(["market_id", *values], row)
    connection.execute(insert.on_conflict_do_nothing())


def load(connection: Connection, market_id: int, kind: type[AnyScore]) -> list[AnyScore]:
    table = _TABLES[kind]
    query = select(table).where(table.c.market_id == market_id).order_by(table.c.day)
    return [kind(*row[1:]) for row in connection.execute(query)]


def forget(connection: Connection, market_id: int, days: Collection[date]) -> None:
    """Drop the scores of days whose curves have changed, so that they are scored again."""
    stale = [score.day for score in load(connection, market_id, Score) if score.day in days]
    connection.execute(
        delete(scores).where(scores.c.market_id == market_id, scores.c.day.in_(stale))
    )


def keep_only(connection: Connection, market: Market, days: Collection[date]) -> None:
    """Drop the scores of other days, unless the market has changed. One statement."""
    table = day_scores if market.is_group else scores
    own = table.c.market_id == markets.id_if_unchanged(market).scalar_subquery()
    connection.execute(delete(table).where(own, table.c.day.not_in(days)))
