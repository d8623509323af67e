"""From a caller's query to predictive draws, by way of the cache."""

import threading
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TypeVar, cast

from sqlalchemy import Connection

from moran_engine.auction import GroupHistory, History
from moran_engine.forecast import DayForecast, Fit, Forecast, Scenarios, predict, predict_day
from moran_engine.forecast.preparation import origin_of
from moran_service.limits import Limits
from moran_service.store import fits, groups, histories, jobs, known_values, markets
from moran_service.store.database import Database
from moran_service.store.groups import Group
from moran_service.store.markets import Market, Membership
from moran_service.usecases import Checkpoint, provenance
from moran_service.usecases.bids import PastBids, cache_key, marked
from moran_service.usecases.cache import Cache, Sized
from moran_service.usecases.periods import rules_of_their_own
from moran_service.usecases.queries import Basis, Query, basis_of, start_of

_MOST_COPIES = 3

_Cached = TypeVar("_Cached", bound=Sized)


@dataclass(frozen=True, eq=False)
class Draws:
    forecast: Forecast
    basis: Basis

    @property
    def nbytes(self) -> int:
        return self.forecast.nbytes


@dataclass(frozen=True, eq=False, kw_only=True)
class DayDraws:
    forecast: DayForecast
    scenarios: Scenarios
    last_prices: Mapping[str, float | None]  # on the origin, by label
    basis: Basis
    fit_warnings: tuple[str, ...]

    @property
    def nbytes(self) -> int:
        return self.forecast.nbytes + self.scenarios.nbytes


@dataclass(frozen=True, eq=False)
class _OfGroup:
    """A query that a group's fit answers: the market's draws are its share of the group's."""

    market: Market
    query: Query  # the group's
    label: str
    nbytes: int = 2048


@dataclass(frozen=True)
class Forecasts:
    database: Database
    limits: Limits
    cache: Cache[Sized]
    _copies: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(_MOST_COPIES))

    @contextmanager
    def room_to_copy(self, checkpoint: Checkpoint) -> Iterator[None]:
        """A turn at work that copies all of a forecast's draws, as sorting them for a band does."""
        while not self._copies.acquire(timeout=0.05):
            checkpoint()
        try:
            yield
        finally:
            self._copies.release()

    def draws(self, query: Query, checkpoint: Checkpoint, own: PastBids | None = None) -> Draws:
        key, revision = cache_key(query, own), self._revision(query)
        found = self._cached(key, revision, partial(self._predict, query, own), checkpoint)
        if isinstance(found, Draws):
            return found
        # Asked for here, since the cache's few threads must never wait for one another.
        day = self.day(found.query, checkpoint, own and own.of_member(found.label))
        return self._cached((key, found.label), revision, partial(_period, day, found), checkpoint)

    def day(self, query: Query, checkpoint: Checkpoint, own: PastBids | None = None) -> DayDraws:
        key, revision = cache_key(query, own), self._revision(query)
        return self._cached(key, revision, partial(self._predict_day, query, own), checkpoint)

    def _revision(self, query: Query) -> int:
        self.limits.require("max_draws", query.draws, "query.draws")
        # Asked on every call, so that what another replica has stored counts at once.
        with self.database.connect() as connection:
            return markets.revision(connection, query.market)

    def _cached(
        self,
        key: Hashable,
        revision: int,
        make: Callable[[Checkpoint], _Cached],
        checkpoint: Checkpoint,
    ) -> _Cached:
        return cast(_Cached, self.cache.get(key, revision, make, checkpoint))

    def _predict(
        self, query: Query, own: PastBids | None, checkpoint: Checkpoint
    ) -> Draws | _OfGroup:
        with self.database.read() as connection:
            market = markets.get(connection, query.market)
            start = start_of(connection, market, query)
            if start.joint and (member := market.membership):
                named = query.fit and replace(query.fit, market=member.group)
                return _OfGroup(
                    market, query._replace(market=member.group, fit=named), member.label
                )
            fit = fits.load(connection, start.fit_id)
            history = histories.recent(connection, market, query.as_of, fit.sides)
            history = marked(connection, market, history, own)
            origin = origin_of(history.until(query.last_known), fit.sides, date.max)
            basis = basis_of(market, start, max(origin, start.origin), fit, query, self.limits)
            basis = _with_data(connection, basis, fit, history, query.as_of)
            if market.membership and jobs.by_id(connection, start.fit_id).market_id != market.id:
                fit = without_others_covariates(connection, fit, market.membership, history)
        forecast = predict(
            fit,
            history,
            basis.target,
            draws=basis.draws,
            seed=basis.seed,
            skip_missing_covariates=query.skip_missing_covariates,
            checkpoint=checkpoint,
        )
        return Draws(forecast, replace(basis, warnings=(*forecast.warnings, *basis.warnings)))

    def _predict_day(self, query: Query, own: PastBids | None, checkpoint: Checkpoint) -> DayDraws:
        with self.database.read() as connection:
            group = groups.get(connection, query.market)
            start = start_of(connection, group.row, query)
            fit = fits.load(connection, start.fit_id)
            origin = groups.last_priced(connection, group, start.origin, query.last_known)
            basis = basis_of(group.row, start, origin, fit, query, self.limits, len(group.periods))
            history = histories.of_group(connection, group, origin)
            history = marked(connection, group.row, history, own)
            basis = _with_data(connection, basis, fit, history, query.as_of)
            latest = groups.latest_day(connection, group.members, query.as_of)
        forecast = predict_day(
            fit,
            history,
            basis.target,
            draws=basis.draws,
            seed=basis.seed,
            skip_missing_covariates=query.skip_missing_covariates,
            checkpoint=checkpoint,
        )
        warnings = (
            *forecast.warnings,
            *_group_warnings(group, start.origin, latest),
            *basis.warnings,
        )
        return DayDraws(
            forecast=forecast,
            scenarios=forecast.scenarios(checkpoint),
            last_prices={
                period.label: _price_on(history.history_for(period), origin)
                for period in forecast.periods
            },
            basis=replace(basis, warnings=warnings),
            fit_warnings=basis.warnings,
        )


