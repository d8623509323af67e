"""One day of the process, on integer labels: binomial renewal, then the Polya urn.

A particle is the label of its atom. Where atoms lie plays no part in the dynamics, so callers
draw locations afterwards, and only those they need. Unsigned indices spare numba's test for
negative ones, and the loops avoid branches, which random draws would mispredict.
"""

import numpy as np
from numpy.typing import NDArray

from moran_engine.particles.kernels.compiling import inlined
from moran_engine.particles.kernels.generator import GOLDEN, HALF, LOW_HALF, ONE, bits_at

Labels = NDArray[np.uint32]


@inlined
def thin(particles: Labels, p: float, counter: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Drop each particle with chance p and move the rest to the front: (kept, counter).

    Independent coins are the paper's binomial count of indices chosen without replacement.
    """
    n = np.uint64(particles.size)
    cutoff = np.uint64(p * 2.0**32)
    kept = np.uint64(0)
    for pair in range(n >> ONE):
        counter += GOLDEN
        bits = bits_at(counter)
        first = np.uint64(pair) << ONE
        particles[kept] = particles[first]
        kept += np.uint64((bits >> HALF) >= cutoff)
        particles[kept] = particles[first + ONE]
        kept += np.uint64((bits & LOW_HALF) >= cutoff)
    if n & ONE:
        counter += GOLDEN
        particles[kept] = particles[n - ONE]
        kept += np.uint64((bits_at(counter) >> HALF) >= cutoff)
    return kept, counter


@inlined
def refill(
    particles: Labels,
    kept: np.uint64,
    theta: float,
    labels: Labels,
    used: np.uint64,
    counter: np.uint64,
) -> tuple[np.uint64, np.uint64]:
    """Draw the particles from `kept` on from the urn: (used, counter).

    With k particles in the urn, a point falls uniformly on [0, k + theta). Below k it names the
    particle to copy; otherwise the particle is a new atom and takes the next of `labels`.
    """
    mass = np.float64(kept) + theta
    for k in range(kept, np.uint64(particles.size)):
        counter += GOLDEN
        uniform = np.int64(bits_at(counter) >> np.uint64(11)) * 2.0**-53
        source = np.uint64(np.int64(uniform * mass))
        fresh = source >= np.uint64(k)
        copied, new = particles[min(source, np.uint64(k))], labels[used]
        particles[k] = new if fresh else copied
        used += np.uint64(fresh)
        mass += 1.0
    return used, counter
