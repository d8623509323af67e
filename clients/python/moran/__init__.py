"""The Python client of Moran, which forecasts the curves of daily auctions.

    with moran.Client("localhost:50051") as client:
        market = client.market("tokyo-1800")
        market.push("bids.csv")
        market.fit().wait(progress=True)
        market.forecast(horizon=1).price(buy=[(500, 20.0)]).median

The public names are those below, those of `moran.files`, and the stubs in `moran.v1`. Every
other module may change, or go, in any release.
"""

import sys
from importlib import import_module

from moran._notices.issuing import collect_notices
from moran._notices.notice import Notice
from moran._rpc.calls import Async
from moran.assets import FlexibleVolume, Storage
from moran.backtests import BacktestJob
from moran.client import AsyncClient, Client
from moran.day_forecast import DayForecast
from moran.display.tables import Table, Tabular
from moran.effects import CovariateEffects
from moran.errors import (
    AlreadyExistsError,
    AuthenticationError,
    DeadlineError,
    FailedPreconditionError,
    InvalidArgumentError,
    JobCancelledError,
    JobFailedError,
    LimitError,
    MoranError,
    MoranWarning,
    NotFoundError,
    NoticeError,
    PermissionDeniedError,
    ServerError,
    UnavailableError,
)
from moran.files import FileError, ReadOptions
from moran.forecast import Forecast, PriceQuestion, Scenario
from moran.group import Group
from moran.jobs import FitJob, JobState
from moran.market import Market
from moran.planning import BookOutcome, Plan
from moran.results.basis import Basis
from moran.results.books import Cash, PeriodOutcome
from moran.results.curves import Band, Bands, Curve, Curves, History
from moran.results.days import BlockPrice, DayPrices, PeriodPrice
from moran.results.decisions import Impact, MaxQuantity, Rung
from moran.results.depth import Depth, MeanShift
from moran.results.effects import CovariateEffect
from moran.results.groups import GroupHistory, GroupInfo, GroupUpload, PeriodInfo
from moran.results.markets import MarketInfo, Series, Upload
from moran.results.posteriors import Hyperparameter, Parameter, Posterior
from moran.results.prices import Distribution, Fill, Price, Prices
from moran.results.profits import PlanReport, SettledOn, StrategyProfit
from moran.results.published import CrossingMiss, PublishedPrices
from moran.results.scenarios import DayScenarios
from moran.results.scores import Cover, DieboldMariano, HorizonReport, Scores, Variogram
from moran.results.suspects import Suspect
from moran.settings import FitSettings, Gamma, GroupRules, MarketRules, Thresholds, Uniform

__all__ = [
    "AlreadyExistsError",
    "Async",
    "AsyncClient",
    "AuthenticationError",
    "BacktestJob",
    "Band",
    "Bands",
    "Basis",
    "BlockPrice",
    "BookOutcome",
    "Cash",
    "Client",
    "CovariateEffect",
    "CovariateEffects",
    "Cover",
    "CrossingMiss",
    "Curve",
    "Curves",
    "DayForecast",
    "DayPrices",
    "DayScenarios",
    "DeadlineError",
    "Depth",
    "DieboldMariano",
    "Distribution",
    "FailedPreconditionError",
    "FileError",
    "Fill",
    "FitJob",
    "FitSettings",
    "FlexibleVolume",
    "Forecast",
    "Gamma",
    "Group",
    "GroupHistory",
    "GroupInfo",
    "GroupRules",
    "GroupUpload",
    "History",
    "HorizonReport",
    "Hyperparameter",
    "Impact",
    "InvalidArgumentError",
    "JobCancelledError",
    "JobFailedError",
    "JobState",
    "LimitError",
    "Market",
    "MarketInfo",
    "MarketRules",
    "MaxQuantity",
    "MeanShift",
    "MoranError",
    "MoranWarning",
    "NotFoundError",
    "Notice",
    "NoticeError",
    "Parameter",
    "PeriodInfo",
    "PeriodOutcome",
    "PeriodPrice",
    "PermissionDeniedError",
    "Plan",
    "PlanReport",
    "Posterior",
    "Price",
    "PriceQuestion",
    "Prices",
    "PublishedPrices",
    "ReadOptions",
    "Rung",
    "Scenario",
    "Scores",
    "Series",
    "ServerError",
    "SettledOn",
    "Storage",
    "StrategyProfit",
    "Suspect",
    "Table",
    "Tabular",
    "Thresholds",
    "UnavailableError",
    "Uniform",
    "Upload",
    "Variogram",
    "collect_notices",
]

# Releases had these modules of `moran.display` here, and those paths still import.
for _name in ("html_tables", "notation", "progress", "tables"):
    globals()[_name] = sys.modules[f"moran.{_name}"] = import_module(f"moran.display.{_name}")
