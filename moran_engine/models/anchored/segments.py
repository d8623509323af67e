"""The shape of a curve between its anchors, as particles.

Each segment is the paper's model in small: its two anchors play L and R, and its particles are
the quantities at the levels between them, scaled to [0, 1]. New atoms come from the same
segment's particles in recent curves, in place of a Beta law. A sample from a Polya urn is again
one, with the same theta, so segments with more or fewer particles share their parameters.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from moran_engine.arrays import Floats, Ints
from moran_engine.compiling import kernel
from moran_engine.models.sampling import Checkpoint
from moran_engine.particles.checks import checked_concentration, checked_vector
from moran_engine.particles.kernels.bits import STRIDE, bits_at, high_product
from moran_engine.particles.kernels.urn import new_urn, refill, thin

_STEPS_AT_ONCE = 2_000_000  # of single particles, between two checkpoints


@kernel("f8[:, ::1](f8[:, :], i8[::1])")
def to_particles(rows: Floats, places: Ints) -> Floats:
    """(days, levels) particles of rising quantities whose anchors are at `places`; 0 at those.

    A day without bids in a segment has no shape of its own there, and takes the one before it. If
    no day has any, an even shape commits to nothing.
    """
    particles = np.zeros(rows.shape)
    for segment in range(len(places) - 1):
        first, end, source = places[segment], places[segment + 1], 0
        while source < len(rows) - 1 and rows[source, end] <= rows[source, first]:
            source += 1
        for day in range(len(rows)):
            source = day if rows[day, end] > rows[day, first] else source
            low, size = rows[source, first], rows[source, end] - rows[source, first]
            for level in range(first, end):
                even = (level - first) / (end - first)
                particles[day, level] = (rows[source, level] - low) / size if size > 0 else even
    return particles


def moved_on(
    recent: Floats,
    places: Ints,
    eta: Mapping[str, Floats],
    horizon: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> Floats:
    """(samples of eta, levels) the last of the (days, levels) `recent` particles, days later."""
    theta, p = checked_concentration("theta", eta["theta"]), checked_vector("p", eta["p"], 0, 1)
    seeds, shapes = rng.bit_generator.random_raw(len(p)), np.zeros((len(p), recent.shape[1]))
    at_once = max(_STEPS_AT_ONCE // (horizon * recent.shape[1]), 1)
    for first in range(0, len(p), at_once):
        checkpoint()
        rows = slice(first, first + at_once)
        move_particles(recent, places, theta[rows], p[rows], horizon, seeds[rows], shapes[rows])
    return shapes


@kernel("void(f8[:, ::1], i8[::1], f8[::1], f8[::1], i8, u8[::1], f8[:, ::1])")
def move_particles(
    recent: Floats,
    places: Ints,
    theta: Floats,
    p: Floats,
    steps: int,
    seeds: NDArray[np.uint64],
    shapes: Floats,
) -> None:
    """Particles share few atoms, so only those are placed in order, each with its count."""
    counters = seeds.copy()
    for segment in range(len(places) - 1):
        first, end = places[segment] + 1, places[segment + 1]
        n, table = end - first, recent[:, first:end].copy().ravel()
        urn = new_urn(n, n * (steps + 1))
        counts, labels = np.zeros(len(urn), np.uint32), np.empty(n + 1, np.uint32)
        atoms, sizes, marks = np.empty(n), np.empty(n, np.uint32), np.empty(n + 1)
        for row in range(len(shapes)):
            for i in range(n):
                urn[i], marks[i] = i, 0.0
            unused, counter = np.uint64(2 * n), counters[row]
            for _ in range(steps):
                kept, counter = thin(urn, n, p[row], counter)
                unused, counter = refill(urn, n, kept, theta[row], unused, counter)
            distinct = 0
            for i in range(n):
                labels[distinct] = label = urn[i]
                distinct += counts[label] == 0
                counts[label] += 1
            for i in range(distinct):
                label, counter = labels[i], counter + STRIDE
                drawn = np.int64(high_product(bits_at(counter), np.uint64(len(table))))
                atoms[i] = table[len(table) - n + label if label < n else drawn]
                sizes[i], counts[label] = counts[label], 0
            counters[row] = counter
            for i in range(distinct):
                lower = np.uint64(0)
                for other in range(distinct):
                    lower += np.uint64(sizes[other]) if atoms[other] < atoms[i] else np.uint64(0)
                marks[lower] = atoms[i]
            value, shape = 0.0, shapes[row, first:end]
            for i in range(n):
                shape[i] = value = marks[i] if marks[i] > value else value
