"""Forecast queries from their messages, and answers to theirs."""

from collections.abc import Mapping, Sequence
from datetime import date
from weakref import WeakKeyDictionary

from moran.v1 import forecast_pb2 as pb
from moran.v1 import settings_pb2
from moran_engine.auction import Bid, Side
from moran_engine.forecast import Band, Distribution, Intersection, Rung
from moran_engine.forecast.response import totals_of
from moran_engine.models.table import load
from moran_engine.notices import Notice
from moran_service.api.messages import bid_columns, enums, fields, names
from moran_service.api.messages.notices import notice_fields
from moran_service.errors import invalid
from moran_service.store.jobs import JobName, Kind
from moran_service.usecases.answers.bids import PastBids
from moran_service.usecases.answers.drawing import Draws
from moran_service.usecases.answers.queries import DEFAULT_DRAWS, Basis, Query

# Messages are kept for as long as their draws live, and are never changed: an answer takes a copy.
_bases = WeakKeyDictionary[Basis, pb.ForecastBasis]()
_latest_with_notices = WeakKeyDictionary[Basis, tuple[Sequence[Notice], pb.ForecastBasis]]()
_latest_without_bids = WeakKeyDictionary[
    Draws, tuple[Intersection, pb.ForecastIntersectionResponse]
]()


def query(message: pb.ForecastQuery, market: str) -> Query:
    """`market` is the market or group that the message names, which the caller may reach."""
    fit = named_fit(message.fit, market, "query.fit")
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
        message.skip_missing_covariates,
    )


def own_bids(message: pb.ForecastQuery) -> PastBids | None:
    if not message.HasField("own_bids"):
        return None
    return bid_columns.past_bids(message.own_bids, "query.own_bids")


def named_fit(name: str, market: str, field: str) -> JobName | None:
    fit = names.job(name, Kind.FIT, field) if name else None
    if fit and fit.market != market:
        raise invalid(field, f"is a fit of {fit.market}, but must be one of {market}")
    return fit


def basis(found: Basis, notices: Sequence[Notice] = ()) -> pb.ForecastBasis:
    """With the further `notices` of one answer."""
    if not notices:
        return _shared_basis(found)
    latest = _latest_with_notices.get(found)
    if latest is None or latest[0] != notices:
        message = pb.ForecastBasis()
        message.CopyFrom(_shared_basis(found))
        message.MergeFrom(pb.ForecastBasis(**notice_fields(notices)))
        latest = _latest_with_notices[found] = notices, message
    return latest[1]


def basis_with_orders(draws: Draws, totals: Mapping[Side, float]) -> pb.ForecastBasis:
    """For an answer about orders that come to these totals; without any, the plain one."""
    return basis(draws.basis, draws.forecast.response.notices_for(totals) if totals else ())


def _shared_basis(found: Basis) -> pb.ForecastBasis:
    if (known := _bases.get(found)) is None:
        known = _bases[found] = pb.ForecastBasis(
            fit=str(found.fit),
            model=enums.number(settings_pb2.Model, found.model),
            origin=found.origin.isoformat(),
            target=found.target.isoformat(),
            horizon=found.horizon,
            draws=found.draws,
            seed=found.seed,
            data_version=found.market.data_version,
            price_unit=found.market.description.price_unit,
            quantity_unit=found.market.description.quantity_unit,
            **notice_fields(found.notices),
            model_version=load(found.model).version,
            data_digest=found.data_digest,
            fit_digest=found.fit_digest,
            last_curves=found.last_curves.isoformat(),
            without_own_bids=found.without_own_bids,
            impact=enums.number(pb.ImpactSource, found.impact),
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
    draws: Draws, bids: Sequence[Bid], level: float, found: Intersection
) -> pb.ForecastIntersectionResponse:
    if bids:
        return _intersection_message(draws, bids, level, found)
    # The engine gives the very same object for the same level and probabilities.
    latest = _latest_without_bids.get(draws)
    if latest is None or latest[0] is not found:
        latest = _latest_without_bids[draws] = found, _intersection_message(draws, (), level, found)
    return latest[1]


def _intersection_message(
    draws: Draws, bids: Sequence[Bid], level: float, found: Intersection
) -> pb.ForecastIntersectionResponse:
    return pb.ForecastIntersectionResponse(
        basis=basis_with_orders(draws, totals_of(bids)),
        level=level,
        price=distribution(found.price),
        volume=distribution(found.volume),
        no_trade_probability=found.no_trade_probability,
        stretch_top=distribution(found.stretch_top),
        price_without_bids=distribution(found.price_without_bids),
        volume_without_bids=distribution(found.volume_without_bids),
        no_trade_probability_without_bids=found.no_trade_probability_without_bids,
        price_shift=distribution(found.price_shift),
        fills=[vars(fill) for fill in found.fills],
    )


def rung_message(rung: Rung) -> pb.ImpactRung:
    return pb.ImpactRung(
        quantity=rung.quantity,
        price=distribution(rung.price),
        price_shift=distribution(rung.price_shift),
        no_trade_probability=rung.no_trade_probability,
    )


def distribution(found: Distribution | None) -> dict[str, object] | None:
    """The fields of a `Distribution` message: a mapping is quicker than a message to be copied."""
    return None if found is None else vars(found)
