"""How a series returns to its usual values: the prior for every regression on its past.

Once the known effects are taken out, tomorrow is a weighted mean of today and of four trailing
means, short and long. Each takes the share 1 - r of the weight that those before it have left, and
the longest takes the rest. So a reversion r of 0 is a random walk, and one of 1 is white noise.

A pull is the distance from today to one of those means.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction.calendar import Timeline
from moran_engine.models.anchored.effects import Effects
from moran_engine.models.anchored.pairs import Pairs
from moran_engine.models.anchored.series import AnchorSeries
from moran_engine.models.anchored.smoothing import centred_mean, trailing_mean

_HALF_LIVES = np.array([1.0, 4.0, 16.0, 64.0])
_GAINS = np.append(1.0, 1 - 0.5 ** (1 / _HALF_LIVES))  # of a new day in itself and in each mean
_ANNUAL_SHARE = 0.2  # of last year's move over the same weeks, at a long horizon
_ANNUAL_ONSET = 2.0  # the horizon at which half of that counts


def pull_weights(reversion: float, horizon: int) -> Floats:
    """(means,) the share of each of today's pulls that is expected to act within the horizon."""
    return np.asarray(np.linalg.matrix_power(_step(reversion), horizon)[0, 1:])


def error_growth(reversion: float, horizon: int) -> float:
    """The standard deviation of the error at a horizon, over that of one day."""
    step, response, variance = _step(reversion), _GAINS, 0.0
    for _ in range(horizon):
        variance, response = variance + response[0] ** 2, step @ response
    return float(np.sqrt(variance))


def _step(reversion: float) -> Floats:
    """The matrix that takes today and its means one day on."""
    left = reversion ** np.arange(len(_GAINS))
    return np.asarray(np.diag(1 - _GAINS) + np.outer(_GAINS, -np.diff(left, append=0)))


@dataclass(frozen=True, eq=False)
class Pulls:
    """A series, taken apart into its known effects and the pulls on the rest."""

    series: AnchorSeries
    effects: Effects
    known: Floats  # (days + 1, columns) the effects
    columns: Floats  # (means, days, columns)
    levels: Floats  # (means, days, parts)
    units: Floats  # (parts,) the usual size of the shortest pull on each level

    @classmethod
    def of(cls, series: AnchorSeries) -> Self:
        effects = Effects.of(series)
        known = effects.table
        rest = series.values - known[:-1]
        columns = np.stack([trailing_mean(rest, series.steps, life) for life in _HALF_LIVES])
        columns -= rest
        levels = series.levels(columns)
        sizes = np.abs(levels[0]).mean(axis=0)
        rounding = 1e-9 * np.abs(series.levels(series.values[-1:], slice(-1, None))[0]) + 1e-12
        return cls(series, effects, known, columns, levels, np.maximum(sizes, rounding))

    def expected(self, pairs: Pairs, reversion: float) -> Floats:
        """(pairs + 1, columns) by the prior alone; the last row is the target's."""
        pulled = np.tensordot(pull_weights(reversion, pairs.lag), self.columns, 1)
        pulled[-1] = pull_weights(reversion, pairs.horizon) @ self.columns[:, -1]
        rest = self.series.values - self.known[:-1]
        moved = (rest + pulled)[pairs.origins] + _annual_move(rest, self.series.timeline, pairs)
        return np.asarray(moved + self.known[np.append(pairs.targets, len(rest))])

    def daily_errors(self, reversion: float) -> Floats:
        """(days, parts) the size of each level's error one day on, in `units`.

        The first day has the mean of the others.
        """
        series = self.series
        changes = series.levels(np.diff(series.values - self.known[:-1], axis=0), slice(-1))
        pulled = np.tensordot(pull_weights(reversion, 1), self.levels[:, :-1], 1)
        sizes = np.abs(changes - pulled) / self.units
        return np.vstack((sizes.mean(axis=0), sizes))


def _annual_move(values: Floats, timeline: Timeline, pairs: Pairs) -> Floats | float:
    """(pairs + 1, columns): a share of the smoothed move that followed 52 weeks earlier."""
    steps, week, then = timeline.steps[:-1], timeline.week, timeline.year_before[pairs.origins]
    lag = min(pairs.lag, 52 * week)  # a year back, a longer horizon would end after the origin
    origin, target = steps.searchsorted(then), steps.searchsorted(then + lag)
    seen = (origin > 3 * week) & (steps[target] - then <= lag + week)
    if not seen.any():
        return 0.0
    move = centred_mean(values, steps, 10.0)[target] - trailing_mean(values, steps, 16.0)[origin]
    return np.asarray(_ANNUAL_SHARE * (1 - 0.5 ** (lag / _ANNUAL_ONSET)) * seen[:, None] * move)
