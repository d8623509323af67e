"""Base measures as a summary sees them: a finite law, drawn in constant time by alias tables."""

import math

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.compiling import inlined
from moran_engine.particles.kernels.bits import LOW_HALF, high_product
from moran_engine.particles.kernels.grid import GRID
from moran_engine.particles.kernels.urn import Labels

# A Beta law this concentrated is narrower than a grid cell, and more would overflow the series.
_MOST_CONCENTRATED = 1e5


def _quadrature() -> tuple[Floats, Floats, Floats]:
    """log x, log(1 - x) and log weight, (inner cells, 3), at Gauss nodes on the logit scale.

    On that scale the Beta density is x^alpha (1 - x)^beta, which has no pole at either end.
    """
    nodes, weights = np.polynomial.legendre.leggauss(3)
    edges = np.log(GRID / (1 - GRID))[:, None]
    half = np.diff(edges, axis=0) / 2
    logits = edges[:-1] + half * (1 + nodes)
    return -np.logaddexp(0, -logits), -np.logaddexp(0, logits), np.log(half * weights)


_LOG_X, _LOG_REST, _LOG_WEIGHT = _quadrature()
_EDGE = float(GRID[0])


@inlined
def _end_cell(alpha: float, beta: float, log_norm: float) -> float:
    """The Beta mass below the first grid point, by the hypergeometric series."""
    total = term = 1.0
    k = 0
    while term > 1e-16 * total:
        term *= (alpha + beta + k) / (alpha + 1 + k) * _EDGE
        total += term
        k += 1
    log_front = alpha * math.log(_EDGE) + beta * math.log1p(-_EDGE) - math.log(alpha)
    return total * math.exp(log_front + log_norm)


@inlined
def fill_beta_masses(masses: Floats, alpha: float, beta: float) -> None:
    """The chance that a Beta draw falls in each cell of the grid."""
    shrink = min(1.0, _MOST_CONCENTRATED / (alpha + beta))
    alpha, beta = alpha * shrink, beta * shrink
    log_norm = math.lgamma(alpha + beta) - math.lgamma(alpha) - math.lgamma(beta)
    masses[0] = _end_cell(alpha, beta, log_norm)
    masses[-1] = _end_cell(beta, alpha, log_norm)
    for cell in range(masses.size - 2):
        mass = 0.0
        for node in range(3):
            log_density = alpha * _LOG_X[cell, node] + beta * _LOG_REST[cell, node] + log_norm
            mass += math.exp(log_density + _LOG_WEIGHT[cell, node])
        masses[cell + 1] = mass


@inlined
def make_alias_table(masses: Floats, aliases: Labels) -> None:
    """Vose's method. Turns `masses` into the chance that each outcome stands, not its alias."""
    size = masses.size
    scale = size / masses.sum()
    queue = np.empty(size, np.uint32)  # light outcomes from the left, heavy ones from the right
    light, heavy = 0, size
    for outcome in range(size):
        masses[outcome] *= scale
        aliases[outcome] = outcome
        if masses[outcome] < 1:
            queue[light] = outcome
            light += 1
        else:
            heavy -= 1
            queue[heavy] = outcome
    light = 0
    while light < heavy < size:
        donor = queue[heavy]
        aliases[queue[light]] = donor
        masses[donor] -= 1 - masses[queue[light]]
        heavy += masses[donor] < 1
        light += 1


@inlined
def draw_outcome(chances: Floats, aliases: Labels, bits: np.uint64) -> np.uint32:
    outcome = high_product(bits, np.uint64(chances.size))
    alias: np.uint32 = aliases[outcome]
    stands = np.int64(bits & LOW_HALF) * 2.0**-32 < chances[outcome]
    return np.uint32(outcome) if stands else alias
