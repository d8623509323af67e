"""The shape of a curve between its anchors, as particles.

Each segment is the paper's model in small: its two anchors play L and R, and its particles are
the quantities at the levels between them, scaled to [0, 1]. New atoms come from the same
segment's particles in recent curves, in place of a Beta law.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.models.sampling import Checkpoint, child_seed
from moran_engine.particles.checks import checked_concentration, checked_vector
from moran_engine.particles.kernels.compiling import kernel
from moran_engine.particles.process import continued, from_table

PARTICLES = 16
MEMORY = 14  # days whose particles make the base measure


def to_particles(rows: Floats, n: int) -> tuple[Floats, Floats]:
    """(segments, days, n) particles and (segments, days) widths, of (days, levels) rising rows."""
    blocks = rows[:, :-1].reshape(len(rows), -1, n + 1).transpose(1, 0, 2)
    widths = np.diff(rows[:, :: n + 1], axis=1).T
    scaled = (blocks[..., 1:] - blocks[..., :1]) / np.where(widths > 0, widths, 1)[..., None]
    # A segment without bids has no shape of its own; an even one commits to nothing.
    even = np.arange(1, n + 1) / (n + 1)
    return np.where(widths[..., None] > 0, scaled, even), widths


def draw_between(
    recent: Floats,
    anchors: Floats,
    eta: Mapping[str, Floats],
    horizon: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
    out: Floats,
) -> None:
    """Move the last of the (days, levels) `recent` curves on, and pass it through each row of
    (draws, anchors) `anchors`, into (draws, levels) `out`. Quantities rise along all three."""
    stride = (recent.shape[1] - 1) // (anchors.shape[1] - 1)
    particles, widths = to_particles(recent, stride - 1)
    theta, p = checked_concentration("theta", eta["theta"]), checked_vector("p", eta["p"], 0, 1)
    out[:, ::stride] = anchors
    for segment, (days, width) in enumerate(zip(particles, widths, strict=True)):
        checkpoint()
        shaped = days[width > 0] if width.any() else days
        new_atoms = partial(from_table, shaped.ravel())
        moved = continued(shaped[-1], theta, p, horizon, new_atoms, child_seed(rng))
        scale_between(moved, anchors, segment, out)


@kernel("void(f8[:, ::1], f8[:, :], i8, f8[:, :])")
def scale_between(particles: Floats, anchors: Floats, segment: int, out: Floats) -> None:
    draws, n = particles.shape
    first = segment * (n + 1) + 1
    for draw in range(draws):
        low, high = anchors[draw, segment], anchors[draw, segment + 1]
        for i in range(n):
            out[draw, first + i] = min(low + (high - low) * particles[draw, i], high)
