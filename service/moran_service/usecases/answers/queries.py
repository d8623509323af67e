"""What a caller's query comes to: a fit, an origin and a target."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from moran_engine.forecast import Fit, ImpactSource, Model
from moran_engine.notices import Code, Notice
from moran_service.errors import InvalidError, PreconditionError, invalid
from moran_service.limits import Limits
from moran_service.store import fits, jobs, serving
from moran_service.store.jobs import JobName, Kind, Scope, State
from moran_service.store.markets import Market
from moran_service.store.serving import Start
from moran_service.usecases.answers.provenance import fit_digest
from moran_service.usecases.data.markets import check_as_of
from moran_service.usecases.jobs import result_of

DEFAULT_DRAWS = 1000


class Query(NamedTuple):
    """All that a caller may choose, and so the key of its draws in the cache."""

    market: str  # or a group
    when: int | date = 1  # a horizon or a target
    as_of: date = date.max
    fit: JobName | None = None
    draws: int = DEFAULT_DRAWS
    seed: int | None = None
    skip_missing_covariates: bool = False

    @property
    def last_known(self) -> date:
        """The last day whose published price may be read."""
        if isinstance(self.when, date) and self.when > date.min:
            return min(self.as_of, self.when - timedelta(1))
        return self.as_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Basis:
    """What a forecast rests on."""

    market: Market
    fit: JobName
    model: Model
    origin: date
    target: date
    horizon: int
    draws: int
    seed: int
    notices: tuple[Notice, ...]
    last_curves: date
    fit_digest: str
    data_digest: str = ""
    without_own_bids: bool = False
    impact: ImpactSource = ImpactSource.CURVES


def start_of(connection: Connection, market: Market, query: Query) -> Start:
    named = query.fit and fits.summary(result_of(jobs.get(connection, query.fit)))
    if start := serving.start(connection, market, query.as_of, query.fit.id if query.fit else None):
        return start
    check_as_of(connection, market, query.as_of)
    if (member := market.membership) and member.earlier_minutes:
        message = (
            f"{member.group} has turned to shorter periods, and no fit of {market.name} alone "
            "serves this forecast; ask the group, or fit this market"
        )
        raise PreconditionError("NO_FIT", message, market=market.name)
    if named:
        raise _saw_later_data(f"{query.fit} saw curves up to {named.last_date},")
    if jobs.page(connection, Kind.FIT, Scope(market.name), State.SUCCEEDED, None, 1):
        raise _saw_later_data(f"every fit of {market.name} saw curves")
    message = f"{market.name} has no successful fit yet; fit it, and wait for the fit to end"
    raise PreconditionError("NO_FIT", message, market=market.name)


def basis_of(
    market: Market,
    start: Start,
    origin: date,
    fit: Fit,
    query: Query,
    limits: Limits,
    periods: int = 1,
) -> Basis:
    """Without what the data adds. `origin` is the start's, or a later day with published prices."""
    calendar = market.description.calendar
    if isinstance(query.when, date):
        asked_by = "query.target_date"
        if not calendar.trades_on(query.when):
            closed = calendar.why_closed(query.when)
            message = f"{query.when} is {closed}, with no auction; name a trading day"
            raise InvalidError("NOT_A_TRADING_DAY", message, field=asked_by, date=query.when)
        if query.when <= origin:
            problem = f"must lie after the origin {origin}; to start earlier, give as_of"
            raise invalid(asked_by, problem, date=query.when)
        horizon = calendar.steps(origin, query.when)
    else:
        asked_by, horizon = "query.horizon", query.when
    limits.require("max_horizon", horizon, asked_by)
    limits.require_forecast(fit.particles * periods, query.draws, horizon, "query")
    name = JobName(market.name, Kind.FIT, start.fit_id)
    return Basis(
        market=market,
        fit=name,
        model=fit.settings.model,
        origin=origin,
        target=calendar.shift(origin, horizon),
        horizon=horizon,
        draws=query.draws,
        seed=fit.settings.seed if query.seed is None else query.seed,
        notices=_fit_notices(name, fit),
        last_curves=start.origin,
        fit_digest=fit_digest(fit),
    )


def _fit_notices(name: JobName, fit: Fit) -> tuple[Notice, ...]:
    """Repeat the sampler's notices on each forecast."""
    if not all(side.diagnostics.thresholds_met for side in fit.posteriors.values()):
        return (Notice.of(Code.FIT_MISSED_THRESHOLDS, fit=name),)
    return tuple(
        notice.prefixed(f"{name} warned, for {side}: ", subject=side)
        for side in fit.sides
        for notice in fit.posteriors[side].notices
    )


def _saw_later_data(who: str) -> PreconditionError:
    message = (
        f"{who} after this forecast's origin, and a forecast may not know its future; "
        "fit again with the same as_of"
    )
    return PreconditionError("FIT_SAW_LATER_DATA", message)
