"""Making curves cross at the price that the exchange published.

Curves as exchanges publish them often lack imports, and hold complex orders that were rejected.
Both shift one curve against the other. So each day gets the one order at any price that makes it
clear at the step nearest its published price: net supply at the floor, or net demand at the cap.
The models then forecast that quantity along with all the others.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction import Day, Entry, History, Side, Split
from moran_engine.auction.days import Stacked
from moran_engine.cleaning.findings import Cause, Suspect, times
from moran_engine.cleaning.stacked import StackedCurves, clearing_prices, outermost_prices
from moran_engine.cleaning.values import wild
from moran_engine.compiling import kernel

_RECENT = 7  # days whose median is the usual quantity
_SELDOM = 0.2  # curves that miss on fewer days than this share are the whole auction
_MARGIN = 0.1  # of the step at the price, kept clear of its ends
_LEAST_WILD_SHARE = 0.25  # of the total supply


@dataclass(frozen=True, eq=False)
class Misses:
    """How a history's curves miss the published prices. Arrays are (days,), NaN without one."""

    published: Floats
    crossing: Floats  # the curves' own price; NaN without a trade
    net_supply: Floats  # at any price, which closes the gap
    own: Mask  # the days that have both a published price and curves of their own
    stood_alone: Mask  # the days on which other curves stand in for those of a lone area
    sent: Mask  # the days for which any curves were sent

    @classmethod
    def of(cls, history: History, price_only: int = 0) -> Self:
        """Every day must have both sides. The last `price_only` have another day's curves."""
        dates = [day.date for day in history.days]
        published = np.array([history.published.get(day, np.nan) for day in dates], float)
        demand, supply = (StackedCurves.of(history, side) for side in Side)
        net_supply = closing_quantities(*demand.curves, *supply.curves, published)
        sent = np.arange(len(published)) < len(published) - price_only
        alone = np.zeros(len(dates), bool)
        if history.splits:
            alone[:] = [history.splits.get(day) == Split.STAND_IN for day in dates]
        own = ~np.isnan(net_supply) & sent & ~alone
        return cls(published, clearing_prices(demand, supply), net_supply, own, alone, sent)

    @cached_property
    def usual(self) -> bool:
        """Whether the curves miss as a rule, so that a day's own crossing is not its price."""
        # After a run of misses, a day that crosses at its price gets the usual quantity too.
        missed = (self.net_supply != 0) & ~np.isclose(self.crossing, self.published, 1e-9, 0)
        return bool(missed[self.own].sum() > _SELDOM * self.own.sum())

    @property
    def estimated(self) -> Mask:
        """The days whose price is not known, and is taken to miss as their neighbours' do."""
        return np.isnan(self.net_supply) & self.usual & ~self.stood_alone

    @property
    def unpriced(self) -> Mask:
        """The days that have no published price, and whose curves do not give it."""
        return np.isnan(self.net_supply) & (self.usual | self.stood_alone)

    def prices(self, history: History) -> dict[date, float]:
        """Of the days with curves that traded, if their price is known: published, or crossed."""
        prices = np.where(np.isnan(self.net_supply), self.crossing, self.published)
        known = self.sent & ~np.isnan(prices) & ~self.unpriced
        days = (day.date for day in history.days)
        return dict(compress(zip(days, prices.tolist(), strict=True), known))


def priced_after(history: History, last: date) -> list[date]:
    """The later trading days that have a published price, rising."""
    return sorted(filter(history.calendar.trades_on, (d for d in history.published if d > last)))


def with_stand_ins(history: History) -> tuple[History, Misses]:
    """With the last curves again for each later day that has only its published price yet."""
    last = history.days[-1]
    stand_ins = [Day(day, last.demand, last.supply) for day in priced_after(history, last.date)]
    if stand_ins:
        history = replace(history, days=(*history.days, *stand_ins)).compact()
    return history, Misses.of(history, len(stand_ins))


def reconciled(history: History, misses: Misses) -> History:
    own, net_supply = misses.own, np.nan_to_num(misses.net_supply)
    if not net_supply.any():
        return history
    if (estimated := misses.estimated).any():
        net_supply[estimated] = np.interp(
            history.steps[estimated], history.steps[own], net_supply[own]
        )
    stacks = {side: history.stacked(side) for side in Side}
    floor, cap = history.price_range(outermost_prices(history))
    for side, price, sign in ((Side.SUPPLY, floor, 1), (Side.DEMAND, cap, -1)):
        # A first jump that the caller knows is that of the curves as they came.
        inside = sign * 1e-4 * (cap - floor) if history.first_jumps.get(side) else 0
        stacks[side] = stacks[side].with_step(price + inside, (sign * net_supply).clip(0))
    return history.with_curves([day.date for day in history.days], stacks)


