"""Random paths that drive the made-up markets."""

import numpy as np

from moran_engine.arrays import Floats


def wander(rng: np.random.Generator, length: int, memory: float, shock: float) -> Floats:
    """An AR(1) path around zero."""
    path = rng.normal(0, shock, length)
    for step in range(1, length):
        path[step] += memory * path[step - 1]
    return path
