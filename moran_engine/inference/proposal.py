"""SMC's proposal: a multivariate Student law fitted to the weighted population.

Its tails are heavier than those of any prior on the unbounded scale, which bounds the weights.
"""

import math
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats

_FREEDOM = 10.0
_WIDENING = 1.2


@dataclass(frozen=True)
class Student:
    """Centre (d,), and the Cholesky factor (d, d) of the scale matrix with its inverse."""

    centre: Floats
    factor: Floats
    whitening: Floats

    @classmethod
    def fitted(cls, points: Floats, weights: Floats) -> "Student":
        """The proposal for the next generation, from accepted points (B, d) and their weights.

        The best proposal is not the posterior but prior times the root of the chance of
        acceptance, which is the fixed point of fitting to squared weights. A share of the plain
        weights keeps a few heavy points from flattening the covariance.
        """
        plain = weights / weights.sum()
        weights = 0.2 * plain + 0.8 * plain**2 / (plain**2).sum()
        centre = np.einsum("b,bi->i", weights, points)
        offsets = points - centre
        scale = _WIDENING * np.einsum("b,bi,bj->ij", weights, offsets, offsets)
        scale += np.diag(1e-6 * scale.diagonal() + 1e-24)
        factor = np.linalg.cholesky(scale).astype(np.float64)
        return cls(centre, factor, np.linalg.inv(factor).astype(np.float64))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Points (count, d)."""
        normal = rng.standard_normal((count, self.centre.size))
        radial = np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (count, 1)))
        points: Floats = self.centre + radial * np.einsum("ij,bj->bi", self.factor, normal)
        return points

    def log_density(self, points: Floats) -> Floats:
        """(B,) at points (B, d)."""
        d = self.centre.size
        # einsum, here and above, keeps BLAS and its threads out of a fit.
        white = np.einsum("ij,jb->ib", self.whitening, (points - self.centre).T.copy())
        constant = (
            math.lgamma((_FREEDOM + d) / 2)
            - math.lgamma(_FREEDOM / 2)
            - d / 2 * math.log(_FREEDOM * math.pi)
            - np.log(self.factor.diagonal()).sum()
        )
        radius = np.einsum("ib,ib->b", white, white)
        density: Floats = constant - (_FREEDOM + d) / 2 * np.log(1 + radius / _FREEDOM)
        return density
