"""Loading all that a query's answer is made from. Nothing here draws."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import NamedTuple, Self

from sqlalchemy import Connection

from moran_engine.auction import Day, GroupHistory, Period, Side
from moran_engine.forecast import Fit
from moran_engine.forecast.prediction import LATEST_DAYS
from moran_engine.notices import Code, Notice, grouped, listed
from moran_service.limits import Limits
from moran_service.store import depth, fits, groups, histories, jobs, known_values, markets, serving
from moran_service.store.day_keys import DayKeys
from moran_service.store.groups import Group
from moran_service.store.jobs import JobName, Kind
from moran_service.store.markets import Market
from moran_service.store.serving import Start
from moran_service.usecases.answers import provenance
from moran_service.usecases.answers.bids import PastBids, with_past_bids
from moran_service.usecases.answers.kept_curves import GroupCurves
from moran_service.usecases.answers.queries import Basis, Query, basis_of, start_of
from moran_service.usecases.capacity.cache import Cache, Sized
from moran_service.usecases.data.periods import rules_of_their_own


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """The fit that answers a query, and the day from which it forecasts."""

    market: Market  # or the group, if that was asked
    group: Group | None  # if its whole day is forecast, also to answer for one member
    start: Start
    fit: Fit
    origin: date  # the start's, or a later day with published prices
    revision: int  # the market's, at which all this held

    @classmethod
    def of(cls, connection: Connection, query: Query) -> Self:
        market = markets.get(connection, query.market)
        start = start_of(connection, market, query)
        fit, group, origin = fits.load(connection, start.fit_id), None, start.origin
        if start.joint:
            member = market.membership
            group = groups.get(connection, member.group if member else market.name)
        if len(fit.sides) == len(Side):
            origin = serving.last_priced(connection, group or market, origin, query.last_known)
        revision = markets.revision(connection, query.market)
        return cls(
            market=market, group=group, start=start, fit=fit, origin=origin, revision=revision
        )

    def renewed(self, connection: Connection, query: Query) -> Self:
        """As it is in a later transaction."""
        unchanged = markets.revision(connection, query.market) == self.revision
        return self if unchanged else self.of(connection, query)

    @property
    def fit_name(self) -> JobName:
        """As the caller knows it: a member sees its group's fit under its own name."""
        return JobName(self.market.name, Kind.FIT, self.start.fit_id)

    @property
    def whole(self) -> Group | None:
        """The group, if it was asked itself, and not one of its members."""
        return self.group if self.market.is_group else None

    def basis(self, query: Query, limits: Limits) -> Basis:
        periods = len(self.group.periods) if self.group else 1
        return basis_of(self.market, self.start, self.origin, self.fit, query, limits, periods)

    def corrects_impact(self, connection: Connection) -> bool:
        """Whether the forecast may need a second set of curves, for orders."""
        among = self.group.members if self.group else [self.market]
        stated = any(market.description.impact_factor for market in among)
        return stated or depth.exists(connection, [market.id for market in among])

    def history(self, connection: Connection, as_of: date) -> GroupHistory:
        """Of the market or group that was asked."""
        if self.group is None:
            return histories.to_forecast(connection, self.market, as_of, self.fit.sides)
        whole = histories.of_group(connection, self.group, self.origin)
        if (member := self.market.membership) is None:
            return whole
        # Only through its group does a period have the days of the longer periods before it.
        (period,) = (one for one in whole.histories if one.label == member.label)
        return GroupHistory.of_market(whole.history_for(period))

    def fit_for(self, connection: Connection, history: GroupHistory) -> Fit:
        """A member that is read alone does without covariates that only other periods have."""
        fit, member = self.fit, self.market.membership
        if member is None or not self.by_group_fit(connection):
            return fit
        owners = [market.id for market in markets.in_group(connection, member.group_id)]
        (own,) = history.histories.values()
        others = set(known_values.covariate_names(connection, owners)) - own.covariates.keys()
        names = tuple(name for name in fit.settings.covariates or () if name not in others)
        return replace(fit, settings=replace(fit.settings, covariates=names))

    def by_group_fit(self, connection: Connection) -> bool:
        """Whether a member is answered by its group's fit, and not by one of its own."""
        return jobs.by_id(connection, self.start.fit_id).market_id != self.market.id


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    """All that a forecast reads. Whatever a caller lays over them must join the cache's key."""

    fit: Fit
    history: GroupHistory  # a market is a day of one period
    days_of: Callable[[Period], tuple[Day, ...]] | None  # as in `predict_day`; reads the database
    basis: Basis  # with the notices that hold for every period


def load(
    connection: Connection,
    source: Source,
    query: Query,
    own: PastBids | None,
    limits: Limits,
    cache: Cache[Sized],
) -> Inputs:
    basis = source.basis(query, limits)
    if source.whole:
        history, days_of, keys = _of_group(connection, source.whole, source.origin, cache)
    else:
        history, days_of, keys = _Curves(source.history(connection, query.as_of))
    history = with_past_bids(connection, source.market, history, own)
    notices = (
        *_group_notices(connection, source, query.as_of),
        *basis.notices,
        *provenance.staleness(connection, source.fit_name, source.fit, history, keys),
        *_target_notices(connection, source, basis.target, query.as_of),
    )
    without_own_bids = any(one.own_bids for one in history.histories.values())
    return Inputs(
        fit=source.fit_for(connection, history),
        history=history,
        days_of=days_of,
        basis=replace(
            basis,
            notices=notices,
            without_own_bids=without_own_bids,
            data_digest=provenance.data_digest(history, basis.target, keys),
        ),
    )


class _Curves(NamedTuple):
    history: GroupHistory
    # If the history has only the latest days: how to read all of a period's, and their keys.
    days_of: Callable[[Period], tuple[Day, ...]] | None = None
    keys: Sequence[DayKeys] = ()


def _of_group(connection: Connection, group: Group, last: date, cache: Cache[Sized]) -> _Curves:
    stored = GroupCurves(connection, cache, group, last)
    history = partial(histories.of_group_with, connection, group, last)
    if group.earlier:  # how longer periods carry over shows only in all of them together
        return _Curves(history(stored.lookback, stored.latest_days))

    def days_of(period: Period) -> tuple[Day, ...]:
        market = group.periods[replace(period, label=period.first_pass)]
        return stored.latest_days(market, stored.lookback)

    return _Curves(history(LATEST_DAYS, stored.latest_days), days_of, list(stored.keys.values()))


def _group_notices(connection: Connection, source: Source, as_of: date) -> Iterator[Notice]:
    """Of the group whose fit answers, if any."""
    group, member = source.group, source.market.membership
    if group:
        latest = groups.latest_day(connection, group.members, as_of)
        if latest and latest != source.start.origin:
            yield Notice.of(Code.DAY_INCOMPLETE, dates=[latest])
    elif member and source.by_group_fit(connection):
        group = groups.get(connection, member.group)
    apart = rules_of_their_own(group) if group else {}
    for labels in grouped(apart, lambda label: tuple(apart[label])):
        first, *others = labels
        yield Notice.of(
            Code.PERIOD_RULES_DIFFER,
            subject=", ".join(apart[first]),
            periods=labels,
            first=first,
            likewise=f" (likewise {listed(others)})" if others else "",
        )


def _target_notices(
    connection: Connection, source: Source, day: date, as_of: date
) -> Iterator[Notice]:
    holders = [one.id for one in (source.whole.members if source.whole else [source.market])]
    if day <= as_of and known_values.priced_days(connection, holders, day, day):
        yield Notice.of(Code.TARGET_PUBLISHED, dates=[day])
