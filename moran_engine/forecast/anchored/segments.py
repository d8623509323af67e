"""The shape of a curve between its anchors, as particles.

Each segment is the paper's model in small: its two anchors play L and R, and its particles are
the quantities at the levels between them, scaled to [0, 1]. New atoms come from the same
segment's particles in recent curves, in place of a Beta law.
"""

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.forecast.sampling import child_seed
from moran_engine.particles import AtomBase, advance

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


def stretch(
    recent: Floats,
    anchors: Floats,
    theta: Floats,
    p: Floats,
    horizon: int,
    rng: np.random.Generator,
) -> Floats:
    """Move the last of (days, levels) `recent` rising rows on, and pass it through each row of
    (draws, anchors) rising `anchors`. Gives (draws, levels)."""
    stride = (recent.shape[1] - 1) // (anchors.shape[1] - 1)
    particles, widths = to_particles(recent, stride - 1)
    rows = np.empty((len(anchors), recent.shape[1]))
    rows[:, ::stride] = anchors
    for segment, (days, width) in enumerate(zip(particles, widths, strict=True)):
        shaped = days[width > 0] if width.any() else days
        moved = advance(shaped[-1], theta, p, horizon, AtomBase(shaped.ravel()), child_seed(rng))
        low, high = anchors[:, segment, None], anchors[:, segment + 1, None]
        between = slice(segment * stride + 1, (segment + 1) * stride)
        rows[:, between] = np.minimum(low + (high - low) * moved, high)
    return rows
