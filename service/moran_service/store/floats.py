"""Arrays at rest: little-endian float64, row by row, with no header."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from moran_engine.arrays import Floats

_LAYOUT = np.dtype("<f8")


def pack(values: ArrayLike) -> bytes:
    return np.asarray(values, _LAYOUT).tobytes()


def unpack(packed: bytes) -> Floats:
    """(values,) a read-only view of `packed`."""
    return np.frombuffer(packed, _LAYOUT)


def unpack_joined(parts: Iterable[bytes]) -> Floats:
    """(values,) a writable copy of all the parts, as compiled code needs it."""
    return np.frombuffer(bytearray().join(parts), _LAYOUT)
