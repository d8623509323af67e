"""Taking a caller's own past bids out of the public curves.

Curves that hold a desk's bids lead to a forecast that holds them too, and a what-if would then add
them a second time. What is left without them is the market that the desk bids against.

A model is most exact near the past prices, and a large desk's absence would move those far from
where its next bids take the price. So while the model draws, the desk's usual position stands in
for its bids, as one fixed order at any price.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import Day, History, OwnBids, Side
from moran_engine.auction.days import Stacked
from moran_engine.compiling import kernel
from moran_engine.errors import InvalidInputError
from moran_engine.notices import Code, Notice

_ROUNDING = 1e-9
_MOST_MISPLACED = 0.2  # of the quantity; exchanges round prices, and merge small steps
_LATEST = 7  # days whose median is the usual position
_RECENT = 90  # days that mostly set a forecast's level


@dataclass(frozen=True)
class Position:
    """What the caller has lately bought or sold in a day's auction."""

    side: Side = Side.DEMAND
    quantity: float = 0.0

    @classmethod
    def of(cls, history: History) -> Self:
        if (own := history.own_bids) is None or len(history.sides) < len(Side):
            return cls()
        usual = float(np.median([traded(own, day) for day in history.days[-_LATEST:]]))
        return cls(Side.DEMAND if usual > 0 else Side.SUPPLY, abs(usual))

    def added(self, others: History, whole: History) -> History:
        """To every day of `others`, which is `whole` without the caller's bids."""
        if not self.quantity:
            return others
        side, stacks = self.side, {side: others.stacked(side) for side in Side}
        floor, cap = whole.price_range(np.concatenate([whole.stacked(s).prices for s in Side]))
        sizes = np.full(len(others.days), self.quantity)
        stacks[side] = stacks[side].with_step(cap if side == Side.DEMAND else floor, sizes)
        known = {day: jump + self.quantity for day, jump in whole.first_jumps.get(side, {}).items()}
        rules = replace(others, first_jumps={**whole.first_jumps, side: known})
        return rules.with_curves([day.date for day in others.days], stacks)


def traded(own: OwnBids, day: Day) -> float:
    """What the caller bought, less sold, in an auction whose curves hold its bids."""
    price = np.nan if day.clearing.price is None else day.clearing.price
    rows = own.days == day.date.toordinal()
    quantities = own.quantities[rows]
    return float(quantities[quantities * (own.prices[rows] - price) >= 0].sum())


def without_own_bids(history: History) -> tuple[History, list[Notice]]:
    """The history less its `own_bids`, and notices. All days must have the same sides.

    A bid comes out of the step at its price, and what that lacks out of the nearest steps.
    """
    if (own := history.own_bids) is None or not history.days:
        return history, []
    dates = [day.date for day in history.days]
    ordinals = np.array([day.toordinal() for day in dates])
    places = ordinals.searchsorted(own.days).clip(max=len(dates) - 1)
    known, stacks, misplaced = ordinals[places] == own.days, {}, np.zeros(len(places))
    for side in history.sides:
        rows = known & ((own.quantities > 0) == (side == Side.DEMAND))
        prices, quantities, starts = history.stacked(side)
        left = quantities.copy()
        misplaced[rows], lacking = take_out(
            prices, left, starts, places[rows], own.prices[rows], np.abs(own.quantities[rows])
        )
        if lacking >= 0:
            raise InvalidInputError(
                f"your past bids of {dates[lacking]} come to more than that day's whole {side}; "
                "check their side, their unit and their period",
                field="own_bids",
            )
        kept = left > _ROUNDING * quantities
        stacks[side] = Stacked(prices[kept], left[kept], np.append(0, kept.cumsum())[starts])
    share = misplaced.sum() / (np.abs(own.quantities[known]).sum() or 1)
    span = own.span or (own.days.min(initial=date.max.toordinal()), own.days.max(initial=1))
    first, last = map(date.fromordinal, span)
    return history.with_curves(dates, stacks), list(_notices(dates, first, last, share))


def _notices(dates: list[date], first: date, last: date, misplaced: float) -> Iterator[Notice]:
    if last < dates[0] or first > dates[-1]:
        yield Notice.of(Code.PAST_BIDS_UNUSED, first=dates[0], last=dates[-1])
        return
    if misplaced > _MOST_MISPLACED:
        yield Notice.of(Code.PAST_BIDS_MISPLACED, share=misplaced, severity=misplaced)
    if last < dates[-1]:
        yield Notice.of(Code.PAST_BIDS_END_EARLY, dates=[last])
    if first > dates[-_RECENT:][0]:
        yield Notice.of(Code.PAST_BIDS_BEGIN_LATE, dates=[first])


@kernel("Tuple((f8[::1], i8))(f8[::1], f8[::1], i8[::1], i8[::1], f8[::1], f8[::1])")
def take_out(
    prices: Floats, left: Floats, starts: Ints, days: Ints, bid_prices: Floats, bids: Floats
) -> tuple[Floats, int]:
    """Lessens `left`. Gives what each bid lacked at its price, and a day with too little, or -1."""
    rest, misplaced = bids.copy(), bids.copy()
    for anywhere in (False, True):
        for bid, day in enumerate(days):
            first, end, price = starts[day], starts[day + 1], bid_prices[bid]
            above = first + np.searchsorted(prices[first:end], price)
            below = above - 1
            while rest[bid] > _ROUNDING * bids[bid]:
                down = price - prices[below] if below >= first else np.inf
                up = prices[above] - price if above < end else np.inf
                if not anywhere and min(down, up) > _ROUNDING * abs(price):
                    break
                if min(down, up) == np.inf:
                    return misplaced, day
                step = below if down < up else above
                below, above = (below - 1, above) if down < up else (below, above + 1)
                taken = min(left[step], rest[bid])
                left[step], rest[bid] = left[step] - taken, rest[bid] - taken
            if not anywhere:
                misplaced[bid] = rest[bid]
    return misplaced, -1
