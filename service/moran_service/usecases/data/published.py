"""Published prices, each beside the price at which its day's curves cross."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice

from sqlalchemy import Connection

from moran_engine.auction import Side
from moran_engine.cleaning.published import Misses
from moran_service.store import histories
from moran_service.store.database import Database
from moran_service.store.markets import Market
from moran_service.usecases.data.market_data import owners_after


@dataclass(frozen=True)
class PublishedPrice:
    period: str  # empty for a market's own
    day: date
    price: float
    crossing_price: float | None = None
    net_supply: float | None = None


@dataclass(frozen=True)
class PublishedPrices:
    database: Database

    def page(
        self, name: str, first: date, last: date, after: tuple[str, date] | None, size: int
    ) -> list[PublishedPrice]:
        with self.database.read() as connection:
            found = (
                price
                for label, owner in owners_after(connection, name, after and after[0]).items()
                for price in _prices(connection, label, owner, first, last)
                if not (after and after[0] == label and price.day <= after[1])
            )
            return list(islice(found, size))


def _prices(
    connection: Connection, label: str, market: Market, first: date, last: date
) -> Iterator[PublishedPrice]:
    history = histories.around(connection, market, first, last).complete(tuple(Side))
    gaps: dict[date, list[float | None]] = {}
    if history.days and history.published:
        misses = Misses.of(history)
        for day, *values in zip(history.days, misses.crossing, misses.net_supply, strict=True):
            gaps[day.date] = [None if math.isnan(value) else float(value) for value in values]
    for on, price in history.published.items():
        if first <= on <= last:
            yield PublishedPrice(label, on, price, *gaps.get(on, ()))
