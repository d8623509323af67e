"""Checks at the border of the kernels, which would read or write out of bounds on bad input."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from moran_engine.arrays import Floats
from moran_engine.errors import InvalidInputError

# Beyond these a concentration acts as 0 or infinity would. Within them n + theta fits 32 bits.
SMALLEST, LARGEST = 1e-100, 1e9
_MOST_LABELS = 2**31


def checked_count(name: str, value: object, low: int) -> int:
    if not (isinstance(value, Integral) and int(value) >= low):
        raise InvalidInputError(
            f"{name} must be a whole number of at least {low}, not {value!r}", field=name
        )
    return int(value)


def checked_vector(name: str, values: ArrayLike, low: float, high: float) -> Floats:
    """A contiguous, writable copy (D,) of finite values from low to high."""
    vector = np.array(values, dtype=np.float64, order="C", ndmin=1)
    if vector.ndim != 1 or not vector.size:
        raise InvalidInputError(
            f"{name} must be a vector with values, not of shape {vector.shape}", field=name
        )
    right = np.isfinite(vector) & (vector >= low) & (vector <= high)
    if not right.all():
        at = int(np.argmin(right))
        raise InvalidInputError(
            f"{name} must be finite and from {low:g} to {high:g}, but holds {vector[at]} at {at}",
            field=name,
        )
    return vector


def checked_concentration(name: str, values: ArrayLike) -> Floats:
    """theta, alpha or beta (D,), held to the range in which the kernels are exact."""
    return checked_vector(name, values, 0.0, np.inf).clip(SMALLEST, LARGEST)


def check_labels_suffice(name: str, particles: int) -> None:
    if particles >= _MOST_LABELS:
        raise InvalidInputError(
            f"{name} must be below {_MOST_LABELS:,}, not {particles:,}", field=name
        )
