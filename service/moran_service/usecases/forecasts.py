"""From a caller's query to predictive draws, by way of the cache."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from moran_engine.forecast import Fit, Forecast, Model, predict
from moran_service.errors import InvalidError, PreconditionError, invalid
from moran_service.limits import Limits
from moran_service.store import curves, fits, histories, jobs, markets
from moran_service.store.database import Database
from moran_service.store.fits import Start
from moran_service.store.jobs import JobName, Kind, State
from moran_service.store.markets import Market
from moran_service.usecases import Checkpoint
from moran_service.usecases.cache import Cache
from moran_service.usecases.jobs import result_of
from moran_service.usecases.markets import check_as_of

DEFAULT_DRAWS = 1000
_MOST_COPIES = 3


class Query(NamedTuple):
    market: str
    when: int | date = 1  # a horizon or a target
    as_of: date = date.max
    fit: JobName | None = None
    draws: int = DEFAULT_DRAWS
    seed: int | None = None


@dataclass(frozen=True, eq=False)
class Draws:
    """A forecast, and what it rests on."""

    forecast: Forecast
    market: Market
    fit: JobName
    model: Model
    seed: int
    warnings: tuple[str, ...]

    @property
    def nbytes(self) -> int:
        return self.forecast.nbytes


@dataclass(frozen=True)
class Forecasts:
    database: Database
    limits: Limits
    cache: Cache[Draws]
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

    def draws(self, query: Query, checkpoint: Checkpoint) -> Draws:
        self.limits.require("max_draws", query.draws, "query.draws")
        # Asked on every call, so that what another replica has stored counts at once.
        with self.database.connect() as connection:
            revision = markets.revision(connection, query.market)
        return self.cache.get(query, revision, partial(self._predict, query), checkpoint)

    def _predict(self, query: Query, checkpoint: Checkpoint) -> Draws:
        with self.database.read() as connection:
            market = markets.get(connection, query.market)
            check_as_of(connection, market, query.as_of)
            start = _named(connection, market, query) or _serving(connection, market, query)
            fit = fits.load(connection, start.fit_id)
            target = self._target(market, fit, start.origin, query)
            history = histories.recent(connection, market, start.origin, fit.sides)
        seed = fit.settings.seed if query.seed is None else query.seed
        forecast = predict(
            fit, history, target, draws=query.draws, seed=seed, checkpoint=checkpoint
        )
        name = JobName(market.name, Kind.FIT, start.fit_id)
        warnings = (*forecast.warnings, *_fit_warnings(name, fit))
        return Draws(forecast, market, name, fit.settings.model, seed, warnings)

    def _target(self, market: Market, fit: Fit, origin: date, query: Query) -> date:
        calendar = market.description.calendar
        if isinstance(query.when, date):
            asked_by = "query.target_date"
            if not calendar.trades_on(query.when):
                message = f"{query.when} is a {query.when:%A}, with no auction; name a trading day"
                raise InvalidError("NOT_A_TRADING_DAY", message, field=asked_by, date=query.when)
            if query.when <= origin:
                problem = f"must lie after the origin {origin}; to start earlier, give as_of"
                raise invalid(asked_by, problem, date=query.when)
            horizon = calendar.steps(origin, query.when)
        else:
            asked_by, horizon = "query.horizon", query.when
        self.limits.require("max_horizon", horizon, asked_by)
        self.limits.require_forecast(fit.particles, query.draws, horizon, "query")
        return calendar.shift(origin, horizon)


def _fit_warnings(name: JobName, fit: Fit) -> list[str]:
    """Whoever asks for a price need not be the one who saw the fit end."""
    if not all(side.diagnostics.thresholds_met for side in fit.posteriors.values()):
        return [f"{name} did not reach its thresholds; fit again with wider ones, or with none"]
    found = [
        f"{side}: {warning}" for side in fit.sides for warning in fit.posteriors[side].warnings
    ]
    return [f"{name} warned, for {warning}" for warning in found]


def _named(connection: Connection, market: Market, query: Query) -> Start | None:
    if query.fit is None:
        return None
    fit = fits.summary(result_of(jobs.get(connection, query.fit)))
    for origin in curves.complete_days(connection, market.id, list(fit.sides), query.as_of, 1):
        if fit.last_date <= origin:
            return Start(query.fit.id, origin)
    raise _saw_later_data(f"{query.fit} saw curves up to {fit.last_date},")


def _serving(connection: Connection, market: Market, query: Query) -> Start:
    if start := fits.serving(connection, market.id, query.as_of):
        return start
    if jobs.page(connection, Kind.FIT, [market.name], State.SUCCEEDED, None, 1):
        raise _saw_later_data(f"every fit of {market.name} saw curves")
    message = f"{market.name} has no successful fit yet; fit it, and wait for the fit to end"
    raise PreconditionError("NO_FIT", message, market=market.name)


def _saw_later_data(who: str) -> PreconditionError:
    message = (
        f"{who} after this forecast's origin, and a forecast may not know its future; "
        "fit again with the same as_of"
    )
    return PreconditionError("FIT_SAW_LATER_DATA", message)
