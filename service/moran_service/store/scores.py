"""Live accuracy: each day's one-day price forecast beside the price that came."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, delete, literal, select

from moran_service.store import markets
from moran_service.store.markets import Market
from moran_service.store.schema import scores
from moran_service.store.sql import upsert

WINDOW = 60  # the latest days that are scored, kept and exported
LEVEL = 0.9  # of the scored interval


@dataclass(frozen=True)
class Score:
    day: date
    realised: float
    previous: float  # the price at the origin: what repeating the last price would have said
    median: float
    lower: float
    upper: float


def add(connection: Connection, market: Market, score: Score) -> None:
    """Keep `score`, unless its day has one or the market has changed. One statement."""
    values = vars(score)
    row = markets.id_if_unchanged(market).add_columns(*map(literal, values.values()))
    insert = upsert(connection, scores).from_select(["market_id", *values], row)
    connection.execute(insert.on_conflict_do_nothing())


def load(connection: Connection, market_id: int) -> list[Score]:
    query = select(scores).where(scores.c.market_id == market_id).order_by(scores.c.day)
    return [Score(*row[1:]) for row in connection.execute(query)]


def forget(connection: Connection, market_id: int, days: Collection[date]) -> None:
    """Drop the scores of days whose curves have changed, so that they are scored again."""
    stale = [score.day for score in load(connection, market_id) if score.day in days]
    connection.execute(
        delete(scores).where(scores.c.market_id == market_id, scores.c.day.in_(stale))
    )


def keep_only(connection: Connection, market: Market, days: Collection[date]) -> None:
    """Drop the scores of other days, unless the market has changed. One statement."""
    own = scores.c.market_id == markets.id_if_unchanged(market).scalar_subquery()
    connection.execute(delete(scores).where(own, scores.c.day.not_in(days)))
