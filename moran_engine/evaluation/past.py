"""One market's record, as a backtest hands it out.

The model is given the days as they were sent, and must find their slips by itself, as it does live.
Rivals and scores read the days that look right, at the published price where there is one, and
without the caller's own past bids.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Day, History, Side, clear
from moran_engine.cleaning.own_bids import without_own_bids
from moran_engine.cleaning.screening import looking_right, realised
from moran_engine.evaluation.rivals.series import PriceSeries
from moran_engine.forecast import LOOKBACK
from moran_engine.notices import Notice

RECENT = 90  # days whose prices say where the market clears
LAST_CURVE, LAST_WEEK = "last-curve", "last-week"


@dataclass(frozen=True, eq=False)
class Past:
    sent: History
    history: History  # without the days that look wrong; its curves cross at the published prices
    prices: Floats  # (days of `history`,) NaN without a trade
    unpriced: frozenset[date]  # the days whose price is an estimate, since none was published
    notices: tuple[Notice, ...] = ()  # of the caller's own bids

    @classmethod
    def of(cls, sent: History, bids: Sequence[Bid] = ()) -> Self:
        """All days must have the same sides. The prices are those with `bids` in the auction."""
        sent = sent.compact()
        found = realised(looking_right(sent))
        others, notices = without_own_bids(found.history)
        clears = len(sent.sides) == len(Side)
        known = {} if bids or sent.own_bids else found.prices
        prices = [
            known[day.date] if day.date in known else price_of(day, bids) if clears else None
            for day in others.days
        ]
        return cls(sent, others, np.array(prices, float), found.unpriced, tuple(notices))

    def until(self, origin: date) -> "Past":
        """What a forecast from `origin` reads."""
        first, end = _read(self.history, origin)
        sent = self.sent.window(*_read(self.sent, origin))
        history = sent if self.history is self.sent else self.history.window(first, end)
        return replace(self, sent=sent, history=history, prices=self.prices[first:end])

    def scored_days(self) -> list[date]:
        """Those that have an `outcome`."""
        return [day.date for day in self.history.days if day.date not in self.unpriced]

    def outcome(self, target: date) -> tuple[Day, float | None] | None:
        """The day's curves and its price; None if a forecast of it cannot be scored."""
        if target in self.unpriced or (day := self.history.on(target)) is None:
            return None
        price = float(self.prices[_read(self.history, target)[1] - 1])
        return day, None if np.isnan(price) else price

    def naive_days(self, target: date) -> dict[str, int]:
        """The places of the days that the naive rivals repeat.

        They are the latest day, and the latest of the target's type if there is one. That is its
        weekday, but a holiday is like a Sunday.
        """
        calendar = self.history.calendar
        steps = np.append(self.history.steps[-RECENT:], calendar.number(target))
        day_types = calendar.timeline(steps).day_types
        return {LAST_CURVE: -1, LAST_WEEK: -1 - int((day_types[-2::-1] == day_types[-1]).argmax())}

    def series(self, covariates: Sequence[str] | None, target: date) -> PriceSeries | None:
        return PriceSeries.of(self.history, self.prices, covariates or (), target)


def price_of(day: Day, bids: Sequence[Bid]) -> float | None:
    """The day's clearing price had `bids` been in the auction."""
    return clear(*(day.curve(side).with_bids(bids) for side in Side)).price


def _read(history: History, origin: date) -> tuple[int, int]:
    end = bisect_right(history.days, origin, key=lambda day: day.date)
    return max(end - LOOKBACK, 0), end
