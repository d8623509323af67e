"""The distribution of a day's cash, and the two usual measures of its bad end.

Both are losses, so both are negative for a position that gains even on its bad days.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.errors import InvalidInputError
from moran_engine.forecast.distribution import Distribution, describe, require_level


@dataclass(frozen=True, kw_only=True)
class Levels:
    """How the scenarios are summed up."""

    level: float = 0.95  # of central intervals
    risk_level: float = 0.95  # the bad days are the other 5%
    probabilities: Sequence[float] = ()  # of further quantiles

    def __post_init__(self) -> None:
        require_level("level", self.level)
        require_level("risk_level", self.risk_level)
        if not all(0 <= share <= 1 for share in self.probabilities):
            raise InvalidInputError(
                "probabilities must each lie from 0 to 1", field="probabilities"
            )

    def describe(self, values: Floats) -> Distribution:
        return describe(values, self.level, self.probabilities)


@dataclass(frozen=True, kw_only=True)
class Cash:
    """Money received less money paid."""

    distribution: Distribution
    value_at_risk: float  # the loss that only the bad days exceed
    expected_shortfall: float  # the mean loss on the bad days
    loss_probability: float

    @classmethod
    def of(cls, cash: Floats, levels: Levels) -> Self:
        weights = tail_weights(cash, levels.risk_level)
        return cls(
            distribution=levels.describe(cash),
            value_at_risk=0.0 - float(cash[weights > 0].max()),
            expected_shortfall=0.0 - float(weights @ cash),
            loss_probability=float((cash < 0).mean()),
        )


def tail_weights(cash: Floats, risk_level: float) -> Floats:
    """(draws,) weights, summing to 1, on the worst draws. The last of those may count in part."""
    count = round((1 - risk_level) * len(cash), 9) or 1
    weights = np.empty(len(cash))
    weights[cash.argsort()] = (count - np.arange(len(cash))).clip(0, 1) / count
    return weights
