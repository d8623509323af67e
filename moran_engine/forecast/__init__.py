"""From a market's history to a fit, predictive draws, and the answers read from them."""

from moran_engine.forecast.bands import Band, band, median_curve, nearest_draw
from moran_engine.forecast.covariate_effects import CovariateEffect, covariate_effects
from moran_engine.forecast.day import DayForecast, Scenarios
from moran_engine.forecast.decisions import MaxQuantity, Rung, max_quantity, price_impact
from moran_engine.forecast.distribution import Distribution
from moran_engine.forecast.draws import Forecast
from moran_engine.forecast.fitting import check_fit, fit_group, fit_model
from moran_engine.forecast.intersection import Fill, Intersection, intersect
from moran_engine.forecast.prediction import compile_kernels, predict, predict_day
from moran_engine.forecast.response import ImpactSource, OrderResponse
from moran_engine.models.settings import LOOKBACK, Fit, FitSettings
from moran_engine.models.table import Model

__all__ = [
    "LOOKBACK",
    "Band",
    "CovariateEffect",
    "DayForecast",
    "Distribution",
    "Fill",
    "Fit",
    "FitSettings",
    "Forecast",
    "ImpactSource",
    "Intersection",
    "MaxQuantity",
    "Model",
    "OrderResponse",
    "Rung",
    "Scenarios",
    "band",
    "check_fit",
    "compile_kernels",
    "covariate_effects",
    "fit_group",
    "fit_model",
    "intersect",
    "max_quantity",
    "median_curve",
    "nearest_draw",
    "predict",
    "predict_day",
    "price_impact",
]
