"""Moving a curve in price, as when bidders follow the cost of fuel.

A share of each day's change in the clearing price is taken to have moved all bids near it. Past
curves are read at prices that undo this move, which aligns them (curve registration, in Ramsay and
Silverman's terms). A drawn curve is aligned too, and is then moved by that share of a drawn change.
At a share of 0 curves move in quantity alone; at 1 the aligned curves all cross at one price.

The move is whole at the pivot, where the market clears now. It fades to nothing at zero, since bids
at about zero or below do not follow any cost, and at a price far above those on record.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, nearest_quantiles
from moran_engine.models.anchored.constants import RepricingConstants


@dataclass(frozen=True)
class Repricing:
    share: float
    low: float
    pivot: float
    high: float
    unit: float  # the size of a usual price

    @classmethod
    def of(
        cls, prices: Floats, floor: float, cap: float, share: float, constants: RepricingConstants
    ) -> Self:
        """From the (days,) clearing prices."""
        unit = float(nearest_quantiles(np.abs(prices), 0.5) or np.abs(prices).mean() or 1.0)
        fixed = constants.fixed_within_usual_prices * unit
        low = max(floor, 0) + fixed
        high = min(cap - fixed, low + constants.fade_out_in_highest_prices * (prices.max() - low))
        if high <= low:
            return cls(0.0, low, low + unit, low + 2 * unit, unit)
        recent = float(nearest_quantiles(prices[-constants.pivot_days :], 0.5))
        margin = constants.pivot_margin_in_usual_prices * min(unit, high - low)
        return cls(share, low, min(max(recent, low + margin), high - margin), high, unit)

    def asinh(self, prices: Floats) -> Floats:
        """Prices on a scale on which spikes leave little trace, and the pivot is 0."""
        return np.asarray(np.arcsinh(prices / self.unit) - np.arcsinh(self.pivot / self.unit))

    def prices(self, asinh_prices: Floats) -> Floats:
        return np.asarray(self.unit * np.sinh(asinh_prices + np.arcsinh(self.pivot / self.unit)))

    def moves(self, asinh_moves: Floats) -> Floats:
        """Moves of the bids at the pivot, from the asinh scale to that of prices."""
        low, high = self.asinh(np.array([self.low, self.high]))
        return np.asarray(self.prices(asinh_moves.clip(low, high)) - self.prices(np.zeros(1)))

    def fading(self, prices: Floats) -> Floats:
        """The part of a move that the bids at these aligned prices make."""
        return np.asarray(np.interp(prices, (self.low, self.pivot, self.high), (0, 1, 0)))

    def moved(self, aligned: Floats, moves: Floats) -> Floats:
        """Where the bids at some aligned prices stand after a move."""
        return np.asarray(aligned + moves * self.fading(aligned))

    def moves_to(self, aligned: Floats, prices: Floats) -> Floats:
        """The moves that take the bids at some aligned prices as near to others as they can go."""
        fading = self.fading(aligned)
        return self.bounded((prices - aligned) / np.where(fading > 0, fading, np.inf))

    def bounded(self, moves: Floats) -> Floats:
        """Beyond these bounds, a move would change the order of the bids."""
        return moves.clip(self.low - self.pivot, self.high - self.pivot)

    def aligned(self, prices: Floats, moves: Floats) -> Floats:
        """(days,) the aligned price that each day's move takes to its own price."""
        pivots = self.pivot + moves
        ends = np.where(prices < pivots, self.low, self.high)
        inside = (self.low < prices) & (prices < self.high)
        fading = np.divide(prices - ends, pivots - ends, out=np.zeros(len(prices)), where=inside)
        return np.asarray(prices - moves * fading)
