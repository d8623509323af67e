"""One market's record, as a backtest hands it out.

The model is given the days as they were sent, and must find their slips by itself, as it does live.
Rivals and scores read the days that look right, at the published price where there is one, and
without the caller's own past bids. Orders are settled as `settlement` says.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Day, Depth, History, Side, clear
from moran_engine.cleaning.depth import checked_depth
from moran_engine.cleaning.own_bids import traded, without_own_bids
from moran_engine.cleaning.screening import looking_right, realised
from moran_engine.evaluation.rivals.series import PriceSeries
from moran_engine.evaluation.settlement import RealAuction
from moran_engine.forecast import LOOKBACK, OrderResponse
from moran_engine.forecast.response_learning import DEPTH_DAYS, Evidence, learn, why_unused
from moran_engine.notices import Notice

RECENT = 90  # days whose prices say where the market clears
_RELEARNT_DAYS = 28
LAST_CURVE, LAST_WEEK = "last-curve", "last-week"


@dataclass(frozen=True, eq=False)
class Past:
    sent: History
    history: History  # without the days that look wrong; its curves cross at the published prices
    prices: Floats  # (days of `history`,) NaN without a trade
    unpriced: frozenset[date]  # the days whose price is an estimate, since none was published
    notices: tuple[Notice, ...] = ()  # of the caller's own bids, and of the depth
    depth: Mapping[date, Depth] = field(default_factory=dict)  # as `checked_depth` gives it
    positions: Mapping[date, float] = field(default_factory=dict)  # what those own bids bought

    @classmethod
    def of(cls, sent: History, bids: Sequence[Bid] = ()) -> Self:
        """All days must have the same sides. The prices are those with `bids` in the auction."""
        sent = sent.compact()
        found = realised(looking_right(sent))
        others, notices = without_own_bids(found.history)
        past = cls(sent, others, np.full(len(others.days), np.nan), found.unpriced, tuple(notices))
        if len(sent.sides) < len(Side):
            return past
        depth, suspects = checked_depth(found.history, found.prices)
        if depth:
            unused = why_unused([Evidence.of_depth(found.history, depth, suspects)])
            past = replace(past, depth={} if unused else depth, notices=(*notices, *unused))
        if (own := sent.own_bids) and (sent.depth or sent.impact_factor):
            past = replace(past, positions={d.date: traded(own, d) for d in found.history.days})
        known, response = {} if bids or own else found.prices, _responses(found.history, past.depth)
        prices = [
            known[day.date] if day.date in known else past._price(day, bids, response)
            for day in others.days
        ]
        return replace(past, prices=np.array(prices, float))

    def auction(self, day: Day, response: OrderResponse) -> RealAuction:
        """Of one of the days of the whole history, ready to take orders."""
        return RealAuction(day, response, self.depth.get(day.date), self.positions.get(day.date, 0))

    def _price(
        self, day: Day, bids: Sequence[Bid], response: Callable[[date], OrderResponse]
    ) -> float | None:
        auction = self.auction(day, response(day.date))
        if auction.on_curves_alone or day.clearing.price is None:
            return price_of(day, bids)
        return float(auction.clear(bids, np.ones(1))[0, 0])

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


def _responses(history: History, depth: Mapping[date, Depth]) -> Callable[[date], OrderResponse]:
    """For each day, the response that was learnt before it.

    A day with depth needs one only for orders beyond that depth, so there an older one will do.
    """
    dates = list(depth)

    @cache
    def learnt(count: int) -> OrderResponse:
        known = {day: depth[day] for day in dates[:count][-DEPTH_DAYS:]}
        evidence = Evidence.of_depth(history, known) if known else None
        return learn([evidence], [history.impact_factor], date.min)[0]

    def before(day: date) -> OrderResponse:
        count = bisect_left(dates, day)
        return learnt(count - count % _RELEARNT_DAYS if day in depth else count)

    return before


def _read(history: History, origin: date) -> tuple[int, int]:
    end = bisect_right(history.days, origin, key=lambda day: day.date)
    return max(end - LOOKBACK, 0), end
