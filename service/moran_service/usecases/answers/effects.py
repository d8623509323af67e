"""From a caller's query to the effects of a fit's covariates, by way of the cache."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import cast

from moran_engine.auction import Period
from moran_engine.forecast import CovariateEffect, Fit, covariate_effects
from moran_engine.models.table import load
from moran_engine.notices import Code, Notice
from moran_service.errors import PreconditionError
from moran_service.store import markets
from moran_service.store.database import Database
from moran_service.store.jobs import JobName
from moran_service.store.markets import Market
from moran_service.usecases.answers import provenance
from moran_service.usecases.answers.loading import Source
from moran_service.usecases.answers.queries import Query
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
    notices: tuple[Notice, ...]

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
        revision = markets.current_revision(self.database, market)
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
            source = Source.of(connection, query)
            name, history = source.fit_name, source.history(connection, query.as_of)
            notices = list(provenance.staleness(connection, name, source.fit, history))
            fit = source.fit_for(connection, history)
        names = _covariates(name, fit)
        effects = covariate_effects(fit, history, checkpoint=work)
        for lost in sorted(set(names).difference(effect.covariate for effect in effects)):
            notices.append(Notice.of(Code.EFFECT_LEFT_OUT, column=lost))
        return FitEffects(
            market=source.market,
            fit=name,
            origin=source.origin,
            effects=effects,
            periods={period.label: period for period in history.histories if period.label},
            notices=tuple(notices),
        )


def _covariates(name: JobName, fit: Fit) -> tuple[str, ...]:
    if fit.settings.covariates:
        return fit.settings.covariates
    model = load(fit.settings.model)
    advice = (
        "push some, and fit again" if "covariates" in model.takes else f"{model.title} takes none"
    )
    raise PreconditionError("NO_COVARIATES", f"{name} uses no covariates; {advice}", job=name)
