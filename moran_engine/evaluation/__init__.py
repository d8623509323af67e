"""How good the forecasts are: backtests beside rivals, and simulated markets."""

from moran_engine.evaluation.backtesting import (
    Backtest,
    BacktestForecast,
    BacktestProgress,
    BacktestSettings,
    backtest,
    check_backtest,
)
from moran_engine.evaluation.report import Cover, HorizonReport, Scores
from moran_engine.evaluation.scoring import DieboldMariano

__all__ = [
    "Backtest",
    "BacktestForecast",
    "BacktestProgress",
    "BacktestSettings",
    "Cover",
    "DieboldMariano",
    "HorizonReport",
    "Scores",
    "backtest",
    "check_backtest",
]
