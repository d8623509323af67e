"""One day's auctions in each of some equally likely scenarios, ready to take orders."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Bid, Day, Period, Side
from moran_engine.forecast import DayForecast, Forecast
from moran_engine.forecast.near_steps import Cleared, NearSteps
from moran_engine.forecast.response import OrderResponse, notices_of_day
from moran_engine.models.sampling import Checkpoint
from moran_engine.notices import Notice
from moran_engine.planning.units import Units


class Clears(Protocol):
    """One period's auction in each scenario, as `NearSteps` is."""

    @property
    def levels(self) -> Floats: ...

    @property
    def draws(self) -> int: ...

    def clear(self, bids: Sequence[Bid], sizes: Floats) -> Cleared | None: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class DeliveryDay:
    """A single market's is one period with an empty label."""

    periods: tuple[Period, ...]
    usual_periods: tuple[Period, ...]  # the group's, in whose terms ranges of periods are written
    units: Units

    @staticmethod
    def usual(periods: Sequence[Period], price_unit: str, quantity_unit: str) -> "DeliveryDay":
        """One on which the clocks do not change."""
        once = tuple(period for period in periods if not period.repeated)
        hours = [period.minutes / 60 if period.minutes else None for period in once]
        units = Units.of(price_unit, quantity_unit, hours)
        return DeliveryDay(periods=once, usual_periods=tuple(periods), units=units)


@dataclass(frozen=True, eq=False, kw_only=True)
class Auctions(DeliveryDay):
    """Make it with `of_day` or `of_market`."""

    depths: Sequence[Clears]  # each period's steps near the crossing
    deeper: Callable[[int], Clears]  # one period's whole curves, for orders beyond those steps
    checkpoint: Checkpoint = lambda: None
    # By which each period's steps are already corrected. One that is left out has the curves' own.
    response_by_label: Mapping[str, OrderResponse] = field(default_factory=dict)

    @classmethod
    def of_day(
        cls,
        forecast: DayForecast,
        depths: Sequence[NearSteps],
        price_unit: str = "",
        quantity_unit: str = "",
        checkpoint: Checkpoint = lambda: None,
    ) -> Self:
        """`depths` are those of the forecast's own `scenarios()`."""
        periods = forecast.periods
        return cls(
            periods=periods,
            usual_periods=forecast.usual_periods,
            units=Units.of(price_unit, quantity_unit, forecast.hours),
            depths=depths,
            deeper=lambda place: forecast.period(periods[place].label, checkpoint).near_steps(),
            checkpoint=checkpoint,
            response_by_label=forecast.responses,
        )

    @classmethod
    def of_market(
        cls,
        forecast: Forecast,
        price_unit: str = "",
        quantity_unit: str = "",
        period_minutes: int | None = None,
        checkpoint: Checkpoint = lambda: None,
    ) -> Self:
        day = DeliveryDay.usual([Period("", None, period_minutes)], price_unit, quantity_unit)
        steps = forecast.near_steps()
        return cls(
            **vars(day),
            depths=[steps],
            deeper=lambda _: steps,
            checkpoint=checkpoint,
            response_by_label={"": forecast.response},
        )

    def with_curves(self, scenarios: Sequence[Sequence[Day]]) -> "Auctions":
        """The same periods with real curves in place of the drawn ones, by period and scenario."""
        return self.with_auctions(
            [real_steps(*pair) for pair in zip(scenarios, self.depths, strict=True)]
        )

    def with_auctions(self, auctions: Sequence[Clears]) -> "Auctions":
        """The same periods with other auctions, which take orders of any size."""
        return replace(self, depths=auctions, deeper=auctions.__getitem__)

    def impact_notices(self, book: Iterable[tuple[str, Bid]]) -> list[Notice]:
        """For an answer about these bids, each with its period's label."""
        labels = (period.label for period in self.periods)
        return notices_of_day(dict(zip(labels, self.responses, strict=True)), book)

    @property
    def responses(self) -> list[OrderResponse]:
        """In the order of the periods."""
        return [self.response_by_label.get(one.label) or OrderResponse() for one in self.periods]

    @property
    def draws(self) -> int:
        return self.depths[0].draws

    def any_price(self, place: int, side: Side) -> float:
        """The limit of an order that takes any price: the cap or the floor."""
        return float(self.depths[place].levels[-1 if side == Side.DEMAND else 0])

    def clear(self, place: int, bids: Sequence[Bid], sizes: Floats) -> Cleared:
        """One period with `bids` added, their quantities times each of `sizes`."""
        self.checkpoint()
        cleared = self.depths[place].clear(bids, sizes) or self.deeper(place).clear(bids, sizes)
        assert cleared is not None
        return cleared


def real_steps(days: Sequence[Day], drawn: Clears) -> NearSteps:
    """Of these days' curves, between the floor and the cap of the drawn ones."""
    prices = [day.curve(side).prices for day in days for side in Side]
    levels = np.unique(np.concatenate([drawn.levels[[0, -1]], *prices]))
    demand, supply = (np.array([day.curve(s).quantity_at(levels) for day in days]) for s in Side)
    return NearSteps.of(levels, demand, supply)
