"""Pictures of answers. matplotlib is imported by the first picture, and pyplot never."""

from moran.plots.crossing import curves
from moran.plots.learning import posteriors
from moran.plots.past import history
from moran.plots.prices import fan_quantiles, impact, outlook
from moran.plots.replay import backtest

__all__ = ["backtest", "curves", "fan_quantiles", "history", "impact", "outlook", "posteriors"]
