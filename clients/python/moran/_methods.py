"""The RPCs that the client makes, and which of them may be sent twice."""

from google.protobuf.empty_pb2 import Empty
from google.protobuf.wrappers_pb2 import Int32Value

from moran._transport import Method
from moran.v1 import backtest_pb2, fit_pb2, forecast_pb2, market_pb2

# On the wire the standard health answer is one integer, so its package need not be installed.
HEALTH = Method("/grpc.health.v1.Health/Check", Int32Value, repeatable=False)
SERVING = 1

_MARKETS = "/moran.v1.MarketService/"
CREATE_MARKET = Method(_MARKETS + "CreateMarket", market_pb2.Market, repeatable=False)
GET_MARKET = Method(_MARKETS + "GetMarket", market_pb2.Market)
LIST_MARKETS = Method(_MARKETS + "ListMarkets", market_pb2.ListMarketsResponse)
UPDATE_MARKET = Method(_MARKETS + "UpdateMarket", market_pb2.Market)
DELETE_MARKET = Method(_MARKETS + "DeleteMarket", Empty, repeatable=False)
UPLOAD_CURVES = Method(_MARKETS + "UploadCurves", market_pb2.UploadCurvesResponse)
LIST_CURVES = Method(_MARKETS + "ListCurves", market_pb2.ListCurvesResponse)
DELETE_CURVES = Method(_MARKETS + "DeleteCurves", market_pb2.DeleteCurvesResponse, repeatable=False)
SET_KNOWN_VALUES = Method(_MARKETS + "SetKnownValues", market_pb2.SetKnownValuesResponse)
LIST_KNOWN_VALUES = Method(_MARKETS + "ListKnownValues", market_pb2.ListKnownValuesResponse)

_FITS = "/moran.v1.FitService/"
CREATE_FIT = Method(_FITS + "CreateFitJob", fit_pb2.FitJob)
GET_FIT = Method(_FITS + "GetFitJob", fit_pb2.FitJob)
LIST_FITS = Method(_FITS + "ListFitJobs", fit_pb2.ListFitJobsResponse)
WATCH_FIT = Method(_FITS + "WatchFitJob", fit_pb2.FitJob)
CANCEL_FIT = Method(_FITS + "CancelFitJob", fit_pb2.FitJob)
DELETE_FIT = Method(_FITS + "DeleteFitJob", Empty, repeatable=False)
LIST_SAMPLES = Method(_FITS + "ListPosteriorSamples", fit_pb2.ListPosteriorSamplesResponse)

_BACKTESTS = "/moran.v1.BacktestService/"
CREATE_BACKTEST = Method(_BACKTESTS + "CreateBacktestJob", backtest_pb2.BacktestJob)
GET_BACKTEST = Method(_BACKTESTS + "GetBacktestJob", backtest_pb2.BacktestJob)
LIST_BACKTESTS = Method(_BACKTESTS + "ListBacktestJobs", backtest_pb2.ListBacktestJobsResponse)
WATCH_BACKTEST = Method(_BACKTESTS + "WatchBacktestJob", backtest_pb2.BacktestJob)
CANCEL_BACKTEST = Method(_BACKTESTS + "CancelBacktestJob", backtest_pb2.BacktestJob)
DELETE_BACKTEST = Method(_BACKTESTS + "DeleteBacktestJob", Empty, repeatable=False)
LIST_BACKTEST_FORECASTS = Method(
    _BACKTESTS + "ListBacktestForecasts", backtest_pb2.ListBacktestForecastsResponse
)

_FORECASTS = "/moran.v1.ForecastService/"
CURVES = Method(_FORECASTS + "ForecastCurves", forecast_pb2.ForecastCurvesResponse)
BAND = Method(_FORECASTS + "ForecastBand", forecast_pb2.ForecastBandResponse)
PRICE = Method(_FORECASTS + "ForecastIntersection", forecast_pb2.ForecastIntersectionResponse)
PRICES = Method(
    _FORECASTS + "BatchForecastIntersections", forecast_pb2.BatchForecastIntersectionsResponse
)
IMPACT = Method(_FORECASTS + "ForecastPriceImpact", forecast_pb2.ForecastPriceImpactResponse)
MAX_QUANTITY = Method(_FORECASTS + "ForecastMaxQuantity", forecast_pb2.ForecastMaxQuantityResponse)
