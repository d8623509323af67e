"""Names for the array types that cross module borders, and quick quantiles of small arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def quantiles(values: Floats, levels: ArrayLike) -> Floats:
    """As `np.quantile` of finite (count,) values, which spends ten times as long on its options."""
    places = np.multiply(levels, len(values) - 1)
    return np.asarray(np.interp(places, np.arange(len(values)), np.sort(values)))


def nearest_quantiles(values: Floats, shares: ArrayLike) -> Floats:
    """As `np.quantile` with the method "nearest", in a tenth of its time."""
    return np.sort(values)[np.rint(np.multiply(shares, len(values) - 1)).astype(np.int64)]
