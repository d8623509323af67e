"""What the regressions leave for one period: its expectation, and how past ones have missed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.auction.calendar import Timeline
from moran_engine.models.anchored.pairs import Pairs


@dataclass(frozen=True, eq=False, kw_only=True)
class Outlook:
    anchors: Floats  # (anchors,) rising prices
    expected: Floats  # (pairs + 1, blocks, anchors); the last is the target's
    errors: Floats  # (pairs, blocks, anchors)
    extrapolated: Floats  # (blocks, anchors) what covariates beyond their past add to the target
    near: Floats  # (days, anchors) weights that centre on each day's usual price
    pairs: Pairs
    timeline: Timeline

    @cached_property
    def levels(self) -> Floats:
        """(pairs, blocks) the errors near the price that was usual at their origin."""
        return np.asarray(np.einsum("pba,pa->pb", self.errors, self.near[self.pairs.origins[:-1]]))

    @property
    def alike(self) -> Mask:
        """(pairs,) whether each error was made on a day of the target's type."""
        day_types = self.timeline.day_types
        return np.asarray(day_types[self.pairs.targets] == day_types[-1])

    @cached_property
    def dates(self) -> Ints:
        """(pairs,) rising keys for the days of the errors, by which periods are lined up.

        After a gap, several origins may share a target. The nearest gets the day's plain key.
        """
        targets = self.pairs.targets
        later = targets.searchsorted(targets, "right") - 1 - np.arange(len(targets))
        return np.asarray((self.timeline.steps[targets] << 20) - later)


def to_blocks(sides: int) -> Floats:
    """From demand and supply to excess demand and total quantity. One side stays as it is."""
    return np.array([[1.0, -1.0], [1.0, 1.0]]) if sides == 2 else np.eye(1)


def crossing(excess: Floats, anchors: Floats) -> Floats:
    """(rows,) the price at which each row of excess demand, joined by lines, falls through zero."""
    after = (excess > 0).sum(axis=1).clip(1, len(anchors) - 1)
    rows = np.arange(len(excess))
    high, low = excess[rows, after - 1], excess[rows, after]
    share = np.divide(high, high - low, out=np.zeros(len(rows)), where=high > low).clip(0, 1)
    return np.asarray(anchors[after - 1] + share * (anchors[after] - anchors[after - 1]))
