"""Quantiles of draws, cheap enough for a caller's inner loop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.errors import InvalidInputError


@dataclass(frozen=True)
class Distribution:
    """A mean, a median, a central interval, and any further quantiles that were asked for."""

    mean: float
    median: float
    lower: float
    upper: float
    quantiles: tuple[float, ...] = ()


def require_level(name: str, level: float) -> None:
    if not 0 < level < 1:
        raise InvalidInputError(
            f"{name} is {level:g}, but must lie between 0 and 1, such as 0.95", field=name
        )


def describe(values: Floats, level: float, probabilities: Sequence[float] = ()) -> Distribution:
    """Summarise one or more finite values."""
    return _of_sorted(np.sort(values), level, probabilities)


def describe_trades(
    values: Floats, level: float, probabilities: Sequence[float] = ()
) -> Distribution | None:
    """Summarise the draws that trade; NaN marks the others. None if there are none."""
    ordered = np.sort(values)  # NaN goes last
    if len(ordered) and math.isnan(ordered.item(-1)):
        ordered = ordered[: ordered.searchsorted(np.nan)]
    return _of_sorted(ordered, level, probabilities) if len(ordered) else None


def _of_sorted(ordered: Floats, level: float, probabilities: Sequence[float]) -> Distribution:
    mean = float(np.add.reduce(ordered)) / len(ordered)
    return Distribution(
        # Rounding must not move the mean of equal values off that value.
        min(max(mean, ordered.item(0)), ordered.item(-1)),
        _quantile(ordered, 0.5),
        _quantile(ordered, (1 - level) / 2),
        _quantile(ordered, (1 + level) / 2),
        tuple([_quantile(ordered, share) for share in probabilities]),
    )


def _quantile(ordered: Floats, share: float) -> float:
    """NumPy's default quantile, without its overhead of some 50 microseconds a call."""
    place = share * (len(ordered) - 1)
    below = int(place)
    low: float = ordered.item(below)
    high: float = ordered.item(min(below + 1, len(ordered) - 1))
    return low + (high - low) * (place - below)
