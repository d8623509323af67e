"""What a fit learns of a market besides its particles, and the priors that carry a short history.

| `price_share`          | the part of a change in the price that comes from repricing     |
| `reversion`            | the part of a day's departure from the usual that is soon gone  |
| `volatility_share`     | the weight of recent volatility, against that of the long run   |
| `volatility_half_life` | the days after which a past error counts half in the recent one |
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.models.protocol import Samples

SAMPLES = 1000
HALF_LIVES = np.array([3.0, 6.0, 12.0, 24.0])  # the prior's range, evenly in logarithms


def from_prior(count: int, rng: np.random.Generator) -> dict[str, Floats]:
    shortest, longest = HALF_LIVES[[0, -1]]
    return {
        "price_share": rng.beta(1, 3, count),
        "reversion": rng.beta(4, 5, count),
        "volatility_share": rng.beta(4, 1, count),
        "volatility_half_life": shortest * (longest / shortest) ** rng.beta(2, 2, count),
    }


def or_prior(learnt: Samples) -> Samples:
    return learnt or _prior_samples()


@dataclass(frozen=True)
class Means:
    """The posterior means, at which a forecast's regressions are made."""

    price_share: float
    reversion: float
    volatility_share: float
    volatility_half_life: float

    @classmethod
    def of(cls, learnt: Samples) -> Self:
        return cls(**{name: float(values.mean()) for name, values in or_prior(learnt).items()})


@cache
def _prior_samples() -> Mapping[str, Floats]:
    return from_prior(SAMPLES, np.random.default_rng(0))
