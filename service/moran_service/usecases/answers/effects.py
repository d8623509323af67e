"""From a caller's query to the effects of a fit's covariates, by way of the cache."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import cast

from sqlalchemy import Connection

from moran_engine.auction import GroupHistory, History, Period
from moran_engine.cleaning.findings import listed
from moran_engine.forecast import CovariateEffect, Fit, covariate_effects
from moran_engine.forecast.preparation import origin_of
from moran_engine.models.table import load
from moran_service.errors import PreconditionError
from moran_service.store import fits, groups, histories, jobs, markets
from moran_service.store.database import Database
from moran_service.store.jobs import JobName, Kind
from moran_service.store.markets import Market
from moran_service.store.serving import Start
from moran_service.usecases.answers import provenance
from moran_service.usecases.answers.drawing import without_others_covariates
from moran_service.usecases.answers.queries import Query, start_of
from moran_service.usecases.capacity import costs
from moran_service.usecases.capacity.cache import Cache, Sized
from moran_service.usecases.capacity.shares import Work

_BYTES_AN_EFFECT = 2048  # six short arrays, with Python's overhead


@dataclass(frozen=True, eq=False, kw_only=True)
class FitEffects:
    market: Market  # or a group
    fit: JobName
    origin: date
    effects: Sequence[CovariateEffect]
    periods: Mapping[str, Period]  # a group's, by label
    warnings: tuple[str, ...]

    @property
    def nbytes(self) -> int:
        return _BYTES_AN_EFFECT * len(self.effects)


@dataclass(frozen=True)
class Effects:
    database: Database
    cache: Cache[Sized]

    def of_covariates(
        self, market: str, as_of: date, fit: JobName | None, work: Work
    ) -> FitEffects:
        query = Query(market, as_of=as_of, fit=fit)
        with self.database.connect() as connection:
            revision = markets.revision(connection, market)
        make = partial(self._estimate, query)
        return cast(FitEffects, self.cache.get(("effects", query), revision, make, work))

    def _estimate(self, query: Query, work: Work) -> FitEffects:
        with self.database.read() as connection:
            market = markets.get(connection, query.market)
            if member := market.membership:  # which may be read with its whole group
                market = markets.get(connection, member.group)
            nbytes = costs.of_history(connection, market)
        self.cache.memory.reserve(work, nbytes)
        with self.database.read() as connection:
            market = markets.get(connection, query.market)
            start = start_of(connection, market, query)
            name = JobName(market.name, Kind.FIT, start.fit_id)
            fit, job = fits.load(connection, start.fit_id), jobs.by_id(connection, start.fit_id)
            history, origin = _history(connection, market, start, fit, query.as_of)
            warnings = list(provenance.staleness(connection, name, job, fit, history))
            if market.membership and job.market_id != market.id and isinstance(history, History):
                fit = without_others_covariates(connection, fit, market.membership, history)
        names = _covariates(name, fit)
        effects = covariate_effects(fit, history, checkpoint=work)
        if lost := sorted(set(names).difference(effect.covariate for effect in effects)):
            warnings.append(
                f"{listed(lost)} is left out, as it has no values or its latest look wrong"
            )
        periods = history.histories if isinstance(history, GroupHistory) else {}
        return FitEffects(
            market=market,
            fit=name,
            origin=origin,
            effects=effects,
            periods={period.label: period for period in periods},
            warnings=tuple(warnings),
        )


def _history(
    connection: Connection, market: Market, start: Start, fit: Fit, as_of: date
) -> tuple[History | GroupHistory, date]:
    """What a forecast from `start` reads, and its origin."""
    if not start.joint:
        own = histories.recent(connection, market, as_of, fit.sides)
        return own, max(origin_of(own, fit.sides, date.max), start.origin)
    member = market.membership
    group = groups.get(connection, member.group if member else market.name)
    origin = groups.last_priced(connection, group, start.origin, as_of)
    whole = histories.of_group(connection, group, origin)
    if member is None:
        return whole, origin
    # Only through its group does a period have the days of the longer periods before it.
    (period,) = (one for one in whole.histories if one.label == member.label)
    return whole.history_for(period), origin


def _covariates(name: JobName, fit: Fit) -> tuple[str, ...]:
    if fit.settings.covariates:
        return fit.settings.covariates
    model = load(fit.settings.model)
    advice = (
        "push some, and fit again" if "covariates" in model.takes else f"{model.title} takes none"
    )
    raise PreconditionError("NO_COVARIATES", f"{name} uses no covariates; {advice}", job=name)
