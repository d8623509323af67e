"""Making a query's draws from its loaded inputs, once their cost has been admitted."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date

from moran_engine.auction import History, Period
from moran_engine.forecast import DayForecast, Forecast, Scenarios, predict_day
from moran_engine.forecast.response import least_known
from moran_engine.notices import Notice
from moran_service.limits import Limits
from moran_service.store.database import Database
from moran_service.store.markets import Market
from moran_service.usecases.answers import loading
from moran_service.usecases.answers.bids import PastBids
from moran_service.usecases.answers.loading import Inputs, Source
from moran_service.usecases.answers.queries import Basis, Query
from moran_service.usecases.capacity import costs
from moran_service.usecases.capacity.cache import Cache, Sized
from moran_service.usecases.capacity.costs import Admission, Cost
from moran_service.usecases.capacity.shares import Work
from moran_service.usecases.refusals import about_query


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
    shared_notices: tuple[Notice, ...]  # of the group and its fit, which each member repeats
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
    cache: Cache[Sized]
    admission: Admission

    def market(self, query: Query, own: PastBids | None, work: Work) -> Draws | OfGroup:
        source, _, cost = self._costs(query, work)
        if source.group and (member := source.market.membership):
            named = query.fit and replace(query.fit, market=member.group)
            whole = query._replace(market=member.group, fit=named)
            return OfGroup(source.market, whole, member.label)
        with self.admission.spending(work, cost):
            day, inputs = self._drawn(source, query, own, work)
            return _with_basis(day.period("", work), inputs.basis)

    def day(self, query: Query, own: PastBids | None, work: Work) -> DayDraws:
        source, period_cost, cost = self._costs(query, work)
        with self.admission.spending(work, cost):
            day, inputs = self._drawn(source, query, own, work)
            basis, history = inputs.basis, inputs.history
            impact = least_known(day.responses.values())
            return DayDraws(
                forecast=day,
                scenarios=day.scenarios(work, work.shares.slots),
                last_prices={
                    period.label: _price_on(history.history_for(period), basis.origin)
                    for period in day.periods
                },
                basis=replace(basis, notices=(*day.notices, *basis.notices), impact=impact),
                shared_notices=basis.notices,
                period_cost=period_cost,
            )

    def period(self, day: DayDraws, member: OfGroup, work: Work) -> Draws:
        with self.admission.spending(work, day.period_cost), about_query():
            forecast = day.forecast.period(member.label, work)
        fit = replace(day.basis.fit, market=member.market.name)
        basis = replace(day.basis, market=member.market, fit=fit, notices=day.shared_notices)
        return _with_basis(forecast, basis)

    def _costs(self, query: Query, work: Work) -> tuple[Source, Cost, Cost]:
        """The query's source, the cost of one period's curves, and that of the whole forecast."""
        with self.database.read() as connection:
            source = Source.of(connection, query)
            horizon = source.basis(query, self.limits).horizon
            corrected = source.corrects_impact(connection)
            curves = costs.of_curves(source.fit, query.draws, horizon, corrected=corrected)
            if source.group:
                threads = work.shares.slots
                whole = costs.of_day(connection, source.group, curves, query.draws, threads)
            else:
                nbytes = curves.nbytes + costs.of_history(connection, source.market)
                whole = replace(curves, nbytes=nbytes)
        return source, curves, whole

    def _drawn(
        self, source: Source, query: Query, own: PastBids | None, work: Work
    ) -> tuple[DayForecast, Inputs]:
        with ExitStack() as transaction:
            connection = transaction.enter_context(self.database.read())
            source = source.renewed(connection, query)
            inputs = loading.load(connection, source, query, own, self.limits, self.cache)
            if inputs.days_of is None:
                transaction.close()  # nothing more is read
            return draw(inputs, query.skip_missing_covariates, work), inputs


def draw(inputs: Inputs, skip_missing_covariates: bool, work: Work) -> DayForecast:
    with about_query():
        return predict_day(
            inputs.fit,
            inputs.history,
            inputs.basis.target,
            draws=inputs.basis.draws,
            seed=inputs.basis.seed,
            skip_missing_covariates=skip_missing_covariates,
            checkpoint=work,
            days_of=inputs.days_of,
        )


def _with_basis(forecast: Forecast, basis: Basis) -> Draws:
    notices = (*forecast.notices, *basis.notices)
    return Draws(forecast, replace(basis, notices=notices, impact=forecast.response.source))


def _price_on(history: History, day: date) -> float | None:
    auction = history.on(day)
    return history.published.get(day, auction.clearing.price if auction else None)
