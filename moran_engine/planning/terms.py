"""What the planner needs to know of a store or a flexible volume."""

from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.planning.books import Settlement
from moran_engine.planning.schedules import Constraints


@dataclass(frozen=True, eq=False, kw_only=True)
class Terms:
    constraints: Constraints
    steps: int  # of the grid, in the largest move
    required: Floats | float = 0.0  # (periods,) energy bought, less sold, whatever the level does
    energy_per_charge: float  # energy bought to raise the level by 1; lowering it by 1 sells 1
    outside_price: float | None = None  # the limit of all orders; None takes any price
    # Cash outside the auction: a fixed sum, and so much for each unit of energy traded in it.
    fixed_cash: float = 0.0
    cash_per_unit_bought: float = 0.0
    cash_per_unit_sold: float = 0.0

    def energy(self, changes: Floats) -> Floats:
        """(..., periods) bought less sold, for these changes of the level."""
        return self.required + np.where(changes > 0, self.energy_per_charge, 1.0) * changes

    def cash(self, settled: Settlement) -> Floats:
        """(draws,) in the auction and outside it."""
        outside = (
            self.cash_per_unit_bought * settled.bought + self.cash_per_unit_sold * settled.sold
        )
        return settled.cash + outside + self.fixed_cash
