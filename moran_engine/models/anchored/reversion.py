"""How a series returns to its usual values: the prior for every regression on its past.

Once the known effects are taken out, tomorrow is a weighted mean of today and of four trailing
means, short and long. Each takes the share 1 - r of the weight that those before it have left, and
the longest takes the rest. So a reversion r of 0 is a random walk, and one of 1 is white noise.

A pull is the distance from today to one of those means.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.models.anchored.constants import ReversionConstants
from moran_engine.models.anchored.effects import Effects
from moran_engine.models.anchored.pairs import Pairs
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.anchored.smoothing import centred_mean, trailing_mean


@lru_cache(maxsize=256)
def pull_weights(reversion: float, horizon: int, constants: ReversionConstants) -> Floats:
    """(means,) the share of each of today's pulls that is expected to act within the horizon."""
    step = _step(reversion, _gains(constants))
    return np.asarray(np.linalg.matrix_power(step, horizon)[0, 1:])


@lru_cache(maxsize=256)
def error_growth(reversion: float, horizon: int, constants: ReversionConstants) -> float:
    """The standard deviation of the error at a horizon, over that of one day."""
    gains = _gains(constants)
    step, response, variance = _step(reversion, gains), gains, 0.0
    for _ in range(horizon):
        variance, response = variance + response[0] ** 2, step @ response
    return float(np.sqrt(variance))


def _gains(constants: ReversionConstants) -> Floats:
    """(1 + means,) the weight of a new day in itself and in each mean."""
    return np.append(1.0, 1 - 0.5 ** (1 / np.array(constants.mean_half_lives_days)))


def _step(reversion: float, gains: Floats) -> Floats:
    """The matrix that takes today and its means one day on."""
    left = reversion ** np.arange(len(gains))
    return np.asarray(np.diag(1 - gains) + np.outer(gains, -np.diff(left, append=0)))


@dataclass(frozen=True, eq=False)
class Pulls:
    """A series, taken apart into its known effects and the pulls on the rest."""

    series: AnchorSeries
    effects: Effects
    known: Floats  # (days + 1, columns) the effects
    rest: Floats  # (days, columns) the values without those
    today: Floats  # (means, columns) the pulls on the last day
    levels: Floats  # (means, days, parts) those on each day's levels
    units: Floats  # (parts,) the usual size of the shortest pull on each level

    @classmethod
    def of(cls, series: AnchorSeries) -> Self:
        effects = Effects.of(series)
        known = effects.table
        rest, today, levels = series.values - known[:-1], [], []
        for half_life in series.constants.reversion.mean_half_lives_days:
            pull = trailing_mean(rest, series.steps, half_life) - rest
            today.append(pull[-1])
            levels.append(series.levels(pull))
        sizes = np.abs(levels[0]).mean(axis=0)
        rounding = 1e-9 * np.abs(series.levels(series.values[-1:], slice(-1, None))[0]) + 1e-12
        units = np.maximum(sizes, rounding)
        return cls(series, effects, known, rest, np.array(today), np.array(levels), units)

    def expected(self, pairs: Pairs, reversion: float) -> Floats:
        """(pairs + 1, columns) by the prior alone; the last row is the target's."""
        constants, rest = self.series.constants.reversion, self.rest
        weights = pull_weights(reversion, pairs.lag, constants)
        found = (1 - weights.sum()) * rest
        for half_life, weight in zip(constants.mean_half_lives_days, weights, strict=True):
            found += weight * trailing_mean(rest, self.series.steps, half_life)
        found[-1] = rest[-1] + pull_weights(reversion, pairs.horizon, constants) @ self.today
        moved = found[pairs.origins] + _annual_move(rest, self.series, pairs)
        return np.asarray(moved + self.known[np.append(pairs.targets, len(rest))])

    def daily_errors(self, reversion: float) -> Floats:
        """(days, parts) the size of each level's error one day on, in `units`.

        The first day has the mean of the others.
        """
        series = self.series
        changes = series.levels(np.diff(self.rest, axis=0), slice(-1))
        weights = pull_weights(reversion, 1, series.constants.reversion)
        pulled = np.tensordot(weights, self.levels[:, :-1], 1)
        sizes = np.abs(changes - pulled) / self.units
        return np.vstack((sizes.mean(axis=0), sizes))


def _annual_move(values: Floats, series: AnchorSeries, pairs: Pairs) -> Floats | float:
    """(pairs + 1, columns): a share of the smoothed move that followed 52 weeks earlier."""
    timeline, constants = series.timeline, series.constants.reversion
    steps, week, then = timeline.steps[:-1], timeline.week, timeline.year_before[pairs.origins]
    lag = min(pairs.lag, 52 * week)  # a year back, a longer horizon would end after the origin
    origin, target = steps.searchsorted(then), steps.searchsorted(then + lag)
    seen = origin > constants.annual_warm_up_weeks * week
    seen &= steps[target] - then <= lag + constants.annual_max_gap_weeks * week
    if not seen.any():
        return 0.0
    start = trailing_mean(values, steps, constants.annual_origin_half_life_days)[origin]
    end = centred_mean(values, steps, constants.annual_target_half_life_days)[target]
    share = constants.annual_share * (1 - 0.5 ** (lag / constants.annual_onset_days))
    return np.asarray(share * seen[:, None] * (end - start))
