"""Keeping depth, and listing it beside what its orders do on the curves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from sqlalchemy import Connection

from moran_engine.arrays import Floats
from moran_engine.auction import Depth, Entry, Side
from moran_engine.auction.dated_values import Kind
from moran_engine.cleaning import Suspect
from moran_engine.cleaning.screening import clean
from moran_engine.cleaning.stacked import prices_after
from moran_engine.forecast.response_learning import depth_notices
from moran_engine.notices import Notice
from moran_service.errors import InvalidError, PreconditionError
from moran_service.limits import Limits
from moran_service.store import depth, histories, markets, marks
from moran_service.store.database import Database
from moran_service.store.markets import Description, Market
from moran_service.usecases.data.checks import suspects_or_refuse
from moran_service.usecases.data.market_data import PeriodKey, by_market, owners_after

_ORDERS_A_PAGE = 100_000  # at 24 bytes each, with room for the rest in gRPC's 4 MiB


@dataclass(frozen=True, eq=False)
class ListedDepth:
    period: str  # empty for a market's own
    day: date
    depth: Depth
    price_without_orders: float | None = None
    curve_shifts: Floats | None = None


@dataclass(frozen=True)
class StoredDepth:
    changed: int
    suspects: Sequence[Suspect]
    notices: Sequence[Notice]  # of the depth as a whole


@dataclass(frozen=True)
class Depths:
    database: Database
    limits: Limits

    def set(self, name: str, values: Mapping[PeriodKey, Depth], *, strict: bool) -> StoredDepth:
        """An auction's depth replaces its stored one. One without orders removes it."""
        with self.database.write() as connection:
            whole = markets.get(connection, name, lock=True)
            _check_price_range(whole.description, values)
            changed = sum(
                self._set(connection, market, {key.day: one for key, one in own.items()})
                for market, own in by_market(connection, whole, values).items()
            )
            days = [key.day for (_, key), one in values.items() if len(one.prices)]
            if not days:
                return StoredDepth(changed, (), ())
            sent = {Entry(day, Kind.DEPTH) for day in days}
            suspects = suspects_or_refuse(connection, whole, sent, strict=strict)
            around = histories.days_around(connection, whole, min(days), max(days))
            notices = depth_notices(around.until(max(days)))
            if strict and notices:
                message = f"{notices[0].text}; nothing was stored"
                raise PreconditionError("LOOKS_WRONG", message, date=max(days))
            return StoredDepth(changed, suspects, notices)

    def delete(self, name: str, first: date, last: date) -> int:
        """That of a market, or of all of a group's periods."""
        with self.database.write() as connection:
            whole, nothing = markets.get(connection, name, lock=True), Depth.of([], [])
            deleted = 0
            for market in markets.holders(connection, whole):
                days = depth.load(connection, market.id, first, last)
                deleted += self._set(connection, market, dict.fromkeys(days, nothing))
            return deleted

    def page(
        self, name: str, first: date, last: date, after: tuple[str, date] | None, size: int
    ) -> tuple[list[ListedDepth], bool]:
        """One page, and whether more follow."""
        page: list[ListedDepth] = []
        orders = 0
        with self.database.read() as connection:
            for label, market in owners_after(connection, name, after and after[0]).items():
                for one in _listed(connection, label, market, first, last):
                    if after and after[0] == label and one.day <= after[1]:
                        continue
                    orders += len(one.depth.prices)
                    if len(page) == size or (page and orders > _ORDERS_A_PAGE):
                        return page, True
                    page.append(one)
        return page, False

    def _set(self, connection: Connection, market: Market, new: Mapping[date, Depth]) -> int:
        old = depth.load(connection, market.id)
        changes = {
            day: one
            for day, one in new.items()
            if (not np.array_equal(one, old[day]) if day in old else len(one.prices))
        }
        if changes:
            if (orders := _order_count(old | changes)) > _order_count(old):
                self.limits.require_room("max_known_values", orders, "delete old depth first")
            depth.put(connection, market.id, changes)
            marks.unconfirm(connection, market.id, [Entry(day, Kind.DEPTH) for day in changes])
            markets.data_changed(connection, market)
        return len(changes)


def _order_count(by_day: Mapping[date, Depth]) -> int:
    return sum(len(one.prices) for one in by_day.values())


def _check_price_range(rules: Description, values: Mapping[PeriodKey, Depth]) -> None:
    for row, ((label, key), (quantities, prices)) in enumerate(values.items()):
        for price in prices[quantities != 0].tolist():
            if not rules.allows(price, key.day):
                where = f"period {label} of {key.day}" if label else key.day
                message = (
                    f"the depth of {where} has the price {price:g}, beyond the market's "
                    f"{rules.price_range}; correct it, or update the market"
                )
                raise InvalidError("PRICE_OUT_OF_RANGE", message, row=row, date=key.day)


def _listed(
    connection: Connection, label: str, market: Market, first: date, last: date
) -> Iterator[ListedDepth]:
    if not (stored := depth.load(connection, market.id, first, last)):
        return
    found = clean(histories.around(connection, market, min(stored), max(stored)), tuple(Side))
    prices = found.prices() if found.history.days else {}
    places = {day.date: place for place, day in enumerate(found.history.days)}
    for day, one in stored.items():
        if day not in prices:
            yield ListedDepth(label, day, one)
            continue
        orders = np.append(0.0, one.quantities)[None]
        before, *after = prices_after(found.history, np.array([places[day]]), orders)[0]
        shifts = np.where(np.isinf(after), np.nan, after) - before
        yield ListedDepth(label, day, one, prices[day], shifts)
