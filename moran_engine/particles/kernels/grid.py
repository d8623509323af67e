"""The grid on which curves are compared: the midpoints of 500 equal parts of [0, 1].

Midpoints keep the summaries blind to whether an atom is at 0 or 1 exactly or merely rounds to it.
"""

import numpy as np

from moran_engine.arrays import Floats, Ints

GRID_POINTS = 500
GRID: Floats = (np.arange(GRID_POINTS) + 0.5) / GRID_POINTS


def cells_of(particles: Floats) -> Ints:
    """The first grid point at or above each particle; GRID_POINTS for those past the last."""
    return np.searchsorted(GRID, particles)
