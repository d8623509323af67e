"""Rivals that read the price's own past and nothing else."""

import numpy as np

from moran_engine.arrays import Floats, Ints
from moran_engine.evaluation.rivals.series import WINDOW, PriceSeries
from moran_engine.evaluation.rivals.smoothing import age_weights
from moran_engine.models.paper.autoregression import forecast_levels

SPREAD_GROWTH = 0.4  # the power of the horizon; under a pure walk's 0.5, as moves partly reverse

_LAST_PRICE_SHARE = 0.7
_SCALE_HALF_LIFE = 10.0
# Every half percent, so that each quantile that is scored is exact. The ends would be infinite.
_LEVELS = np.linspace(0, 1, 201).clip(0.0025, 0.9975)
_LAPLACE = np.sign(0.5 - _LEVELS) * np.log(2 * np.minimum(_LEVELS, 1 - _LEVELS))


def paper_ar(
    prices: Floats, steps: Ints, horizon: int, draws: int, rng: np.random.Generator
) -> Floats:
    """(draws,) prices from the paper's AR(1) on price differences."""
    return forecast_levels(prices[-WINDOW:], steps[-WINDOW:], horizon, draws, rng)


def laplace_walk(series: PriceSeries) -> Floats:
    """Evenly spaced quantiles of a Laplace law, which stand for draws.

    It centres between the last price and the last week's mean, and its scale is the mean size of
    recent daily changes. With nothing to fit, it is hard to beat on a short history.
    """
    prices, steps = series.prices, series.steps
    last_week = prices[steps > steps[-1] - len(series.calendar.weekdays)]
    centre = _LAST_PRICE_SHARE * prices[-1] + (1 - _LAST_PRICE_SHARE) * last_week.mean()
    changes = np.abs(np.diff(prices)) * (series.horizon / np.diff(steps)) ** SPREAD_GROWTH
    weights = age_weights(len(changes), _SCALE_HALF_LIFE)
    return np.asarray(centre + changes @ weights / weights.sum() * _LAPLACE)
