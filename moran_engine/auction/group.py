"""All that is on record about a group: the markets that are the delivery periods of one day."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta, tzinfo
from itertools import product
from statistics import median
from typing import Self

import numpy as np

from moran_engine.auction.calendar import Calendar
from moran_engine.auction.curves import Curve, Side
from moran_engine.auction.dated_values import KINDS, as_fields, known_after, overlaid
from moran_engine.auction.days import Day
from moran_engine.auction.history import History
from moran_engine.auction.periods import Period, periods_on

_COMPARED_DAYS = 7


@dataclass(frozen=True, eq=False)
class GroupHistory:
    """Each period's history, in the day's order. Build it with `of`, which lines them up."""

    histories: Mapping[Period, History]
    calendar: Calendar = field(default_factory=Calendar)
    time_zone: tzinfo | None = None
    own_from: date | None = None  # earlier days, if any, are those of longer periods

    @classmethod
    def of(
        cls,
        histories: Iterable[tuple[Period, History]],
        calendar: Calendar | None = None,
        time_zone: tzinfo | None = None,
    ) -> Self:
        """Keep the auctions that have both sides and lie on a trading day of the group.

        Their curves are copied, so an iterator keeps only one period in memory twice.
        """
        empty = cls({}, calendar or Calendar(), time_zone)
        return replace(empty, histories={period: empty.lined_up(one) for period, one in histories})

    @classmethod
    def of_market(cls, history: History, minutes: int | None = None) -> Self:
        """A single market, as a day of one period that has no label. It may lack a side."""
        return cls({Period("", None, minutes): history}, history.calendar)

    @staticmethod
    def of_any(history: "History | GroupHistory") -> "GroupHistory":
        """A group as it is, or a market as a day of one period."""
        return GroupHistory.of_market(history) if isinstance(history, History) else history

    @property
    def is_market(self) -> bool:
        return len(self.histories) == 1 and not next(iter(self.histories)).label

    @property
    def sides(self) -> tuple[Side, ...]:
        """Those that are fitted: both of a group, and those of a market that have any curve."""
        return next(iter(self.histories.values())).sides if self.is_market else tuple(Side)

    def lined_up(self, history: History) -> History:
        history, calendar = history.complete(tuple(Side)), self.calendar
        if history.calendar != calendar or not calendar.trades_daily:
            trading = tuple(day for day in history.days if calendar.trades_on(day.date))
            history = replace(history, days=trading, calendar=calendar)
        return history.compact()

    @property
    def dates(self) -> list[date]:
        """The days on which any period has curves, rising."""
        return sorted({day.date for history in self.histories.values() for day in history.days})

    @property
    def last_date(self) -> date | None:
        return max((one.days[-1].date for one in self.histories.values() if one.days), default=None)

    def periods_on(self, day: date) -> tuple[Period, ...]:
        return periods_on(day, tuple(self.histories), self.time_zone)

    def history_for(self, period: Period) -> History:
        """What a period is forecast from. A repeated hour, seen once a year, takes its first's."""
        return self.histories[replace(period, label=period.first_pass)]

    def with_own_span(self) -> "GroupHistory":
        """A caller need not bid in every period on every day that its past bids cover."""
        own = {period: one.own_bids for period, one in self.histories.items() if one.own_bids}
        days = [bids.days for bids in own.values() if len(bids.days)]
        if not days:
            return self
        span = int(min(map(np.min, days))), int(max(map(np.max, days)))
        spanned = {
            period: replace(self.histories[period], own_bids=replace(bids, span=span))
            for period, bids in own.items()
        }
        return replace(self, histories={**self.histories, **spanned})

    def until(self, last: date) -> "GroupHistory":
        return replace(self, histories={p: one.until(last) for p, one in self.histories.items()})

    def continuing(self, longer: "GroupHistory", *, energy: bool) -> "GroupHistory":
        """These periods, each with the earlier days of the longer period that it starts in.

        An hour's energy is shared among its quarters, but its power is each quarter's. The first
        short day shows which of the two the quantities are; until then `energy` says.
        """
        own_from = min(self.dates, default=date.max)
        if min(longer.dates, default=date.max) >= own_from:
            return self
        before, after = (_usual_supply(one.until(own_from)) for one in (longer, self))
        histories = dict(self.histories)
        for (period, history), whole in product(self.histories.items(), longer.histories):
            if whole.covers(period) and period.minutes and whole.minutes:
                share = period.minutes / whole.minutes
                shared = after / before < math.sqrt(share) if before and after else energy
                earlier = longer.histories[whole]
                histories[period] = _joined(earlier, history, own_from, share if shared else 1)
        return replace(self, histories=histories, own_from=own_from)


def _usual_supply(group: GroupHistory) -> float:
    days = [day for one in group.histories.values() for day in one.days[-_COMPARED_DAYS:]]
    curves = [day.curve(Side.SUPPLY) for day in days]
    return median(float(curve.quantities.sum()) for curve in curves) if curves else 0.0


def _joined(earlier: History, later: History, own_from: date, factor: float) -> History:
    def scaled(curve: Curve) -> Curve:
        return curve if factor == 1 else replace(curve, quantities=factor * curve.quantities)

    days = tuple(
        Day(day.date, *(scaled(day.curve(side)) for side in Side))
        for day in earlier.days
        if day.date < own_from
    )
    known = known_after(earlier.dated_values, own_from - timedelta(1))
    passed_on = {key: one for key, one in known.items() if KINDS[key[0]].passed_to_shorter_periods}
    return replace(
        later,
        days=days + later.days,
        confirmed=earlier.confirmed | later.confirmed,
        **as_fields(overlaid(passed_on, later.dated_values)),
    ).compact()
