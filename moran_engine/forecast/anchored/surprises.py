"""Tomorrow's errors, drawn from past errors at the same horizon.

A past day's errors are taken whole, all anchors of both sides together, which keeps every
dependence between them. They are rescaled from the volatility of their day to today's, blurred so
that draws reach beyond the few days on record, and widened for what a short history cannot know.
"""

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.forecast.anchored.pairs import Pairs
from moran_engine.forecast.anchored.smoothing import recency, trailing_mean

_MEMORY = 180.0
_VOLATILITY_MEMORY = 14.0
_VOLATILITY_SHARE = 0.5  # the recent volatility's, against the long run's
_FITTED_TERMS = 10.0  # about how many coefficients each error has been fitted with
_BLUR = 0.7
_DRIFT = 3.0
_SAME_DAY = 2.0


def draw_surprises(
    errors: Floats, near: Floats, pairs: Pairs, horizon: int, draws: int, rng: np.random.Generator
) -> Floats:
    """(draws, blocks, anchors) from (pairs, blocks, anchors) errors; `near` is (days, anchors)."""
    weights = recency(pairs.targets, _MEMORY)
    weights *= 1 + _SAME_DAY * ((pairs.targets - pairs.origins[-1] - horizon) % 7 == 0)
    weights /= weights.sum()
    # The error where the market cleared then is the one to expect where it clears now.
    level = np.einsum("pba,pa->pb", errors, near[pairs.origins[:-1]])
    errors = errors + (level - errors @ near[-1])[..., None]
    errors *= _volatility_ratio(level, weights, pairs)[..., None]
    count = 1 / (weights @ weights)
    independent = count / np.sqrt(pairs.lag)  # errors of overlapping horizons are alike
    bias = np.tensordot(weights, errors, 1)
    errors -= bias

    picks = rng.permutation(_systematic(weights, draws, rng))
    blur = _BLUR * count**-0.2
    drawn = (
        errors[picks] + blur * _column(rng.standard_normal(draws)) * errors[rng.permutation(picks)]
    )
    freedom = independent + 2
    doubt = np.sqrt(freedom / rng.chisquare(freedom, draws))
    optimism = 1 + _FITTED_TERMS / (independent + _FITTED_TERMS / 2)
    drawn *= _column(doubt) * optimism * np.sqrt(horizon / pairs.lag / (1 + blur**2))
    return np.asarray(
        drawn
        + _column(_credit(bias @ near[-1], errors @ near[-1], weights, independent))[:, 0] * bias
    )


def _credit(bias: Floats, level: Floats, weights: Floats, independent: float) -> Floats:
    """(blocks,) the share of a mean error that is more than noise (James and Stein's rule)."""
    noise = _DRIFT * (weights @ level**2) / independent
    return np.asarray(np.maximum(bias**2 - noise, 0) / np.where(bias**2 > 0, bias**2, 1))


def _volatility_ratio(level: Floats, weights: Floats, pairs: Pairs) -> Floats:
    """(pairs, blocks) today's volatility over the one that was known at each past origin."""
    usual = weights @ np.abs(level)
    recent = trailing_mean(np.abs(level), pairs.targets, _VOLATILITY_MEMORY)
    volatility = _VOLATILITY_SHARE * recent + (1 - _VOLATILITY_SHARE) * usual
    known = pairs.targets.searchsorted(pairs.origins[:-1], "right") - 1
    then = np.where(known[:, None] >= 5, volatility[known], usual)
    return np.asarray(np.divide(volatility[-1], then, out=np.ones_like(then), where=then > 0))


def _systematic(weights: Floats, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Rows in proportion to their weights, with far less noise than independent picks."""
    return weights.cumsum()[:-1].searchsorted((np.arange(draws) + rng.random()) / draws)


def _column(values: Floats) -> Floats:
    return values[:, None, None]
