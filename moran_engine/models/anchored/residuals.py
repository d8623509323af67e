"""One period's past errors at a horizon, by date, made ready to stand for the target day's.

A past day's errors are kept whole, all anchors of both sides together, which keeps every
dependence between them. They are centred, and rescaled from the volatility of their day to today's.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.models.anchored.outlook import Outlook
from moran_engine.models.anchored.pairs import Pairs
from moran_engine.models.anchored.smoothing import recency, trailing_mean

_MEMORY = 180.0
_SAME_DAY_TYPE_WEIGHT = 3.0
_VOLATILITY_MEMORY = 14.0
_VOLATILITY_SHARE = 0.5  # the recent volatility's, against the long run's
_VOLATILITY_WARM_UP = 5
_DRIFT_DAYS = 180.0  # a drift may last for months, not for years: see `_james_stein_weight`


@dataclass(frozen=True, eq=False, kw_only=True)
class Residuals:
    errors: Floats  # (pairs, blocks, anchors)
    levels: Floats  # (pairs, blocks) their part near the usual price
    dates: Ints  # (pairs,) as in `Outlook`, and so is `alike`
    alike: Mask  # (pairs,)
    drift: Floats  # (blocks, anchors) the part of their mean that is to be expected again
    count: float  # what the weighted errors are worth as equal ones
    independent: float  # and as independent ones
    extrapolation: float  # a factor for a horizon longer than the history can show

    @classmethod
    def of(cls, outlook: Outlook) -> Self:
        near, pairs, level, alike = outlook.near, outlook.pairs, outlook.levels, outlook.alike
        weights = date_weights(alike)
        count = 1 / float(weights @ weights)
        independent = count / np.sqrt(pairs.lag)  # errors of overlapping horizons are alike

        # The error where the market cleared then is the one to expect where it clears now.
        errors = outlook.errors + (level - outlook.errors @ near[-1])[..., None]
        errors *= _volatility_ratio(level, weights, pairs)[..., None]
        mean = np.tensordot(weights, errors, 1)
        errors -= mean
        levels = errors @ near[-1]
        noise = weights @ np.square(levels) / independent
        if outlook.extrapolated.any():
            errors += _extrapolation_errors(outlook.extrapolated, near[-1], levels[:, 0], weights)
        return cls(
            errors=errors,
            levels=levels,
            dates=outlook.dates,
            alike=alike,
            drift=_james_stein_weight(mean @ near[-1], noise, len(near))[:, None] * mean,
            count=count,
            independent=independent,
            extrapolation=np.sqrt(pairs.horizon / pairs.lag),
        )


def date_weights(alike: Mask) -> Floats:
    """(dates,) chances of rising dates: more for recent ones, and for those like the target."""
    weights = recency(len(alike), _MEMORY) * np.where(alike, _SAME_DAY_TYPE_WEIGHT, 1)
    return np.asarray(weights / weights.sum())


def _volatility_ratio(level: Floats, weights: Floats, pairs: Pairs) -> Floats:
    """(pairs, blocks) today's volatility over the one that was known at each past origin."""
    usual = weights @ np.abs(level)
    recent = trailing_mean(np.abs(level), pairs.targets, _VOLATILITY_MEMORY)
    volatility = _VOLATILITY_SHARE * recent + (1 - _VOLATILITY_SHARE) * usual
    known = pairs.latest_known[:-1]
    then = np.where(known[:, None] >= _VOLATILITY_WARM_UP, volatility[known], usual)
    return np.asarray(np.divide(volatility[-1], then, out=np.ones_like(then), where=then > 0))


def _extrapolation_errors(effect: Floats, near: Floats, level: Floats, weights: Floats) -> Floats:
    """(pairs, blocks, anchors) errors of an effect that no past day has shown: as large as it is.

    They go the way of each day's own error, and at most cancel the effect. So an interval holds
    the one that the covariates give at the edge of their past, however flat the curves turn.
    """
    spread = np.sqrt(weights @ np.square(level))
    standard = level / spread if spread > 0 else np.resize([-1.0, 1.0], len(level))
    shares = np.maximum(standard * np.copysign(1, effect[0] @ near), -1)
    return np.asarray(np.multiply.outer(shares, effect))


def _james_stein_weight(mean: Floats, noise: Floats, days: int) -> Floats:
    """The share of a mean error that is more than noise, by James and Stein's rule.

    Prices do not trend for ever, so the longer the history, the more evidence a drift needs.
    """
    signal = np.maximum(mean**2 - days / _DRIFT_DAYS * noise, 0)
    return np.asarray(signal / np.where(signal > 0, mean**2, 1))
