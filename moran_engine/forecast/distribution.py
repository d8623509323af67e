"""Quantiles of draws, cheap enough for a caller's inner loop."""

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
    ordered = np.sort(values)
    wanted = (0.5, (1 - level) / 2, (1 + level) / 2, *probabilities)
    median, lower, upper, *quantiles = (_quantile(ordered, share) for share in wanted)
    # Rounding must not move the mean of equal values off that value.
    mean = min(max(ordered.sum() / len(ordered), ordered[0]), ordered[-1])
    return Distribution(float(mean), median, lower, upper, tuple(quantiles))


def describe_trades(
    values: Floats, level: float, probabilities: Sequence[float] = ()
) -> Distribution | None:
    """Summarise the draws that trade; NaN marks the others. None if there are none."""
    traded = values[~np.isnan(values)]
    return describe(traded, level, probabilities) if len(traded) else None


def _quantile(ordered: Floats, share: float) -> float:
    """NumPy's default quantile, without its overhead of some 50 microseconds a call."""
    place = share * (len(ordered) - 1)
    below = int(place)
    low: float = ordered.item(below)
    high: float = ordered.item(min(below + 1, len(ordered) - 1))
    return low + (high - low) * (place - below)
