"""The paper's gas study, on a simulated market: its 2012 data are not available.

Eleven months are fitted once, and each day of December is forecast 1, 3 and 8 days ahead.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import Curve, Side
from moran_engine.auction.curves import rising
from moran_engine.evaluation.rivals.walks import paper_ar
from moran_engine.evaluation.synthetic import gas_market
from moran_engine.forecast import (
    Distribution,
    FitSettings,
    Model,
    fit_model,
    intersect,
    nearest_draw,
    predict,
)
from moran_engine.forecast.distribution import describe
from moran_engine.inference import AbcSettings, Gamma, Priors, Uniform

HORIZONS = (1, 3, 8)
UNIVARIATE = "univariate AR(1)"
PUBLISHED_RMSE = {"paper": (0.07, 0.09, 0.19), UNIVARIATE: (0.10, 0.15, 0.23)}
PUBLISHED_DISTANCE = {Side.DEMAND: (0.0049, 0.0052, 0.0070), Side.SUPPLY: (0.0049, 0.0054, 0.0078)}

_DAYS, _TESTED = 366, 31
_CAP, _QUANTITIES = 23.0, np.linspace(0, 1.2e7, 500)  # the paper's normalisation
_PRIORS = Priors(Gamma(2, 0.04), Uniform(0, 1), Gamma(2, 20), Gamma(2, 20))


@dataclass(frozen=True, eq=False)
class December:
    """One market's test month. Forecasts are by forecaster and horizon, one for each day."""

    prices: Floats
    forecasts: dict[tuple[str, int], list[Distribution]]
    distances: dict[tuple[Side, int], list[float]]  # of the paper model's point curves

    def mean_square(self, forecaster: str, horizon: int) -> float:
        means = np.array([forecast.mean for forecast in self.forecasts[forecaster, horizon]])
        return float(np.square(means - self.prices).mean())


def run(seed: int, workers: int = 1) -> December:
    history, rng = gas_market(_DAYS, seed), np.random.default_rng(seed)
    prices = np.array([day.clearing.price for day in history.days], float)
    fitted = history.until(history.days[-_TESTED - max(HORIZONS)].date)
    published = FitSettings(model=Model.PAPER, abc=AbcSettings(priors=_PRIORS), particles=500)
    fits = [fit_model(fitted, settings, workers=workers) for settings in (published, FitSettings())]
    december = December(prices[-_TESTED:], defaultdict(list), defaultdict(list))
    for target in range(_DAYS - _TESTED, _DAYS):
        for horizon in HORIZONS:
            day, known = history.days[target], target - horizon + 1
            drawn = paper_ar(prices[:known], np.arange(known), horizon, 1000, rng)
            december.forecasts[UNIVARIATE, horizon].append(describe(drawn, 0.95))
            for fit in fits:
                forecast = predict(fit, history.until(history.days[known - 1].date), day.date)
                price = intersect(forecast).price
                assert price is not None, "the operator's bid always finds a trade"
                december.forecasts[fit.settings.model, horizon].append(price)
                for side in Side if fit.settings.model == Model.PAPER else ():
                    gap = _scaled(nearest_draw(forecast, side)) - _scaled(day.curve(side))
                    december.distances[side, horizon].append(float(np.sqrt(np.mean(gap**2))))
    return december


def _scaled(curve: Curve) -> Floats:
    """The price, as a share of the cap, on the grid of quantities."""
    cumulative, prices = rising(curve.cumulative, curve.side), rising(curve.prices, curve.side)
    return np.asarray(prices[cumulative[:-1].searchsorted(_QUANTITIES, "right")] / _CAP)
