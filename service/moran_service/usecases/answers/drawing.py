"""Making a query's draws from what is stored, once its cost has been admitted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import Connection

from moran_engine.auction import Day, GroupHistory, History, Period
from moran_engine.forecast import DayForecast, Fit, Forecast, Scenarios, predict, predict_day
from moran_engine.forecast.preparation import origin_of
from moran_service.limits import Limits
from moran_service.store import fits, groups, histories, jobs, known_values, markets
from moran_service.store.database import Database
from moran_service.store.groups import Group
from moran_service.store.markets import Market, Membership
from moran_service.store.serving import Start
from moran_service.usecases.answers import provenance
from moran_service.usecases.answers.bids import PastBids, with_past_bids
from moran_service.usecases.answers.queries import Basis, Query, basis_of, start_of
from moran_service.usecases.capacity import costs
from moran_service.usecases.capacity.costs import Admission, Cost
from moran_service.usecases.capacity.shares import Work
from moran_service.usecases.data.periods import rules_of_their_own


@dataclass(frozen=True, eq=False)
class Draws:
    forecast: Forecast
    basis: Basis

    @property
    def nbytes(self) -> int:
        return self.forecast.nbytes


@dataclass(frozen=True, eq=False, kw_only=True)
class DayPrices:
    """The small part of a day's draws from which its prices are read."""

    scenarios: Scenarios  # without their depths
    usual_periods: tuple[Period, ...]
    last_prices: Mapping[str, float | None]  # on the origin, by label
    basis: Basis

    @property
    def nbytes(self) -> int:
        return self.scenarios.nbytes


@dataclass(frozen=True, eq=False, kw_only=True)
class DayDraws:
    forecast: DayForecast
    scenarios: Scenarios
    last_prices: Mapping[str, float | None]
    basis: Basis
    fit_warnings: tuple[str, ...]
    period_cost: Cost  # of drawing one period's curves

    @property
    def nbytes(self) -> int:
        return self.forecast.nbytes + self.scenarios.nbytes

    def prices(self) -> DayPrices:
        return DayPrices(
            scenarios=replace(self.scenarios, depths=()),
            usual_periods=self.forecast.usual_periods,
            last_prices=self.last_prices,
            basis=self.basis,
        )


@dataclass(frozen=True, eq=False)
class OfGroup:
    """A query that a group's fit answers: the market's draws are its share of the group's."""

    market: Market
    query: Query  # the group's
    label: str
    nbytes: int = 2048


@dataclass(frozen=True)
class Drawing:
    """A cost is read in a transaction of its own, so that none is open while work waits."""

    database: Database
    limits: Limits
    admission: Admission

    def market(self, query: Query, own: PastBids | None, work: Work) -> Draws | OfGroup:
        with self.database.read() as connection:
            if isinstance(found := _of_market(connection, query), OfGroup):
                return found
            market, start, fit = found
            horizon = basis_of(market, start, start.origin, fit, query, self.limits).horizon
            cost = costs.of_curves(fit, query.draws, horizon)
            cost = replace(cost, nbytes=cost.nbytes + costs.of_history(connection, market))
        with self.admission.spending(work, cost):
            return self._market(query, own, work)

    def day(self, query: Query, own: PastBids | None, work: Work) -> DayDraws:
        with self.database.read() as connection:
            group, _, fit, basis = self._of_group(connection, query)
            curves = costs.of_curves(fit, query.draws, basis.horizon)
            cost = costs.of_day(connection, group, curves, query.draws, work.shares.slots)
        with self.admission.spending(work, cost):
            return self._day(query, own, work)

    def period(self, day: DayDraws, member: OfGroup, work: Work) -> Draws:
        with self.admission.spending(work, day.period_cost):
            forecast = day.forecast.period(member.label, work)
        basis = replace(
            day.basis,
            market=member.market,
            fit=replace(day.basis.fit, market=member.market.name),
            warnings=(*forecast.warnings, *day.fit_warnings),
        )
        return Draws(forecast, basis)

    def _market(self, query: Query, own: PastBids | None, work: Work) -> Draws | OfGroup:
        with self.database.read() as connection:
            if isinstance(found := _of_market(connection, query), OfGroup):
                return found
            market, start, fit = found
            history = histories.recent(connection, market, query.as_of, fit.sides)
            history = with_past_bids(connection, market, history, own)
            origin = origin_of(history.until(query.last_known), fit.sides, date.max)
            basis = basis_of(market, start, max(origin, start.origin), fit, query, self.limits)
            basis = _with_warnings(connection, basis, fit, history, query.as_of)
            if market.membership and jobs.by_id(connection, start.fit_id).market_id != market.id:
                fit = without_others_covariates(connection, fit, market.membership, history)
        forecast = predict(
            fit,
            history,
            basis.target,
            draws=basis.draws,
            seed=basis.seed,
            skip_missing_covariates=query.skip_missing_covariates,
            checkpoint=work,
        )
        digest = provenance.data_digest(history, basis.target)
        warnings = (*forecast.warnings, *basis.warnings)
        return Draws(forecast, replace(basis, warnings=warnings, data_digest=digest))

    def _of_group(self, connection: Connection, query: Query) -> tuple[Group, Start, Fit, Basis]:
        group = groups.get(connection, query.market)
        start = start_of(connection, group.row, query)
        fit = fits.load(connection, start.fit_id)
        origin = groups.last_priced(connection, group, start.origin, query.last_known)
        basis = basis_of(group.row, start, origin, fit, query, self.limits, len(group.periods))
        return group, start, fit, basis

    def _day(self, query: Query, own: PastBids | None, work: Work) -> DayDraws:
        digests: dict[str, bytes] = {}

        def days_of(period: Period) -> tuple[Day, ...]:
            assert read is not None
            digests[period.label] = provenance.curves_digest(History(days := read(period)))
            return days

        with self.database.read() as connection:
            group, start, fit, basis = self._of_group(connection, query)
            history, read = histories.by_period(connection, group, basis.origin)
            history = with_past_bids(connection, group.row, history, own)
            basis = _with_warnings(connection, basis, fit, history, query.as_of)
            latest = groups.latest_day(connection, group.members, query.as_of)
            forecast = predict_day(
                fit,
                history,
                basis.target,
                draws=basis.draws,
                seed=basis.seed,
                skip_missing_covariates=query.skip_missing_covariates,
                checkpoint=work,
                days_of=read and days_of,
            )
        warnings = (
            *forecast.warnings,
            *_group_warnings(group, start.origin, latest),
            *basis.warnings,
        )
        digest = provenance.data_digest(history, basis.target, digests)
        return DayDraws(
            forecast=forecast,
            scenarios=forecast.scenarios(work, work.shares.slots),
            last_prices={
                period.label: _price_on(history.history_for(period), basis.origin)
                for period in forecast.periods
            },
            basis=replace(basis, warnings=warnings, data_digest=digest),
            fit_warnings=basis.warnings,
            period_cost=costs.of_curves(fit, basis.draws, basis.horizon),
        )


def _of_market(connection: Connection, query: Query) -> tuple[Market, Start, Fit] | OfGroup:
    market = markets.get(connection, query.market)
    start = start_of(connection, market, query)
    if start.joint and (member := market.membership):
        named = query.fit and replace(query.fit, market=member.group)
        return OfGroup(market, query._replace(market=member.group, fit=named), member.label)
    return market, start, fits.load(connection, start.fit_id)


def _with_warnings(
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
    each = read.histories.values() if isinstance(read, GroupHistory) else [read]
    own = any(history.own_bids for history in each)
    return replace(basis, warnings=tuple(warnings), without_own_bids=own)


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
