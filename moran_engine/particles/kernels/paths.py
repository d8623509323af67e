"""Kernels that return the particles themselves."""

import numpy as np
from numpy.typing import NDArray

from moran_engine.arrays import Floats
from moran_engine.compiling import kernel
from moran_engine.particles.kernels.urn import Labels, new_urn, refill, thin


@kernel("i8(u4[:, ::1], f8, f8, u8)")
def label_path(path: Labels, theta: float, p: float, counter: np.uint64) -> int:
    """Fill `path` (steps, n) with labels, starting from an empty urn. Returns the atoms born."""
    steps, n = path.shape
    urn = new_urn(n, path.size)
    kept, unused = np.uint64(0), np.uint64(n)
    for step in range(steps):
        unused, counter = refill(urn, n, kept, theta, unused, counter)
        for i in range(n):
            path[step, i] = urn[i]
        kept, counter = thin(urn, n, p, counter)
    return int(np.int64(unused) - n)


@kernel("Tuple((u4[:, ::1], i8[::1]))(i8, f8[::1], f8[::1], i8, u8[::1])")
def label_continuations(
    n: int, theta: Floats, p: Floats, steps: int, seeds: NDArray[np.uint64]
) -> tuple[Labels, NDArray[np.int64]]:
    """Continue n particles D times: labels (D, n), and the new atoms alive in each row (D,).

    Labels below n are starting particles. New atoms count up from n, row after row.
    """
    ends = np.empty((theta.size, n), np.uint32)
    born = np.empty(theta.size, np.int64)
    urn = new_urn(n, n * (steps + 1))
    # Final labels only grow, so an entry left by an earlier row is known by being too small.
    final = np.zeros(urn.size, np.uint32)
    total = n
    for row in range(theta.size):
        for i in range(n):
            urn[i] = i
        unused, counter = np.uint64(2 * n), seeds[row]
        for _ in range(steps):
            kept, counter = thin(urn, n, p[row], counter)
            unused, counter = refill(urn, n, kept, theta[row], unused, counter)
        first = total
        for i in range(n):
            label = urn[i]
            known = np.int64(final[label])
            unseen = (label >= n) & (known < first)
            known = np.int64(total) if unseen else known
            final[label] = known
            ends[row, i] = known if label >= n else np.int64(label)
            total += unseen
        born[row] = total - first
    return ends, born
