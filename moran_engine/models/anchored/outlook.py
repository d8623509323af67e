"""One period's expectation at a horizon, and how the past ones have missed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.models.anchored.pairs import Pairs
from moran_engine.models.anchored.reversion import Pulls
from moran_engine.models.anchored.series import AnchorSeries


@dataclass(frozen=True, eq=False)
class Outlook:
    pulls: Pulls
    pairs: Pairs
    expected: Floats  # (pairs + 1, columns); the last is the target's
    errors: Floats  # (pairs, columns)
    freedom: float  # how many coefficients were fitted to these very errors, in effect

    @classmethod
    def by_prior(cls, pulls: Pulls, reversion: float, horizon: int | None = None) -> Self:
        """At the target's horizon, unless another is given."""
        series = pulls.series
        horizon = horizon or int(series.timeline.steps[-1] - series.steps[-1])
        pairs = Pairs.of(series.steps, horizon, series.constants.pairs)
        expected = pulls.expected(pairs, reversion)
        errors = series.values[pairs.targets] - expected[:-1]
        return cls(pulls, pairs, expected, errors, 0.0)

    def moved(self, moves: Floats, freedom: float) -> Self:
        """With (pairs + 1, columns) corrections that took `freedom` more coefficients."""
        expected, errors = self.expected + moves, self.errors - moves[:-1]
        return replace(self, expected=expected, errors=errors, freedom=self.freedom + freedom)

    @property
    def series(self) -> AnchorSeries:
        return self.pulls.series

    @cached_property
    def levels(self) -> Floats:
        """(pairs, parts) the errors near the price that was usual at their origin."""
        return self.series.levels(self.errors, self.pairs.origins[:-1])

    @cached_property
    def dates(self) -> Ints:
        """(pairs,) rising keys for the days of the errors, by which periods are lined up.

        After a gap, several origins may share a target. The nearest gets the day's plain key.
        """
        targets = self.pairs.targets
        later = targets.searchsorted(targets, "right") - 1 - np.arange(len(targets))
        return np.asarray((self.series.steps[targets] << 20) - later)
