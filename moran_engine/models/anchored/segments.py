"""The shape of a curve between its anchors, as particles.

Each segment is the paper's model in small: its two anchors play L and R, and its particles are
the quantities at the levels between them, scaled to [0, 1]. New atoms come from the same
segment's particles in recent curves, in place of a Beta law. A sample from a Polya urn is again
one, with the same theta, so segments with more or fewer particles share their parameters.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.auction import Side
from moran_engine.auction.curves import rising
from moran_engine.models.sampling import Checkpoint, child_seed
from moran_engine.particles.checks import checked_concentration, checked_vector
from moran_engine.particles.kernels.compiling import kernel
from moran_engine.particles.process import continued, from_table

MEMORY = 14  # days whose particles make the base measure


def to_particles(rows: Floats) -> Floats:
    """(days, n) particles, of one segment's (days, n + 2) rising quantities.

    A day without bids there has no shape of its own, and takes the one before it. If no day has
    any, an even shape commits to nothing.
    """
    bid, n = np.flatnonzero(rows[:, -1] > rows[:, 0]), rows.shape[1] - 2
    if not len(bid):
        return np.tile(np.arange(1, n + 1) / (n + 1), (len(rows), 1))
    if len(bid) < len(rows):
        rows = rows[bid[(bid.searchsorted(np.arange(len(rows)), "right") - 1).clip(0)]]
    return np.asarray((rows[:, 1:-1] - rows[:, :1]) / (rows[:, -1:] - rows[:, :1]))


def split(rows: Floats, places: Ints, side: Side) -> list[Floats]:
    """Views of each segment of (rows, levels) curves, with its anchors; all rise in quantity."""
    parts = [rising(rows[:, first : last + 1], side) for first, last in pairwise(places.tolist())]
    return parts if side == Side.SUPPLY else parts[::-1]


def draw_between(
    recent: Sequence[Floats],
    anchors: Floats,
    eta: Mapping[str, Floats],
    horizon: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
    out: Sequence[Floats],
) -> None:
    """Move the last of the `recent` curves on, and pass it through each row of (draws, anchors)
    rising `anchors`, into `out`. Both of those are split into segments."""
    theta, p = checked_concentration("theta", eta["theta"]), checked_vector("p", eta["p"], 0, 1)
    for segment, (rows, drawn) in enumerate(zip(recent, out, strict=True)):
        checkpoint()
        days = to_particles(rows)
        new_atoms = partial(from_table, days.ravel())
        moved = continued(days[-1], theta, p, horizon, new_atoms, child_seed(rng))
        scale_between(moved, anchors[:, segment], anchors[:, segment + 1], drawn)


@kernel("void(f8[:, ::1], f8[:], f8[:], f8[:, :])")
def scale_between(particles: Floats, lows: Floats, highs: Floats, out: Floats) -> None:
    draws, n = particles.shape
    for draw in range(draws):
        low, high = lows[draw], highs[draw]
        out[draw, 0], out[draw, n + 1] = low, high
        for i in range(n):
            out[draw, 1 + i] = min(low + (high - low) * particles[draw, i], high)
