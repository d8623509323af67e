"""The prices that an exchange published, beside those at which the stored curves cross."""

from dataclasses import dataclass

import numpy as np

from moran._rpc import wire
from moran.display.tables import Table
from moran.v1 import published_pb2

_FIGURES = ("price", "crossing_price", "net_supply")


@dataclass(frozen=True)
class CrossingMiss:
    """How far the curves cross from the published prices.

    Attributes:
        auctions: Those that have both a published price and curves that cross.
        missed: Those of them whose curves cross at another step than that price's.
        mean_absolute: The mean distance between the two prices.
        mean: The mean of the curves' price less the published one.
        net_supply: The mean supply at any price that closes the gap. Below zero, it is demand.
    """

    auctions: int
    missed: int
    mean_absolute: float
    mean: float
    net_supply: float


class PublishedPrices(Table):
    """The columns date, price, crossing_price and net_supply; a group's also have a period."""

    @property
    def miss(self) -> CrossingMiss | None:
        """None if no day has curves too."""
        columns = self.to_dict()
        table = np.array([columns[name] for name in _FIGURES], np.float64).reshape(3, -1)
        price, crossing, net_supply = table[:, ~np.isnan(table).any(axis=0)]
        if not len(price):
            return None
        return CrossingMiss(
            auctions=len(price),
            missed=int(((net_supply != 0) & ~np.isclose(crossing, price, rtol=1e-9, atol=0)).sum()),
            mean_absolute=float(np.abs(crossing - price).mean()),
            mean=float((crossing - price).mean()),
            net_supply=float(net_supply.mean()),
        )


def read_published_prices(
    message: published_pb2.ListPublishedPricesResponse, *, by_period: bool
) -> PublishedPrices:
    rows = (
        (wire.day(one.date), *(wire.optional(one, name) for name in _FIGURES), one.period)
        for one in message.values
    )
    return PublishedPrices(("date", *_FIGURES, *["period"] * by_period), rows, message)
