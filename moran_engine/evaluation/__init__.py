"""How good the forecasts are: backtests beside rivals, and simulated markets."""

from moran_engine.evaluation.backtesting import backtest, backtest_days, check_backtest
from moran_engine.evaluation.day_report import DayReport, PeriodReport, VariogramScore
from moran_engine.evaluation.profits import BacktestPlan, DayProfit, PlanReport, StrategyProfit
from moran_engine.evaluation.replay import (
    Backtest,
    BacktestForecast,
    BacktestProgress,
    BacktestScenarios,
    BacktestSettings,
)
from moran_engine.evaluation.report import Cover, HorizonReport, Scores
from moran_engine.evaluation.scoring import DieboldMariano
from moran_engine.evaluation.settlement import SettledOn

__all__ = [
    "Backtest",
    "BacktestForecast",
    "BacktestPlan",
    "BacktestProgress",
    "BacktestScenarios",
    "BacktestSettings",
    "Cover",
    "DayProfit",
    "DayReport",
    "DieboldMariano",
    "HorizonReport",
    "PeriodReport",
    "PlanReport",
    "Scores",
    "SettledOn",
    "StrategyProfit",
    "VariogramScore",
    "backtest",
    "backtest_days",
    "check_backtest",
]
