"""The Python client of Moran, which forecasts the curves of daily auctions.

    with moran.Client("localhost:50051") as client:
        market = client.market("tokyo-1800")
        market.push("bids.csv")
        market.fit().wait(progress=True)
        market.forecast(horizon=1).price(buy=[(500, 20.0)]).median

The public names are those below, those of `moran.files`, and the stubs in `moran.v1`. Every
other module may change, or go, in any release.
"""

from moran._calls import Async
from moran.client import AsyncClient, Client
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
    PermissionDeniedError,
    ServerError,
    UnavailableError,
)
from moran.files import FileError, ReadOptions
from moran.forecast import Forecast, Scenario
from moran.jobs import BacktestJob, FitJob, JobState
from moran.market import Market
from moran.results.basis import Basis
from moran.results.curves import Band, Bands, Curve, Curves, History
from moran.results.decisions import Impact, MaxQuantity, Rung
from moran.results.markets import MarketInfo, Series, Upload
from moran.results.posteriors import Parameter, Posterior
from moran.results.prices import Distribution, Fill, Price, Prices
from moran.results.scores import Cover, DieboldMariano, HorizonReport, Scores
from moran.settings import FitSettings, Gamma, MarketRules, Thresholds, Uniform
from moran.tables import Table, Tabular

__all__ = [
    "AlreadyExistsError",
    "Async",
    "AsyncClient",
    "AuthenticationError",
    "BacktestJob",
    "Band",
    "Bands",
    "Basis",
    "Client",
    "Cover",
    "Curve",
    "Curves",
    "DeadlineError",
    "DieboldMariano",
    "Distribution",
    "FailedPreconditionError",
    "FileError",
    "Fill",
    "FitJob",
    "FitSettings",
    "Forecast",
    "Gamma",
    "History",
    "HorizonReport",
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
    "MoranError",
    "MoranWarning",
    "NotFoundError",
    "Parameter",
    "PermissionDeniedError",
    "Posterior",
    "Price",
    "Prices",
    "ReadOptions",
    "Rung",
    "Scenario",
    "Scores",
    "Series",
    "ServerError",
    "Table",
    "Tabular",
    "Thresholds",
    "UnavailableError",
    "Uniform",
    "Upload",
]
