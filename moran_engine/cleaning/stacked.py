"""Reading and clearing the curves of many days, all in one compiled pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import History, Side
from moran_engine.auction.clearing import TOLERANCE
from moran_engine.auction.days import Stacked
from moran_engine.compiling import kernel


@dataclass(frozen=True, eq=False)
class StackedCurves:
    side: Side
    curves: Stacked
    history: History | None = None  # if these are all its curves of that side

    @classmethod
    def of(cls, history: History, side: Side) -> Self:
        return cls(side, history.stacked(side), history)

    @property
    def prices(self) -> Floats:
        return self.curves.prices

    def latest(self, days: int) -> "StackedCurves":
        count = len(self.curves.starts) - 1
        return StackedCurves(self.side, self.curves.days(max(count - days, 0), count))

    def at(self, levels: Floats) -> Floats:
        """(days, levels) cumulative quantities at rising prices, which may differ by day."""
        return quantities_at(*self.curves, np.atleast_2d(levels), self.side == Side.SUPPLY)


def clearing_prices(demand: StackedCurves, supply: StackedCurves) -> Floats:
    """(days,) each day's price; NaN where there is no trade."""
    if demand.history is not None and demand.history is supply.history:
        return demand.history.daily(_crossings, tuple(Side))
    return _crossings({Side.DEMAND: demand.curves, Side.SUPPLY: supply.curves})


def _crossings(stacks: Mapping[Side, Stacked]) -> Floats:
    return clear_days(*stacks[Side.DEMAND], *stacks[Side.SUPPLY], TOLERANCE)


def outermost_prices(history: History, sides: Sequence[Side] = tuple(Side)) -> Floats:
    """Each curve's lowest and highest price. All days must have the sides."""
    ends = []
    for prices, _, starts in map(history.stacked, sides):
        has_steps = starts[1:] > starts[:-1]
        ends += [prices[starts[:-1][has_steps]], prices[starts[1:][has_steps] - 1]]
    return np.concatenate(ends)


def prices_after(history: History, days: Ints, orders: Floats) -> Floats:
    """(rows, orders) prices, with each order at any price added alone to its row's day.

    `days` are (rows,) places in the history. A sale is negative. The price is infinite where an
    order is larger than the whole other side.
    """
    demand, supply = (history.stacked(side) for side in Side)
    return clear_with_orders(*demand, *supply, days, np.ascontiguousarray(orders), TOLERANCE)


@kernel("f8[:, ::1](f8[::1], f8[::1], i8[::1], f8[:, ::1], b1)")
def quantities_at(
    prices: Floats, quantities: Floats, starts: Ints, rows: Floats, supply: bool
) -> Floats:
    table = np.empty((len(starts) - 1, rows.shape[1]))
    for day in range(len(table)):
        levels = rows[min(day, len(rows) - 1)]
        total, first, last = 0.0, starts[day], starts[day + 1] - 1
        for place in range(len(levels)):
            level = place if supply else len(levels) - 1 - place
            while first <= last and supply and prices[first] <= levels[level]:
                total, first = total + quantities[first], first + 1
            while first <= last and not supply and prices[last] >= levels[level]:
                total, last = total + quantities[last], last - 1
            table[day, level] = total
    return table


@kernel("f8[::1](f8[::1], f8[::1], i8[::1], f8[::1], f8[::1], i8[::1], f8)")
def clear_days(
    bid_prices: Floats,
    bids: Floats,
    bid_starts: Ints,
    offer_prices: Floats,
    offers: Floats,
    offer_starts: Ints,
    tolerance: float,
) -> Floats:
    """Walk up each day's prices until supply covers the demand that is left."""
    found = np.full(len(bid_starts) - 1, np.nan)
    for day in range(len(found)):
        bid, offer = bid_starts[day], offer_starts[day]
        wanted, offered = bids[bid : bid_starts[day + 1]].sum(), 0.0
        slack = tolerance * wanted
        while bid < bid_starts[day + 1]:
            price = bid_prices[bid]
            if offer < offer_starts[day + 1] and offer_prices[offer] <= price:
                price, offered, offer = offer_prices[offer], offered + offers[offer], offer + 1
            if bid_prices[bid] == price:
                wanted, bid = wanted - bids[bid], bid + 1
            if offered >= wanted - slack:
                found[day] = price if offered > 0 else np.nan
                break
    return found


@kernel("f8[:, ::1](f8[::1], f8[::1], i8[::1], f8[::1], f8[::1], i8[::1], i8[::1], f8[:, ::1], f8)")
def clear_with_orders(
    bid_prices: Floats,
    bids: Floats,
    bid_starts: Ints,
    offer_prices: Floats,
    offers: Floats,
    offer_starts: Ints,
    days: Ints,
    orders: Floats,
    tolerance: float,
) -> Floats:
    """Each step that the price passes, of either side, raises the excess supply by its size."""
    most = len(bid_prices) + len(offer_prices)
    found, prices, excess = np.empty(orders.shape), np.empty(most + 1), np.empty(most)
    steps, wanted = 0, 0.0
    for row in range(len(days)):
        day = days[row]
        if row == 0 or day != days[row - 1]:
            bid, offer = bid_starts[day], offer_starts[day]
            bid_end, offer_end = bid_starts[day + 1], offer_starts[day + 1]
            steps = bid_end - bid + offer_end - offer
            prices[steps], wanted, passed = np.inf, bids[bid:bid_end].sum(), 0.0
            for step in range(steps):
                if bid == bid_end or (offer < offer_end and offer_prices[offer] <= bid_prices[bid]):
                    prices[step], passed = offer_prices[offer], passed + offers[offer]
                    offer += 1
                else:
                    prices[step], passed = bid_prices[bid], passed + bids[bid]
                    bid += 1
                excess[step] = passed - wanted
        place = 0
        for column in range(orders.shape[1]):
            # A row's orders mostly grow, so each search starts where the last one ended.
            order = orders[row, column]
            needed = order - tolerance * wanted
            while place < steps and excess[place] < needed:
                place += 1
            while place > 0 and excess[place - 1] >= needed:
                place -= 1
            found[row, column] = prices[place] if order >= -wanted else -np.inf
    return found