def wild_prices(history: History, misses: Misses) -> Iterator[Suspect]:
    """Published prices that these curves cannot have given."""
    published, own = misses.published, misses.own
    prices = outermost_prices(history)
    low, high = history.price_range(prices)
    low, high = prices.min(initial=low), prices.max(initial=high)
    findings = dict.fromkeys(
        _far_from_the_curves(misses, history.stacked(Side.SUPPLY)),
        "is far from what its curves give",
    )
    if (factor := _other_unit(misses)) is not None:
        everyone = np.flatnonzero(~np.isnan(published)).tolist()
        findings |= dict.fromkeys(everyone, f"is, like the others, {times(factor)} the curves' own")
    recent = published[own][-3 * _RECENT :]
    if len(recent) and recent.min() > 0:
        tiny = ~own & ~misses.stood_alone & (np.abs(published) < recent.min() / 50)
        findings |= dict.fromkeys(np.flatnonzero(tiny).tolist(), "is far below any recent one")
    beyond = np.flatnonzero((published < low) | (published > high)).tolist()
    findings |= dict.fromkeys(beyond, f"lies beyond all bids, {low:,.6g} to {high:,.6g}")
    for place, finding in findings.items():
        yield Suspect(
            Entry(history.days[place].date, "published_price"),
            Cause.WILD_PUBLISHED_PRICE,
            f"its published price of {published[place]:,.10g} {finding}, as if in another unit",
            "forecasts do without that price",
        )


def _far_from_the_curves(misses: Misses, supply: Stacked) -> list[int]:
    own = misses.own
    least = _LEAST_WILD_SHARE * supply.quantities.sum() / len(own)
    quantities = misses.net_supply[own]
    marks = wild(quantities, least) if misses.usual else np.abs(quantities) > least
    return [int(place) for place in np.flatnonzero(own)[marks]]


def _other_unit(misses: Misses) -> float | None:
    """The power of ten by which nearly all published prices differ from the curves' own."""
    both = misses.own & (misses.published > 0) & (misses.crossing > 0)
    if both.sum() < max(misses.own.sum() / 2, 3):
        return None
    digits = np.log10(misses.published[both] / misses.crossing[both])
    power = round(float(np.median(digits)))
    return 10.0**power if power and (np.abs(digits - power) < 0.3).mean() > 0.7 else None


@kernel("f8[::1](f8[::1], f8[::1], i8[::1], f8[::1], f8[::1], i8[::1], f8[::1])")
def closing_quantities(
    bid_prices: Floats,
    bids: Floats,
    bid_starts: Ints,
    offer_prices: Floats,
    offers: Floats,
    offer_starts: Ints,
    published: Floats,
) -> Floats:
    """(days,) net supply. Any amount within the step at that price would do, so each day takes
    the one nearest the usual amount; which is none, for curves that cross there already."""
    found, count = np.full(len(published), np.nan), 0
    recent, rising = np.zeros(_RECENT), np.zeros(_RECENT)
    for day in range(len(published)):
        first, end = bid_starts[day], bid_starts[day + 1]
        limits, wanted = bid_prices[first:end], bids[first:end]
        first, end = offer_starts[day], offer_starts[day + 1]
        asks, offered = offer_prices[first:end], offers[first:end]
        if np.isnan(published[day]) or not (len(limits) and len(asks)):
            continue
        price = np.inf
        for prices in (limits, asks):
            after = np.searchsorted(prices, published[day])
            for near in prices[max(after - 1, 0) : after + 1]:
                if abs(near - published[day]) < abs(price - published[day]):
                    price = near
        below, above = np.searchsorted(limits, price), np.searchsorted(limits, price, "right")
        under, over = np.searchsorted(asks, price), np.searchsorted(asks, price, "right")
        least = wanted[above:].sum() - offered[:over].sum()
        step = wanted[below:above].sum() + offered[under:over].sum()
        held = min(count, _RECENT)
        for place in range(held):  # sorted in place, which is far quicker than `np.median`
            at = place
            while at > 0 and rising[at - 1] > recent[place]:
                rising[at], at = rising[at - 1], at - 1
            rising[at] = recent[place]
        usual = (rising[(held - 1) // 2] + rising[held // 2]) / 2 if held else 0.0
        if usual == 0 and least <= 1e-9 * step < least + step:
            found[day] = 0.0
        else:
            found[day] = min(max(usual, least + _MARGIN * step), least + (1 - _MARGIN) * step)
        recent[count % _RECENT], count = found[day], count + 1
    return found
