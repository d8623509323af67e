"""Step curves, stored or forecast, and the bands around them."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from moran._rpc import wire
from moran._types import Floats, Side
from moran.display.tables import Tabular, columns_of
from moran.errors import InvalidArgumentError
from moran.files import DayCurve
from moran.results.basis import Answer, Basis, read_basis
from moran.v1 import auction_pb2, forecast_pb2, market_pb2

CURVE_COLUMNS = ("date", "side", "price", "cumulative_quantity")


@dataclass(frozen=True, eq=False)
class Curve:
    """One side of one day's auction.

    Attributes:
        prices: Shape (steps,), rising.
        cumulative: Shape (steps,): all that is offered at or below each price (supply), or bid
            at or above it (demand).
    """

    date: datetime.date
    side: Side
    prices: Floats = field(repr=False)
    cumulative: Floats = field(repr=False)

    def quantity_at(self, prices: ArrayLike) -> Floats:
        """The cumulative quantity at any prices."""
        return step_values(self.side, self.prices, self.cumulative, prices)

    def crossing(self, other: "Curve") -> tuple[float, float] | None:
        """The price and volume at which it clears with the other side; None without a trade."""
        if self.side == other.side:
            raise InvalidArgumentError(f"both curves are {self.side}; give one of each side")
        demand, supply = (self, other) if self.side == "demand" else (other, self)
        prices = np.union1d(demand.prices, supply.prices)
        bid, offered = demand.quantity_at(prices), supply.quantity_at(prices)
        covered = offered >= np.append(bid[1:], 0.0) * (1 - 1e-12)
        at = int(covered.argmax()) if len(prices) else None
        if at is None or min(bid[at], offered[at]) == 0:
            return None
        return float(prices[at]), float(min(bid[at], offered[at]))


@dataclass(frozen=True, eq=False)
class History(Tabular, Sequence[Curve]):
    """A market's stored curves, by date and then side."""

    curves: tuple[Curve, ...] = field(repr=False)
    message: market_pb2.ListCurvesResponse = field(repr=False)

    @overload
    def __getitem__(self, index: int) -> Curve: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Curve]: ...
    def __getitem__(self, index: int | slice) -> Curve | Sequence[Curve]:
        return self.curves[index]

    def __len__(self) -> int:
        return len(self.curves)

    def to_dict(self) -> dict[str, list[Any]]:
        return curve_columns(self.curves)


@dataclass(frozen=True, eq=False)
class Curves(Answer):
    """The point forecast of each side; None for a side that was not fitted."""

    basis: Basis
    demand: Curve | None
    supply: Curve | None
    message: forecast_pb2.ForecastCurvesResponse = field(repr=False)

    def to_dict(self) -> dict[str, list[Any]]:
        return curve_columns(curve for curve in (self.demand, self.supply) if curve)


@dataclass(frozen=True, eq=False)
class Band:
    """Bounds on one side's cumulative quantity at rising prices; all of shape (levels,)."""

    side: Side
    prices: Floats = field(repr=False)
    lower: Floats = field(repr=False)
    median: Floats = field(repr=False)
    upper: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class Bands(Answer):
    """The credible band of each side; None for a side that was not fitted."""

    basis: Basis
    level: float
    simultaneous: bool
    demand: Band | None
    supply: Band | None
    message: forecast_pb2.ForecastBandResponse = field(repr=False)

    def __iter__(self) -> Iterator[Band]:
        """The bands of the fitted sides."""
        return (band for band in (self.demand, self.supply) if band)

    def to_dict(self) -> dict[str, list[Any]]:
        rows = (
            (self.basis.target, band.side, *row)
            for band in self
            for row in np.column_stack((band.prices, band.lower, band.median, band.upper)).tolist()
        )
        return columns_of(("date", "side", "price", "lower", "median", "upper"), rows)


def accumulate(steps: DayCurve) -> Curve:
    """Add up the steps: supply from the lowest price, and demand from the highest."""
    sizes = steps.quantities
    cumulative = sizes.cumsum() if steps.side == "supply" else sizes[::-1].cumsum()[::-1]
    return Curve(steps.date, steps.side, steps.prices, cumulative)


def step_values(side: Side, prices: Floats, cumulative: Floats, at: ArrayLike) -> Floats:
    """Read a cumulative step curve at any prices."""
    if side == "supply":
        return np.append(0.0, cumulative)[prices.searchsorted(np.asarray(at), "right")]
    return np.append(cumulative, 0.0)[prices.searchsorted(np.asarray(at), "left")]


def read_history(message: market_pb2.ListCurvesResponse) -> History:
    return History(tuple(map(_read_curve, message.curves)), message)


def read_curves(message: forecast_pb2.ForecastCurvesResponse) -> Curves:
    demand, supply = (
        _read_curve(getattr(message, side)) if message.HasField(side) else None
        for side in ("demand", "supply")
    )
    return Curves(read_basis(message.basis), demand, supply, message)


def read_bands(message: forecast_pb2.ForecastBandResponse) -> Bands:
    def band(side: Side) -> Band | None:
        part = wire.optional(message, side)
        if part is None:
            return None
        return Band(side, *map(wire.floats, (part.prices, part.lower, part.median, part.upper)))

    basis = read_basis(message.basis)
    return Bands(
        basis, message.level, message.simultaneous, band("demand"), band("supply"), message
    )


def _read_curve(message: auction_pb2.Curve) -> Curve:
    return Curve(
        wire.day(message.date),
        wire.from_enum(auction_pb2.Side, message.side),
        wire.floats(message.prices),
        wire.floats(message.quantities),
    )


def curve_columns(curves: Iterable[Curve]) -> dict[str, list[Any]]:
    rows = (
        (curve.date, curve.side, *point)
        for curve in curves
        for point in zip(curve.prices.tolist(), curve.cumulative.tolist(), strict=True)
    )
    return columns_of(CURVE_COLUMNS, rows)
