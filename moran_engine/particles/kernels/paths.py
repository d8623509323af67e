"""Kernels that return the particles themselves."""

import numpy as np
from numpy.typing import NDArray

from moran_engine.arrays import Floats
from moran_engine.particles.kernels.compiling import kernel
from moran_engine.particles.kernels.urn import Labels, refill, thin


@kernel("i8(u4[:, ::1], f8, f8, u8)")
def label_path(path: Labels, theta: float, p: float, counter: np.uint64) -> int:
    """Fill `path` (steps, n) with labels, starting from an empty urn. Returns the atoms born."""
    labels = np.arange(path.size).astype(np.uint32)
    particles = np.zeros(path.shape[1], np.uint32)
    kept = used = np.uint64(0)
    for step in range(path.shape[0]):
        used, counter = refill(particles, kept, theta, labels, used, counter)
        for i in range(particles.size):
            path[step, i] = particles[i]
        kept, counter = thin(particles, p, counter)
    return int(used)


@kernel("Tuple((u4[:, ::1], i8[::1]))(i8, f8[::1], f8[::1], i8, u8[::1])")
def label_continuations(
    n: int, theta: Floats, p: Floats, steps: int, seeds: NDArray[np.uint64]
) -> tuple[Labels, NDArray[np.int64]]:
    """Continue n particles D times: labels (D, n), and the new atoms alive in each row (D,).

    Labels below n are starting particles. New atoms count up from n, row after row.
    """
    ends = np.empty((theta.size, n), np.uint32)
    born = np.empty(theta.size, np.int64)
    particles = np.empty(n, np.uint32)
    labels = np.arange(n * (steps + 1)).astype(np.uint32)
    # Final labels only grow, so an entry left by an earlier row is known by being too small.
    final = np.zeros(labels.size, np.uint32)
    total = n
    for row in range(theta.size):
        for i in range(n):
            particles[i] = i
        used, counter = np.uint64(n), seeds[row]
        for _ in range(steps):
            kept, counter = thin(particles, p[row], counter)
            used, counter = refill(particles, kept, theta[row], labels, used, counter)
        first = total
        for i in range(n):
            label = particles[i]
            known = np.int64(final[label])
            unseen = (label >= n) & (known < first)
            known = total if unseen else known
            final[label] = known
            ends[row, i] = known if label >= n else np.int64(label)
            total += unseen
        born[row] = total - first
    return ends, born
