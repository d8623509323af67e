"""The joint prior, on the parameters' own scale and on an unbounded one.

SMC proposes unbounded points: the log of a gamma parameter, the logit of a uniform one.
"""

import math
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats, Mask
from moran_engine.inference.settings import PARAMETERS, Gamma, Priors, Uniform

_LARGEST_LOG = 200.0


@dataclass(frozen=True)
class JointPrior:
    """Independent laws, by parameter. A gamma law for p is cut off at 1."""

    laws: dict[str, Gamma | Uniform]

    @classmethod
    def of(cls, priors: Priors) -> "JointPrior":
        return cls({name: law for name in PARAMETERS if (law := getattr(priors, name))})

    def bounds(self) -> list[tuple[float, float]]:
        """Each parameter's support."""
        return [
            (law.low, law.high) if isinstance(law, Uniform) else (0, 1 if name == "p" else math.inf)
            for name, law in self.laws.items()
        ]

    def log_kernel(self, values: list[float]) -> float:
        """The log density, less its constant, of one vector of parameters inside the support."""
        return sum(
            (law.shape - 1) * math.log(value) - law.rate * value
            for law, value in zip(self.laws.values(), values, strict=True)
            if isinstance(law, Gamma)
        )

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Unbounded points (count, d) of the uncut laws."""
        return np.column_stack([_draw(law, rng, count) for law in self.laws.values()])

    def log_density(self, points: Floats) -> Floats:
        """The log density (B,) of `draw`."""
        terms = [_log_density(law, x) for law, x in zip(self.laws.values(), points.T, strict=True)]
        total: Floats = np.sum(terms, axis=0)
        return total

    def allows(self, points: Floats) -> Mask:
        """Which unbounded points (B, d) the cut leaves."""
        return (points[:, 1] <= 0) | isinstance(self.laws["p"], Uniform)

    def parameters(self, points: Floats) -> Floats:
        """Unbounded points (B, d) to parameters (B, d)."""
        return np.column_stack(
            [_bounded(law, x) for law, x in zip(self.laws.values(), points.T, strict=True)]
        )


def _exp(x: Floats) -> Floats:
    held: Floats = x.clip(-_LARGEST_LOG, _LARGEST_LOG)
    return np.exp(held)


def _draw(law: Gamma | Uniform, rng: np.random.Generator, count: int) -> Floats:
    if isinstance(law, Uniform):
        return rng.logistic(size=count)
    # G(a) = G(a + 1) U^(1/a), in logs, because draws with a small shape underflow.
    larger = rng.gamma(law.shape + 1, 1 / law.rate, count)
    return np.log(larger) - rng.exponential(1 / law.shape, count)


def _log_density(law: Gamma | Uniform, x: Floats) -> Floats:
    if isinstance(law, Uniform):
        logistic: Floats = -np.abs(x) - 2 * np.log1p(np.exp(-np.abs(x)))
        return logistic
    return law.shape * (x + math.log(law.rate)) - law.rate * _exp(x) - math.lgamma(law.shape)


def _bounded(law: Gamma | Uniform, x: Floats) -> Floats:
    if isinstance(law, Uniform):
        return np.minimum(law.low + (law.high - law.low) / (1 + _exp(-x)), law.high)
    return _exp(x)
