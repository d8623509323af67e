"""A caller's many bids, placed in the periods of a market or a group."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import Connection

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import GroupHistory, OwnBids, Period, day_periods
from moran_service.errors import invalid, mismatch, quoted
from moran_service.store import groups
from moran_service.store.markets import Description, Market
from moran_service.store.own_bids import ByPeriod, with_own_bids
from moran_service.usecases.data.uploads import energy_and_power


@dataclass(frozen=True, eq=False, kw_only=True)
class BidColumns:
    """Checked bids. All arrays are (bids,), but `days` is empty if the bids have no dates."""

    field: str  # of the request, for errors
    days: Ints  # each date's ordinal
    names: Sequence[str]  # the distinct periods as they were written; empty text names none
    codes: Ints  # each bid's among `names`
    prices: Floats
    quantities: Floats  # a sale is negative
    period_minutes: int | None
    price_unit: str
    quantity_unit: str

    def check_units(self, rules: Description) -> None:
        """A price may name its currency alone. For an hour, MW and MWh are the same number."""
        hourly = rules.period_minutes == 60
        also_fits = {
            "price_unit": rules.price_unit.startswith(f"{self.price_unit}/"),
            "quantity_unit": hourly and energy_and_power(self.quantity_unit, rules.quantity_unit),
        }
        for name, fits in also_fits.items():
            stated, known = getattr(self, name), getattr(rules, name)
            if stated and known and stated.lower() != known.lower() and not fits:
                field = f"{self.field}.{name}"
                message = f"{field} is {quoted(stated)}, but the curves have {known!r}; convert it"
                raise mismatch(field, message)

    def places(self, periods: Sequence[Period], own: str | None = None) -> Ints:
        """Each bid's place among the periods. Those that name none are for the label `own`."""
        if not periods:
            raise invalid(self.field, "has no period to go to; push the group's curves first")
        minutes = periods[0].minutes
        if self.period_minutes and minutes and minutes != self.period_minutes:
            problem = f"is {self.period_minutes}, but the periods last {minutes}; bid for those"
            raise invalid(f"{self.field}.period_minutes", problem)
        known = _places_by_name(periods)
        if own is not None:
            known = {**known, "": known[own]}
        for code, name in enumerate(self.names):
            if name not in known:
                row = int((self.codes == code).argmax())
                problem = f"is {quoted(name) if name else 'missing'}, but {_choice(periods)}"
                raise invalid(f"{self.field}.periods[{row}]", problem, row=row)
        return np.array([known[name] for name in self.names], np.int64)[self.codes]


@dataclass(frozen=True)
class PastBids:
    """A caller's past bids. They may be many, so only a forecast that is not cached reads them."""

    digest: str
    read: Callable[[], BidColumns]
    name_periods: bool
    period: str | None = None  # that of all the bids, if they name none

    def of_member(self, label: str) -> "PastBids":
        """The bids that were sent for one period's market, as bids for its group."""
        if self.name_periods:
            return self
        return replace(self, digest=f"{self.digest} {label}", period=label)

    def by_period(self, connection: Connection, market: Market, history: GroupHistory) -> ByPeriod:
        """A period's market takes bids for all periods of its group, and keeps its own."""
        bids = self.read()
        bids.check_units(market.description)

        def chosen(rows: Ints) -> OwnBids:
            return OwnBids(bids.days[rows], bids.prices[rows], bids.quantities[rows])

        if market.is_group:
            periods = tuple(history.histories)
            places = bids.places(periods, self.period)
            return {
                periods[place].label: chosen(np.flatnonzero(places == place))
                for place in np.unique(places).tolist()
            }
        periods = own_period(market)
        if member := market.membership:
            periods = tuple(groups.get(connection, member.group).periods_of(member.earlier_minutes))
        own = [period.label for period in periods].index(market.period)
        return {"": chosen(np.flatnonzero(bids.places(periods, market.period) == own))}


def cache_key(query: Hashable, own: PastBids | None) -> Hashable:
    return (query, own.digest) if own else query


def with_past_bids(
    connection: Connection, market: Market, history: GroupHistory, own: PastBids | None
) -> GroupHistory:
    """The history, with the bids that its forecasts leave out."""
    return with_own_bids(history, own.by_period(connection, market, history)) if own else history


def own_period(market: Market) -> tuple[Period, ...]:
    """The one period of a single market, whose label may be empty."""
    return day_periods([market.period], market.description.period_minutes)


def _places_by_name(periods: Sequence[Period]) -> Mapping[str, int]:
    by_start = {
        f"{period.start // 60:02}:{period.start % 60:02}{'b' * period.repeated}": place
        for place, period in enumerate(periods)
        if period.start is not None
    }
    return by_start | {period.label: place for place, period in enumerate(periods)}


def _choice(periods: Sequence[Period]) -> str:
    first, last = periods[0].label, periods[-1].label
    if not first:
        return "this market has no periods; leave them out"
    if len(periods) == 1:
        return f"there is only period {first}; leave out the bids for others"
    starts = ", or the start of one, such as 18:00" * (periods[0].start is not None)
    return f"must be one of the {len(periods)} periods from {first} to {last}{starts}"
