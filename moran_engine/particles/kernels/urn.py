"""One day of the process, on integer labels: binomial renewal, then the Polya urn.

A particle is the label of its atom. Where atoms lie plays no part in the dynamics, so callers
draw locations afterwards, and only those they need.

An urn is one array: n particles, then a supply of labels for new atoms. A copy and a new atom
are then the same load from different places, which leaves no branch for random draws to
mispredict. Indices are unsigned to spare numba's test for negative ones.
"""

import numpy as np
from numpy.typing import NDArray

from moran_engine.compiling import inlined
from moran_engine.particles.kernels.bits import HALF, LOW_HALF, ONE, STRIDE, bits_at, high_product

Labels = NDArray[np.uint32]


@inlined
def new_urn(n: int, supply: int) -> Labels:
    """Room for n particles, and the labels from 0 up to `supply`."""
    urn = np.zeros(n + supply, np.uint32)
    for label in range(supply):
        urn[n + label] = label
    return urn


@inlined
def thin(urn: Labels, n: int, p: float, counter: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Drop each particle with chance p and move the rest to the front: (kept, counter).

    Independent coins are the paper's binomial count of indices chosen without replacement.
    """
    cutoff = np.uint64(p * 2.0**32)
    kept = np.uint64(0)
    for pair in range(n >> 1):
        counter += STRIDE
        bits = bits_at(counter)
        first = np.uint64(pair) << ONE
        urn[kept] = urn[first]
        kept += np.uint64((bits >> HALF) >= cutoff)
        urn[kept] = urn[first + ONE]
        kept += np.uint64((bits & LOW_HALF) >= cutoff)
    if n & 1:
        counter += STRIDE
        urn[kept] = urn[n - 1]
        kept += np.uint64((bits_at(counter) >> HALF) >= cutoff)
    return kept, counter


@inlined
def refill(
    urn: Labels, n: int, kept: np.uint64, theta: float, unused: np.uint64, counter: np.uint64
) -> tuple[np.uint64, np.uint64]:
    """Draw the particles from `kept` on: (unused, counter). `unused` points into the supply.

    With k particles in the urn, a point falls uniformly on [0, k + theta). Below k it names the
    particle to copy; otherwise the particle is a new atom and takes the first unused label.
    """
    mass = (kept << HALF) + np.uint64(theta * 2.0**32)  # fixed point, with 32 binary places
    for k in range(kept, np.uint64(n)):
        counter += STRIDE
        point = high_product(bits_at(counter), mass) >> HALF
        fresh = point >= np.uint64(k)
        urn[k] = urn[unused if fresh else point]
        unused += np.uint64(fresh)
        mass += ONE << HALF
    return unused, counter
