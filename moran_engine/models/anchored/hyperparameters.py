"""What a fit learns of a market besides its particles, and the priors that carry a short history.

| `price_share`          | the part of a change in the price that comes from repricing     |
| `reversion`            | the part of a day's departure from the usual that is soon gone  |
| `volatility_share`     | the weight of recent volatility, against that of the long run   |
| `volatility_half_life` | the days after which a past error counts half in the recent one |
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.models.anchored.constants import Constants
from moran_engine.models.protocol import Samples


def from_prior(count: int, constants: Constants, rng: np.random.Generator) -> dict[str, Floats]:
    priors, half_lives = constants.priors, constants.volatility.recent_half_lives_days
    shortest, ratio = half_lives[0], half_lives[-1] / half_lives[0]
    return {
        "price_share": rng.beta(*priors.price_share_beta, count),
        "reversion": rng.beta(*priors.reversion_beta, count),
        "volatility_share": rng.beta(*priors.volatility_share_beta, count),
        "volatility_half_life": shortest
        * ratio ** rng.beta(*priors.volatility_half_life_beta, count),
    }


def or_prior(learnt: Samples, constants: Constants) -> Samples:
    return learnt or _prior_samples(constants)


@dataclass(frozen=True)
class Means:
    """The posterior means, at which a forecast's regressions are made."""

    price_share: float
    reversion: float
    volatility_share: float
    volatility_half_life: float

    @classmethod
    def of(cls, samples: Samples) -> Self:
        return cls(**{name: float(values.mean()) for name, values in samples.items()})


@lru_cache(maxsize=8)
def _prior_samples(constants: Constants) -> Mapping[str, Floats]:
    return from_prior(constants.learning.samples, constants, np.random.default_rng(0))
