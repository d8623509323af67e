"""Pictures of answers. matplotlib is imported by the first picture, and pyplot never."""

from moran.plots.backtest_scores import backtest
from moran.plots.books import book
from moran.plots.crossing import curves
from moran.plots.day_prices import day, day_history
from moran.plots.effects import covariate_effects
from moran.plots.parameters import posteriors
from moran.plots.prices import fan_quantiles, impact, outlook
from moran.plots.profits import profits
from moran.plots.stored_curves import history

__all__ = [
    "backtest",
    "book",
    "covariate_effects",
    "curves",
    "day",
    "day_history",
    "fan_quantiles",
    "history",
    "impact",
    "outlook",
    "posteriors",
    "profits",
]
