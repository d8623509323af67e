"""The prices that auctions would have had with orders added, beside those of the curves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from moran._rpc import wire
from moran.display.tables import Table
from moran.v1 import depth_pb2

_COLUMNS = ("date", "quantity", "price", "price_without_orders", "curve_shift")
_MOST_SIZES = 20  # that are each given a row of their own


@dataclass(frozen=True)
class MeanShift:
    """How far orders of about one size moved the price, on average.

    Attributes:
        quantity: Their mean size; a sale is negative.
        orders: Those whose auction has curves and a known price.
        real: The mean shift in the depth.
        on_curves: That on the curves alone.
    """

    quantity: float
    orders: int
    real: float
    on_curves: float


class Depth(Table):
    """The columns date, quantity, price, price_without_orders and curve_shift; a group's period.

    The price without orders is the published one, or else the crossing.
    """

    @property
    def shifts(self) -> tuple[MeanShift, ...]:
        """By rising quantity. Of over 20 sizes, those within a factor of two count as one."""
        columns = self.to_dict()
        table = np.array([columns[name] for name in _COLUMNS[1:]], np.float64).reshape(4, -1)
        usable = ~np.isnan(table).any(axis=0) & (table[0] != 0)
        quantity, price, before, on_curves = table[:, usable]
        alike = quantity
        if len(np.unique(quantity)) > _MOST_SIZES:
            alike = np.sign(quantity) * 2.0 ** np.frexp(quantity)[1]
        return tuple(
            MeanShift(
                quantity=float(quantity[rows].mean()),
                orders=int(rows.sum()),
                real=float((price - before)[rows].mean()),
                on_curves=float(on_curves[rows].mean()),
            )
            for rows in (alike == size for size in np.unique(alike))
        )


def read_depth(message: depth_pb2.ListDepthResponse, *, by_period: bool) -> Depth:
    rows = (row for one in message.values for row in _rows(one))
    return Depth((*_COLUMNS, *["period"] * by_period), rows, message)


def _rows(depth: depth_pb2.Depth) -> Iterator[tuple[Any, ...]]:
    day, before = wire.day(depth.date), wire.optional(depth, "price_without_orders")
    shifts = depth.curve_shifts or [math.nan] * len(depth.prices)
    for quantity, price, shift in zip(depth.quantities, depth.prices, shifts, strict=True):
        yield day, quantity, price, before, None if math.isnan(shift) else shift, depth.period