def _with_data(
    connection: Connection,
    basis: Basis,
    fit: Fit,
    read: History | GroupHistory,
    as_of: date,
) -> Basis:
    job = jobs.by_id(connection, basis.fit.id)
    warnings = [*basis.warnings, *provenance.staleness(connection, basis.fit, job, fit, read)]
    holders, day = [one.id for one in markets.holders(connection, basis.market)], basis.target
    if day <= as_of and known_values.priced_days(connection, holders, day, day):
        warnings.append(f"the price of {day} is published already, and is not used here")
    digest = provenance.data_digest(read, basis.target)
    each = read.histories.values() if isinstance(read, GroupHistory) else [read]
    own = any(history.own_bids for history in each)
    return replace(basis, warnings=tuple(warnings), data_digest=digest, without_own_bids=own)


def _price_on(history: History, day: date) -> float | None:
    auction = history.on(day)
    return history.published.get(day, auction.clearing.price if auction else None)


def without_others_covariates(
    connection: Connection, fit: Fit, member: Membership, history: History
) -> Fit:
    """A group's fit for one period alone, which as in the whole day needs only its own."""
    owners = [market.id for market in markets.in_group(connection, member.group_id)]
    others = set(known_values.covariate_names(connection, owners)) - history.covariates.keys()
    names = tuple(name for name in fit.settings.covariates or () if name not in others)
    return replace(fit, settings=replace(fit.settings, covariates=names))


def _group_warnings(group: Group, origin: date, latest: date | None) -> Iterator[str]:
    if latest != origin:
        yield (
            f"curves up to {latest} are stored, but a day is not used until half of its periods "
            "have both sides"
        )
    if apart := rules_of_their_own(group):
        label, names = next(iter(apart.items()))
        others = f" (likewise {len(apart) - 1} more)" if len(apart) > 1 else ""
        yield (
            f"period {label}{others} differs from the group in {', '.join(names)}, and the day is "
            "forecast by the group's rules; update the group, so that its periods agree"
        )


def _period(day: DayDraws, member: _OfGroup, checkpoint: Checkpoint) -> Draws:
    forecast = day.forecast.period(member.label, checkpoint)
    basis = replace(
        day.basis,
        market=member.market,
        fit=replace(day.basis.fit, market=member.market.name),
        warnings=(*forecast.warnings, *day.fit_warnings),
    )
    return Draws(forecast, basis)
