"""Randomness that all models share."""

from collections.abc import Callable, Mapping

import numpy as np

from moran_engine.arrays import Floats

# Called between pieces of long work, which it stops by raising.
Checkpoint = Callable[[], object]


def child_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))


def resample(
    samples: Mapping[str, Floats], draws: int, rng: np.random.Generator
) -> dict[str, Floats]:
    """(draws,) values of each parameter, drawn jointly."""
    rows = rng.integers(len(next(iter(samples.values()))), size=draws)
    return {name: values[rows] for name, values in samples.items()}
