"""A total that must be bought or sold, in whichever periods suit best."""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Side
from moran_engine.auction.curves import require_number
from moran_engine.errors import InvalidInputError
from moran_engine.forecast.blocks import block_periods
from moran_engine.planning.auctions import DeliveryDay
from moran_engine.planning.schedules import SLACK, Constraints
from moran_engine.planning.terms import Terms

_STEPS = 100


@dataclass(frozen=True)
class PeriodLimits:
    """Bounds on the order of each of some periods, in the market's quantity unit."""

    periods: str = ""  # as in a block, such as "17-40" or "08:00-20:00"; empty is all
    minimum: float = 0.0
    maximum: float | None = None

    def __post_init__(self) -> None:
        require_number("minimum", self.minimum)
        require_number("maximum", self.maximum or 0.0)
        if self.minimum < 0:
            raise InvalidInputError(
                "minimum may not be negative; the side says who sells", field="minimum"
            )
        if self.maximum is not None and self.maximum < self.minimum:
            raise InvalidInputError(
                f"maximum {self.maximum:g} lies below minimum {self.minimum:g}, "
                f"for {self.periods[:40] or 'all periods'}",
                field="maximum",
            )


@dataclass(frozen=True)
class FlexibleVolume:
    side: Side
    total: float  # energy
    # Only these periods are traded, or all if none is named. A later entry overrides an earlier.
    limits: tuple[PeriodLimits, ...] = ()
    outside_price: float | None = None  # at which whatever the auction does not fill is traded

    def __post_init__(self) -> None:
        object.__setattr__(self, "side", Side(self.side))
        require_number("total", self.total)
        require_number("outside_price", self.outside_price or 0.0)
        if self.total <= 0:
            raise InvalidInputError(
                "total must be above zero; the side says who sells", field="total"
            )

    def terms(self, day: DeliveryDay) -> Terms:
        units, outside = day.units, self.outside_price
        least, most = self._bounds(day) * units.energy
        if least.sum() > self.total * (1 + SLACK):
            raise InvalidInputError(
                f"the periods' minimums add up to {least.sum():g} {units.energy_unit}, more than "
                f"the total of {self.total:g}",
                field="limits",
            )
        if outside is None and most.sum() < self.total * (1 - SLACK):
            raise InvalidInputError(
                f"the periods' maximums add up to {most.sum():g} {units.energy_unit}, less than "
                f"the total of {self.total:g}; raise them, or give an outside price for the rest",
                field="limits",
            )
        free = max(self.total - float(least.sum()), 0.0)
        constraints = Constraints(
            falls=np.zeros(len(least)),
            rises=(most - least).clip(max=free),
            capacity=free,
            start=0.0,
            final=(free if outside is None else 0.0, free),
        )
        sign = 1.0 if self.side == Side.DEMAND else -1.0
        saved = sign * (outside or 0.0) * units.cash
        return Terms(
            constraints=constraints,
            steps=_STEPS,
            required=sign * least,
            energy_per_charge=sign,
            outside_price=outside,
            fixed_cash=-saved * self.total,
            cash_per_unit_bought=saved,
            cash_per_unit_sold=saved,
        )

    def _bounds(self, day: DeliveryDay) -> Floats:
        """(2, periods) the least and the most quantity."""
        bounds = np.zeros((2, len(day.periods)))
        for one in self.limits or [PeriodLimits()]:
            chosen = np.ones(len(day.periods), bool)
            if one.periods and not day.periods[0].label:
                raise InvalidInputError(
                    "limits name periods, but a single market has none", field="limits"
                )
            if one.periods:
                chosen = block_periods(one.periods, day.usual_periods, day.periods)
            bounds[:, chosen] = [[one.minimum], [np.inf if one.maximum is None else one.maximum]]
        return bounds
