"""The Python client of Moran, which forecasts the curves of daily auctions.

    with moran.Client("localhost:50051") as client:
        market = client.market("tokyo-1800")
        market.push("bids.csv")
        market.fit().wait(progress=True)
        market.forecast(horizon=1).price(buy=[(500, 20.0)]).median

The public names are those below, those of `moran.files`, and the stubs in `moran.v1`.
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
from moran.jobs import BacktestJob, FitJob
from moran.market import Market
from moran.results.basis import Basis
from moran.results.curves import Band, Bands, Curve, Curves, History
from moran.results.decisions import Impact, MaxQuantity
from moran.results.markets import MarketInfo, Upload
from moran.results.posteriors import Posterior
from moran.results.prices import Distribution, Fill, Price, Prices
from moran.results.scores import HorizonReport, Scores
from moran.settings import FitSettings, Gamma, Thresholds, Uniform
from moran.tables import Table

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
    "Curve",
    "Curves",
    "DeadlineError",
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
    "LimitError",
    "Market",
    "MarketInfo",
    "MaxQuantity",
    "MoranError",
    "MoranWarning",
    "NotFoundError",
    "PermissionDeniedError",
    "Posterior",
    "Price",
    "Prices",
    "ReadOptions",
    "Scenario",
    "Scores",
    "ServerError",
    "Table",
    "Thresholds",
    "UnavailableError",
    "Uniform",
    "Upload",
]
