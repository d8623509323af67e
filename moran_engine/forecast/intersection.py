"""The clearing price and volume, with and without a caller's bids, on the same draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Bid
from moran_engine.errors import InvalidInputError
from moran_engine.forecast.crossing import cross
from moran_engine.forecast.distribution import (
    Distribution,
    describe,
    describe_trades,
    require_level,
)
from moran_engine.forecast.draws import Forecast


@dataclass(frozen=True)
class Fill:
    """The prospects of one bid. Bids at the clearing price share what is left pro rata."""

    probability: float  # that some of it is accepted
    full_probability: float  # that all of it is
    expected_quantity: float

    @classmethod
    def of(cls, quantities: Sequence[float] | Floats, shares: Floats) -> tuple[Self, ...]:
        """Of (bids,) quantities, and the (bids, draws) shares of them that are filled."""
        draws = shares.shape[1]
        some, whole = (
            [int(np.count_nonzero(row)) / draws for row in filled]  # quicker than by an axis
            for filled in (shares > 0, shares == 1)
        )
        return tuple(map(cls, some, whole, (quantities * shares.sum(1) / draws).tolist()))


@dataclass(frozen=True, kw_only=True)
class Intersection:
    """Where the curves cross. Prices are given a trade, and None if no draw trades."""

    price: Distribution | None
    volume: Distribution
    no_trade_probability: float
    stretch_top: Distribution | None
    price_without_bids: Distribution | None
    volume_without_bids: Distribution
    no_trade_probability_without_bids: float
    price_shift: Distribution | None = None  # draw by draw; None without bids
    fills: tuple[Fill, ...] = ()


def intersect(
    forecast: Forecast,
    bids: Sequence[Bid] = (),
    level: float = 0.95,
    probabilities: Sequence[float] = (),
) -> Intersection:
    """Cross every draw with `bids` added; intervals are central, at `level`."""
    require_level("level", level)
    if not all(0 <= share <= 1 for share in probabilities):
        raise InvalidInputError("probabilities must each lie from 0 to 1", field="probabilities")
    asked = level, tuple(probabilities)
    plain = forecast._remember(("intersection", asked), lambda: _without_bids(forecast, *asked))
    if not bids:
        return plain
    outcome = cross(forecast, bids)
    return Intersection(
        price=describe_trades(outcome.prices, *asked),
        volume=describe(outcome.volumes, *asked),
        no_trade_probability=outcome.no_trade_probability,
        stretch_top=describe_trades(outcome.stretch_tops, *asked),
        price_without_bids=plain.price,
        volume_without_bids=plain.volume,
        no_trade_probability_without_bids=plain.no_trade_probability,
        price_shift=describe_trades(outcome.prices - cross(forecast).prices, *asked),
        fills=Fill.of([bid.quantity for bid in bids], outcome.accepted),
    )


def _without_bids(forecast: Forecast, level: float, probabilities: Sequence[float]) -> Intersection:
    outcome = cross(forecast)
    price = describe_trades(outcome.prices, level, probabilities)
    volume = describe(outcome.volumes, level, probabilities)
    return Intersection(
        price=price,
        volume=volume,
        no_trade_probability=outcome.no_trade_probability,
        stretch_top=describe_trades(outcome.stretch_tops, level, probabilities),
        price_without_bids=price,
        volume_without_bids=volume,
        no_trade_probability_without_bids=outcome.no_trade_probability,
    )
