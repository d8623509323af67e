"""A store of energy, which buys when prices are low and sells when they are high."""

from dataclasses import dataclass

from moran_engine.auction.curves import require_number
from moran_engine.errors import InvalidInputError
from moran_engine.planning.auctions import DeliveryDay
from moran_engine.planning.schedules import SLACK, Constraints
from moran_engine.planning.terms import Terms

_STEPS = 40


@dataclass(frozen=True)
class Storage:
    """With quantities in MW or in MWh, `power` is in MW and the charges are in MWh."""

    power: float  # the most that it buys or sells
    energy: float  # the most that it holds
    efficiency: float  # the share of what it buys that it can sell again
    start_charge: float = 0.0
    final_charge: float | None = None  # None is the starting charge
    cycle_cost: float = 0.0  # cash, for selling as much as it holds

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_number(name, value or 0.0)
        for name in ("power", "energy"):
            if getattr(self, name) <= 0:
                raise InvalidInputError(f"{name} must be above zero", field=name)
        if not 0 < self.efficiency <= 1:
            raise InvalidInputError(
                "efficiency must be above 0 and at most 1, such as 0.85", field="efficiency"
            )
        for name in ("start_charge", "final_charge"):
            if not 0 <= (getattr(self, name) or 0) <= self.energy:
                raise InvalidInputError(
                    f"{name} must lie from 0 to the energy, {self.energy:g}", field=name
                )
        if self.cycle_cost < 0:
            raise InvalidInputError("cycle_cost may not be negative", field="cycle_cost")

    def terms(self, day: DeliveryDay) -> Terms:
        units = day.units
        if not day.periods[0].label:
            raise InvalidInputError(
                "a store trades between periods; plan it on a group", field="storage"
            )
        if units.energy_at_power is None:
            raise InvalidInputError(
                "a store needs the length of the periods; set it on the group",
                field="period_minutes",
            )
        if self.cycle_cost and not units.settled:
            raise InvalidInputError(
                f"cycle_cost is an amount of money, but {units.warning}", field="cycle_cost"
            )
        falls = self.power * units.energy_at_power
        final = self.start_charge if self.final_charge is None else self.final_charge
        change = final - self.start_charge
        most = falls.sum() * (self.efficiency if change > 0 else 1)
        if abs(change) > most * (1 + SLACK):
            raise InvalidInputError(
                f"final_charge {final:g} cannot be reached from start_charge "
                f"{self.start_charge:g}: at power {self.power:g} and efficiency "
                f"{self.efficiency:g}, the day's {len(falls)} periods "
                f"{'add' if change > 0 else 'take out'} at most {most:g}",
                field="final_charge",
            )
        constraints = Constraints(
            falls=falls,
            rises=self.efficiency * falls,
            capacity=self.energy,
            start=self.start_charge,
            final=(final, final),
        )
        return Terms(
            constraints=constraints,
            steps=_STEPS,
            energy_per_charge=1 / self.efficiency,
            cash_per_unit_sold=-self.cycle_cost / self.energy,
        )
