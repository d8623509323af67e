"""Forecast queries from their messages, and answers to theirs."""

from datetime import date
from weakref import WeakKeyDictionary

from moran.v1 import forecast_pb2 as pb
from moran.v1 import settings_pb2
from moran_engine.forecast import Band, Distribution, Intersection, Rung
from moran_service.api import enums, fields, names
from moran_service.api.call import Call
from moran_service.errors import invalid
from moran_service.store.jobs import Kind
from moran_service.usecases.forecasts import DEFAULT_DRAWS, Draws, Query

_bases: WeakKeyDictionary[Draws, pb.ForecastBasis] = WeakKeyDictionary()


def query(message: pb.ForecastQuery, call: Call) -> Query:
    market = call.market(message.market, "query.market")
    fit = names.job(message.fit, Kind.FIT, "query.fit") if message.fit else None
    if fit and fit.market != market:
        raise invalid("query.fit", f"is a fit of {fit.market}, but must be one of {market}")
    when: int | date = 1
    if message.HasField("horizon"):
        when = fields.count(message.horizon, "query.horizon")
    elif message.HasField("target_date"):
        when = fields.day(message.target_date, "query.target_date")
    return Query(
        market,
        when,
        fields.day(message.as_of, "query.as_of") if message.as_of else date.max,
        fit,
        fields.count(message.draws, "query.draws") if message.HasField("draws") else DEFAULT_DRAWS,
        message.seed if message.HasField("seed") else None,
    )


def basis(draws: Draws) -> pb.ForecastBasis:
    """Built once for as long as the draws live; an answer takes a copy."""
    if (known := _bases.get(draws)) is None:
        known = _bases[draws] = pb.ForecastBasis(
            fit=str(draws.fit),
            model=enums.number(settings_pb2.Model, draws.model),
            origin=draws.forecast.origin.isoformat(),
            target=draws.forecast.target.isoformat(),
            horizon=draws.forecast.horizon,
            draws=draws.forecast.draws,
            seed=draws.seed,
            data_version=draws.market.data_version,
            price_unit=draws.market.description.price_unit,
            quantity_unit=draws.market.description.quantity_unit,
            warnings=draws.warnings,
        )
    return known


def band_message(band: Band) -> pb.Band:
    return pb.Band(
        prices=band.prices.tolist(),
        lower=band.lower.tolist(),
        median=band.median.tolist(),
        upper=band.upper.tolist(),
    )


def intersection_message(
    draws: Draws, level: float, found: Intersection
) -> pb.ForecastIntersectionResponse:
    return pb.ForecastIntersectionResponse(
        basis=basis(draws),
        level=level,
        price=_distribution(found.price),
        volume=_distribution(found.volume),
        no_trade_probability=found.no_trade_probability,
        stretch_top=_distribution(found.stretch_top),
        price_without_bids=_distribution(found.price_without_bids),
        volume_without_bids=_distribution(found.volume_without_bids),
        no_trade_probability_without_bids=found.no_trade_probability_without_bids,
        price_shift=_distribution(found.price_shift),
        fills=[vars(fill) for fill in found.fills],
    )


def rung_message(rung: Rung) -> pb.ImpactRung:
    return pb.ImpactRung(
        quantity=rung.quantity,
        price=_distribution(rung.price),
        price_shift=_distribution(rung.price_shift),
        no_trade_probability=rung.no_trade_probability,
    )


def _distribution(found: Distribution | None) -> dict[str, object] | None:
    """The fields of a `Distribution` message: a mapping is quicker than a message to be copied."""
    return None if found is None else vars(found)
