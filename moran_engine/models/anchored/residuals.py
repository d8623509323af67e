"""The target day's errors, drawn from past errors at the same horizon.

A past day's errors are taken whole, all anchors of both sides together, which keeps every
dependence between them. They are rescaled from the volatility of their day to today's, blurred so
that draws reach beyond the days on record, and widened for what a short history cannot know.
"""

import numpy as np

from moran_engine.arrays import Floats, Ints, Mask
from moran_engine.models.anchored.pairs import Pairs
from moran_engine.models.anchored.smoothing import recency, trailing_mean

_MEMORY = 180.0
_SAME_DAY_TYPE_WEIGHT = 3.0
_VOLATILITY_MEMORY = 14.0
_VOLATILITY_SHARE = 0.5  # the recent volatility's, against the long run's
_VOLATILITY_WARM_UP = 5
_BLUR = 0.7  # the kernel's bandwidth, in units of count ** -0.2
_FITTED_TERMS = 10.0  # about how many coefficients the errors have been fitted with
_DRIFT_DAYS = 180.0  # a drift may last for months, not for years: see `_james_stein_weight`


def draw_residuals(
    errors: Floats, near: Floats, pairs: Pairs, alike: Mask, draws: int, rng: np.random.Generator
) -> Floats:
    """(draws, blocks, anchors) from (pairs, blocks, anchors) errors.

    `near` is (days, anchors), and `alike` (pairs,) marks the errors of days of the target's type.
    """
    weights = recency(len(errors), _MEMORY) * np.where(alike, _SAME_DAY_TYPE_WEIGHT, 1)
    weights /= weights.sum()
    count = 1 / float(weights @ weights)
    independent = count / np.sqrt(pairs.lag)  # errors of overlapping horizons resemble each other

    # The error where the market cleared then is the one to expect where it clears now.
    level = np.einsum("pba,pa->pb", errors, near[pairs.origins[:-1]])
    errors = errors + (level - errors @ near[-1])[..., None]
    errors *= _volatility_ratio(level, weights, pairs)[..., None]
    mean = np.tensordot(weights, errors, 1)
    errors -= mean
    noise = weights @ np.square(errors @ near[-1]) / independent
    drift = _james_stein_weight(mean @ near[-1], noise, len(near))[:, None] * mean

    drawn = _blurred(errors, _systematic(weights, draws, rng), _BLUR * count**-0.2, rng)
    widening = _scale_uncertainty(independent, draws, rng) * np.sqrt(pairs.horizon / pairs.lag)
    return np.asarray(drift + widening[:, None, None] * drawn)


def _volatility_ratio(level: Floats, weights: Floats, pairs: Pairs) -> Floats:
    """(pairs, blocks) today's volatility over the one that was known at each past origin."""
    usual = weights @ np.abs(level)
    recent = trailing_mean(np.abs(level), pairs.targets, _VOLATILITY_MEMORY)
    volatility = _VOLATILITY_SHARE * recent + (1 - _VOLATILITY_SHARE) * usual
    known = pairs.latest_known[:-1]
    then = np.where(known[:, None] >= _VOLATILITY_WARM_UP, volatility[known], usual)
    return np.asarray(np.divide(volatility[-1], then, out=np.ones_like(then), where=then > 0))


def _james_stein_weight(mean: Floats, noise: Floats, days: int) -> Floats:
    """The share of a mean error that is more than noise, by James and Stein's rule.

    Prices do not trend for ever, so the longer the history, the more evidence a drift needs.
    """
    signal = np.maximum(mean**2 - days / _DRIFT_DAYS * noise, 0)
    return np.asarray(signal / np.where(signal > 0, mean**2, 1))


def _systematic(weights: Floats, draws: int, rng: np.random.Generator) -> Ints:
    """Rows in proportion to their weights, with far less noise than independent picks."""
    rows = weights.cumsum()[:-1].searchsorted((np.arange(draws) + rng.random()) / draws)
    return rng.permutation(rows)


def _blurred(errors: Floats, rows: Ints, blur: float, rng: np.random.Generator) -> Floats:
    """Each row plus a small normal multiple of another. The covariance stays as it was."""
    multiples = blur * rng.standard_normal((len(rows), 1, 1))
    return np.asarray(
        (errors[rows] + multiples * errors[rng.permutation(rows)]) / np.hypot(1, blur)
    )


def _scale_uncertainty(independent: float, draws: int, rng: np.random.Generator) -> Floats:
    """(draws,) factors for an uncertain scale, as in Student's t, and for errors having been
    measured on the days that the coefficients were fitted to. Both fade as the history grows."""
    freedom = independent + 2
    optimism = 1 + _FITTED_TERMS / (independent + _FITTED_TERMS / 2)
    return np.asarray(optimism * np.sqrt(freedom / rng.chisquare(freedom, draws)))
