"""Bringing an area's curves to one size, where its exchange splits.

They are the whole exchange's on one day, and a third of that on the next. A model would take that
for a move of the bids, and draw curves with false gaps. So it reads every day at one usual
size, which leaves each price as it is. Each draw then takes the size of a recent day.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History

_HALF_LIFE_DAYS = 14


@dataclass(frozen=True, eq=False)
class PartSizes:
    shares: Floats  # (days,) over the usual size; the same on all days on which nothing split

    @classmethod
    def of(cls, history: History) -> Self | None:
        """None if no day split, or if first jumps are known, which fix a quantity."""
        if not history.splits or any(history.first_jumps.values()):
            return None
        split = np.array([day.date in history.splits for day in history.days], bool)
        if not split.any():
            return None
        totals = np.zeros(len(split))
        for _, quantities, starts in map(history.stacked, history.sides):
            totals += np.diff(np.append(0, quantities.cumsum())[starts])
        if not totals.all():
            return None
        steps = history.steps
        whole = (
            np.median(totals) if split.all() else np.interp(steps, steps[~split], totals[~split])
        )
        shares = totals / whole
        return cls(shares / np.median(shares))

    def evened(self, history: History) -> History:
        stacks = {
            side: one._replace(quantities=one.quantities / self.shares.repeat(np.diff(one.starts)))
            for side, one in ((side, history.stacked(side)) for side in history.sides)
        }
        return history.with_curves([day.date for day in history.days], stacks)

    def drawn(self, chances: Floats) -> Floats:
        """(draws,) shares, for uniform `chances`. Equal chances pick equally old days."""
        ages = (-_HALF_LIFE_DAYS * np.log2(1 - chances)).astype(int)
        return np.asarray(self.shares[-1 - ages % len(self.shares)])
