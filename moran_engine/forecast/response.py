"""How the price really responds to an order, beside what the curves say.

Published curves are not the whole auction. They lack the rejected block orders that a new order
calls in, and an area's lack its neighbours. So an order moves the price as one of another size
would on the curves: its effective size.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Side
from moran_engine.notices import Code, Notice, of_periods

_NEAR_KNOWN = 1.25  # times the largest size with depth, up to which no notice is given
_MOST_RATIO = 4.0  # by which the recent and the drawn shifts count as differing


class ImpactSource(StrEnum):
    """What the price impact of orders rests on, from the least known to the best."""

    CURVES = "curves"
    FACTOR = "factor"
    DEPTH = "depth"


@dataclass(frozen=True, eq=False, kw_only=True)
class RecentShifts:
    """How far the latest days' orders really moved the price, on average.

    Drawn curves change their steepness from day to day by more than the real impact does. So the
    effective sizes are scaled to take the drawn shifts a part of the way to these.
    """

    orders: Floats  # (orders,) a sale is negative
    shifts: Floats  # (orders,) above zero
    weight: float  # that part of the way, on a logarithmic scale

    def factor_for(self, drawn: Floats) -> float:
        """Given the (draws, orders) shifts on the drawn curves."""
        real, found = (one @ np.abs(1 / self.orders) for one in (self.shifts, drawn.mean(axis=0)))
        return float(np.clip(found / real, 1 / _MOST_RATIO, _MOST_RATIO) ** -self.weight)


def _unit_orders() -> Floats:
    return np.array([-1.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False, kw_only=True)
class OrderResponse:
    """One period's. Straight lines join its points, and go on beyond the outermost."""

    source: ImpactSource = ImpactSource.CURVES
    sizes: Floats = field(default_factory=_unit_orders)  # rising, through 0; a sale is negative
    effective_sizes: Floats = field(default_factory=_unit_orders)  # the same shape, rising too
    spread: float = 0.0  # the standard deviation of an effective size's logarithm, by auction
    recent: RecentShifts | None = None
    largest_known: Mapping[Side, float] | None = None  # the largest orders that have depth
    notices: tuple[Notice, ...] = ()  # for every answer that holds an order

    @classmethod
    def stated(cls, factor: float | None) -> Self:
        """Without depth: by the user's factor, or else that of the curves alone."""
        if factor is None:
            return cls(notices=(Notice.of(Code.IMPACT_OF_CURVES_ALONE),))
        return cls(source=ImpactSource.FACTOR, effective_sizes=factor * _unit_orders())

    @property
    def corrects(self) -> bool:
        """Whether it differs from the curves' own."""
        return bool(self.spread or (self.sizes != self.effective_sizes).any())

    def effective(self, orders: ArrayLike) -> Floats:
        """The effective sizes of these orders."""
        sizes, effective = self.sizes, self.effective_sizes
        slopes, wanted = np.diff(effective) / np.diff(sizes), np.asarray(orders, float)
        below, above = np.minimum(wanted - sizes[0], 0), np.maximum(wanted - sizes[-1], 0)
        return np.asarray(
            np.interp(wanted, sizes, effective) + slopes[0] * below + slopes[-1] * above
        )

    def after(self, order: float) -> "OrderResponse":
        """The response to further orders, once `order` is in the auction."""
        moved = self.sizes - order
        reach = max(np.abs(moved).max(), abs(order))
        sizes = np.unique([-2 * reach, *moved[np.abs(moved) > 1e-9 * reach], 0.0, 2 * reach])
        effective = self.effective(sizes + order) - self.effective(order)
        return replace(self, sizes=sizes, effective_sizes=effective)

    def with_notices(self, notices: Iterable[Notice]) -> "OrderResponse":
        return replace(self, notices=(*notices, *self.notices))

    def notices_for(self, totals: Mapping[Side, float]) -> list[Notice]:
        """For an answer about orders that come to these totals."""
        return [
            *self.notices,
            *(
                Notice.of(
                    Code.IMPACT_BEYOND_DEPTH,
                    subject="purchases" if side == Side.DEMAND else "sales",
                    largest=largest,
                )
                for side, largest in (self.largest_known or {}).items()
                if totals.get(side, 0.0) > _NEAR_KNOWN * largest
            ),
        ]


def totals_of(bids: Iterable[Bid]) -> dict[Side, float]:
    """The quantity on each side that has any."""
    totals: dict[Side, float] = {}
    for bid in bids:
        totals[bid.side] = totals.get(bid.side, 0.0) + bid.quantity
    return totals


def notices_of_day(
    responses: Mapping[str, OrderResponse], bids: Iterable[tuple[str, Bid]]
) -> list[Notice]:
    """For an answer about `bids`. They and the `responses` go by their period's label."""
    own: dict[str, list[Bid]] = {label: [] for label in responses}
    for label, bid in bids:
        own[label].append(bid)
    return of_periods({label: responses[label].notices_for(totals_of(own[label])) for label in own})


def least_known(responses: Iterable[OrderResponse]) -> ImpactSource:
    return min((one.source for one in responses), key=list(ImpactSource).index)
