from google.protobuf import empty_pb2 as _empty_pb2
from moran.v1 import auction_pb2 as _auction_pb2
from moran.v1 import job_pb2 as _job_pb2
from moran.v1 import planning_pb2 as _planning_pb2
from moran.v1 import settings_pb2 as _settings_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BacktestJob(_message.Message):
    __slots__ = ("name", "status", "settings", "reports", "plan_reports", "without_own_bids", "settled_on")
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    REPORTS_FIELD_NUMBER: _ClassVar[int]
    PLAN_REPORTS_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_OWN_BIDS_FIELD_NUMBER: _ClassVar[int]
    SETTLED_ON_FIELD_NUMBER: _ClassVar[int]
    name: str
    status: _job_pb2.JobStatus
    settings: BacktestSettings
    reports: _containers.RepeatedCompositeFieldContainer[HorizonReport]
    plan_reports: _containers.RepeatedCompositeFieldContainer[PlanReport]
    without_own_bids: bool
    settled_on: SettledOn
    def __init__(self, name: _Optional[str] = ..., status: _Optional[_Union[_job_pb2.JobStatus, _Mapping]] = ..., settings: _Optional[_Union[BacktestSettings, _Mapping]] = ..., reports: _Optional[_Iterable[_Union[HorizonReport, _Mapping]]] = ..., plan_reports: _Optional[_Iterable[_Union[PlanReport, _Mapping]]] = ..., without_own_bids: bool = ..., settled_on: _Optional[_Union[SettledOn, _Mapping]] = ...) -> None: ...

class SettledOn(_message.Message):
    __slots__ = ("recleared_count", "corrected_count", "curves_count", "description")
    RECLEARED_COUNT_FIELD_NUMBER: _ClassVar[int]
    CORRECTED_COUNT_FIELD_NUMBER: _ClassVar[int]
    CURVES_COUNT_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    recleared_count: int
    corrected_count: int
    curves_count: int
    description: str
    def __init__(self, recleared_count: _Optional[int] = ..., corrected_count: _Optional[int] = ..., curves_count: _Optional[int] = ..., description: _Optional[str] = ...) -> None: ...

class BacktestSettings(_message.Message):
    __slots__ = ("first_target", "last_target", "horizons", "refit_days", "fit", "draws", "band_level", "bids", "keep_scenarios", "plan")
    FIRST_TARGET_FIELD_NUMBER: _ClassVar[int]
    LAST_TARGET_FIELD_NUMBER: _ClassVar[int]
    HORIZONS_FIELD_NUMBER: _ClassVar[int]
    REFIT_DAYS_FIELD_NUMBER: _ClassVar[int]
    FIT_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    BAND_LEVEL_FIELD_NUMBER: _ClassVar[int]
    BIDS_FIELD_NUMBER: _ClassVar[int]
    KEEP_SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    first_target: str
    last_target: str
    horizons: _containers.RepeatedScalarFieldContainer[int]
    refit_days: int
    fit: _settings_pb2.FitSettings
    draws: int
    band_level: float
    bids: _containers.RepeatedCompositeFieldContainer[_auction_pb2.Bid]
    keep_scenarios: bool
    plan: _planning_pb2.PlanSettings
    def __init__(self, first_target: _Optional[str] = ..., last_target: _Optional[str] = ..., horizons: _Optional[_Iterable[int]] = ..., refit_days: _Optional[int] = ..., fit: _Optional[_Union[_settings_pb2.FitSettings, _Mapping]] = ..., draws: _Optional[int] = ..., band_level: _Optional[float] = ..., bids: _Optional[_Iterable[_Union[_auction_pb2.Bid, _Mapping]]] = ..., keep_scenarios: bool = ..., plan: _Optional[_Union[_planning_pb2.PlanSettings, _Mapping]] = ...) -> None: ...

class HorizonReport(_message.Message):
    __slots__ = ("horizon", "target_count", "scores", "verdict", "periods", "mean", "spread", "variogram", "best_rival", "best_rival_p_value")
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    TARGET_COUNT_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    SPREAD_FIELD_NUMBER: _ClassVar[int]
    VARIOGRAM_FIELD_NUMBER: _ClassVar[int]
    BEST_RIVAL_FIELD_NUMBER: _ClassVar[int]
    BEST_RIVAL_P_VALUE_FIELD_NUMBER: _ClassVar[int]
    horizon: int
    target_count: int
    scores: _containers.RepeatedCompositeFieldContainer[Scores]
    verdict: str
    periods: _containers.RepeatedCompositeFieldContainer[PeriodReport]
    mean: _containers.RepeatedCompositeFieldContainer[Scores]
    spread: _containers.RepeatedCompositeFieldContainer[Scores]
    variogram: _containers.RepeatedCompositeFieldContainer[VariogramScore]
    best_rival: str
    best_rival_p_value: float
    def __init__(self, horizon: _Optional[int] = ..., target_count: _Optional[int] = ..., scores: _Optional[_Iterable[_Union[Scores, _Mapping]]] = ..., verdict: _Optional[str] = ..., periods: _Optional[_Iterable[_Union[PeriodReport, _Mapping]]] = ..., mean: _Optional[_Iterable[_Union[Scores, _Mapping]]] = ..., spread: _Optional[_Iterable[_Union[Scores, _Mapping]]] = ..., variogram: _Optional[_Iterable[_Union[VariogramScore, _Mapping]]] = ..., best_rival: _Optional[str] = ..., best_rival_p_value: _Optional[float] = ...) -> None: ...

class PeriodReport(_message.Message):
    __slots__ = ("label", "report")
    LABEL_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    label: str
    report: HorizonReport
    def __init__(self, label: _Optional[str] = ..., report: _Optional[_Union[HorizonReport, _Mapping]] = ...) -> None: ...

class VariogramScore(_message.Message):
    __slots__ = ("forecaster", "score", "test")
    FORECASTER_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    TEST_FIELD_NUMBER: _ClassVar[int]
    forecaster: str
    score: float
    test: DieboldMariano
    def __init__(self, forecaster: _Optional[str] = ..., score: _Optional[float] = ..., test: _Optional[_Union[DieboldMariano, _Mapping]] = ...) -> None: ...

class BacktestScenarios(_message.Message):
    __slots__ = ("origin", "target", "horizon", "periods", "first_draw", "prices")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    FIRST_DRAW_FIELD_NUMBER: _ClassVar[int]
    PRICES_FIELD_NUMBER: _ClassVar[int]
    origin: str
    target: str
    horizon: int
    periods: _containers.RepeatedScalarFieldContainer[str]
    first_draw: int
    prices: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, origin: _Optional[str] = ..., target: _Optional[str] = ..., horizon: _Optional[int] = ..., periods: _Optional[_Iterable[str]] = ..., first_draw: _Optional[int] = ..., prices: _Optional[_Iterable[float]] = ...) -> None: ...

class ListBacktestScenariosRequest(_message.Message):
    __slots__ = ("backtest", "page_size", "page_token")
    BACKTEST_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    backtest: str
    page_size: int
    page_token: str
    def __init__(self, backtest: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListBacktestScenariosResponse(_message.Message):
    __slots__ = ("scenarios", "next_page_token")
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    scenarios: _containers.RepeatedCompositeFieldContainer[BacktestScenarios]
    next_page_token: str
    def __init__(self, scenarios: _Optional[_Iterable[_Union[BacktestScenarios, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class Scores(_message.Message):
    __slots__ = ("forecaster", "price_mae", "price_rmse", "price_crps", "price_intervals", "curve_error", "pointwise_band", "simultaneous_band", "mae_test", "crps_test", "curve_test")
    FORECASTER_FIELD_NUMBER: _ClassVar[int]
    PRICE_MAE_FIELD_NUMBER: _ClassVar[int]
    PRICE_RMSE_FIELD_NUMBER: _ClassVar[int]
    PRICE_CRPS_FIELD_NUMBER: _ClassVar[int]
    PRICE_INTERVALS_FIELD_NUMBER: _ClassVar[int]
    CURVE_ERROR_FIELD_NUMBER: _ClassVar[int]
    POINTWISE_BAND_FIELD_NUMBER: _ClassVar[int]
    SIMULTANEOUS_BAND_FIELD_NUMBER: _ClassVar[int]
    MAE_TEST_FIELD_NUMBER: _ClassVar[int]
    CRPS_TEST_FIELD_NUMBER: _ClassVar[int]
    CURVE_TEST_FIELD_NUMBER: _ClassVar[int]
    forecaster: str
    price_mae: float
    price_rmse: float
    price_crps: float
    price_intervals: _containers.RepeatedCompositeFieldContainer[Cover]
    curve_error: float
    pointwise_band: Cover
    simultaneous_band: Cover
    mae_test: DieboldMariano
    crps_test: DieboldMariano
    curve_test: DieboldMariano
    def __init__(self, forecaster: _Optional[str] = ..., price_mae: _Optional[float] = ..., price_rmse: _Optional[float] = ..., price_crps: _Optional[float] = ..., price_intervals: _Optional[_Iterable[_Union[Cover, _Mapping]]] = ..., curve_error: _Optional[float] = ..., pointwise_band: _Optional[_Union[Cover, _Mapping]] = ..., simultaneous_band: _Optional[_Union[Cover, _Mapping]] = ..., mae_test: _Optional[_Union[DieboldMariano, _Mapping]] = ..., crps_test: _Optional[_Union[DieboldMariano, _Mapping]] = ..., curve_test: _Optional[_Union[DieboldMariano, _Mapping]] = ...) -> None: ...

class Cover(_message.Message):
    __slots__ = ("level", "cover", "width")
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    COVER_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    level: float
    cover: float
    width: float
    def __init__(self, level: _Optional[float] = ..., cover: _Optional[float] = ..., width: _Optional[float] = ...) -> None: ...

class DieboldMariano(_message.Message):
    __slots__ = ("statistic", "p_value")
    STATISTIC_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    statistic: float
    p_value: float
    def __init__(self, statistic: _Optional[float] = ..., p_value: _Optional[float] = ...) -> None: ...

class BacktestForecast(_message.Message):
    __slots__ = ("origin", "target", "horizon", "percentiles", "no_trade_probability", "realised_price")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    PERCENTILES_FIELD_NUMBER: _ClassVar[int]
    NO_TRADE_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    REALISED_PRICE_FIELD_NUMBER: _ClassVar[int]
    origin: str
    target: str
    horizon: int
    percentiles: _containers.RepeatedScalarFieldContainer[float]
    no_trade_probability: float
    realised_price: float
    def __init__(self, origin: _Optional[str] = ..., target: _Optional[str] = ..., horizon: _Optional[int] = ..., percentiles: _Optional[_Iterable[float]] = ..., no_trade_probability: _Optional[float] = ..., realised_price: _Optional[float] = ...) -> None: ...

class ListBacktestForecastsRequest(_message.Message):
    __slots__ = ("backtest", "page_size", "page_token")
    BACKTEST_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    backtest: str
    page_size: int
    page_token: str
    def __init__(self, backtest: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListBacktestForecastsResponse(_message.Message):
    __slots__ = ("forecasts", "next_page_token")
    FORECASTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    forecasts: _containers.RepeatedCompositeFieldContainer[BacktestForecast]
    next_page_token: str
    def __init__(self, forecasts: _Optional[_Iterable[_Union[BacktestForecast, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class PlanReport(_message.Message):
    __slots__ = ("horizon", "target_count", "cash_unit", "strategies", "expected_profit", "profit_intervals", "verdict")
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    TARGET_COUNT_FIELD_NUMBER: _ClassVar[int]
    CASH_UNIT_FIELD_NUMBER: _ClassVar[int]
    STRATEGIES_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_PROFIT_FIELD_NUMBER: _ClassVar[int]
    PROFIT_INTERVALS_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    horizon: int
    target_count: int
    cash_unit: str
    strategies: _containers.RepeatedCompositeFieldContainer[StrategyProfit]
    expected_profit: float
    profit_intervals: _containers.RepeatedCompositeFieldContainer[Cover]
    verdict: str
    def __init__(self, horizon: _Optional[int] = ..., target_count: _Optional[int] = ..., cash_unit: _Optional[str] = ..., strategies: _Optional[_Iterable[_Union[StrategyProfit, _Mapping]]] = ..., expected_profit: _Optional[float] = ..., profit_intervals: _Optional[_Iterable[_Union[Cover, _Mapping]]] = ..., verdict: _Optional[str] = ...) -> None: ...

class StrategyProfit(_message.Message):
    __slots__ = ("strategy", "profit", "share_of_foresight", "loss_days", "worst_days", "test")
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    PROFIT_FIELD_NUMBER: _ClassVar[int]
    SHARE_OF_FORESIGHT_FIELD_NUMBER: _ClassVar[int]
    LOSS_DAYS_FIELD_NUMBER: _ClassVar[int]
    WORST_DAYS_FIELD_NUMBER: _ClassVar[int]
    TEST_FIELD_NUMBER: _ClassVar[int]
    strategy: str
    profit: float
    share_of_foresight: float
    loss_days: int
    worst_days: _containers.RepeatedCompositeFieldContainer[DayProfit]
    test: DieboldMariano
    def __init__(self, strategy: _Optional[str] = ..., profit: _Optional[float] = ..., share_of_foresight: _Optional[float] = ..., loss_days: _Optional[int] = ..., worst_days: _Optional[_Iterable[_Union[DayProfit, _Mapping]]] = ..., test: _Optional[_Union[DieboldMariano, _Mapping]] = ...) -> None: ...

class DayProfit(_message.Message):
    __slots__ = ("date", "profit")
    DATE_FIELD_NUMBER: _ClassVar[int]
    PROFIT_FIELD_NUMBER: _ClassVar[int]
    date: str
    profit: float
    def __init__(self, date: _Optional[str] = ..., profit: _Optional[float] = ...) -> None: ...

class BacktestPlan(_message.Message):
    __slots__ = ("origin", "target", "horizon", "periods", "quantities", "prices", "expected_profit", "lower_profit", "upper_profit", "profits")
    class ProfitsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    PRICES_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_PROFIT_FIELD_NUMBER: _ClassVar[int]
    LOWER_PROFIT_FIELD_NUMBER: _ClassVar[int]
    UPPER_PROFIT_FIELD_NUMBER: _ClassVar[int]
    PROFITS_FIELD_NUMBER: _ClassVar[int]
    origin: str
    target: str
    horizon: int
    periods: _containers.RepeatedScalarFieldContainer[str]
    quantities: _containers.RepeatedScalarFieldContainer[float]
    prices: _containers.RepeatedScalarFieldContainer[float]
    expected_profit: float
    lower_profit: float
    upper_profit: float
    profits: _containers.ScalarMap[str, float]
    def __init__(self, origin: _Optional[str] = ..., target: _Optional[str] = ..., horizon: _Optional[int] = ..., periods: _Optional[_Iterable[str]] = ..., quantities: _Optional[_Iterable[float]] = ..., prices: _Optional[_Iterable[float]] = ..., expected_profit: _Optional[float] = ..., lower_profit: _Optional[float] = ..., upper_profit: _Optional[float] = ..., profits: _Optional[_Mapping[str, float]] = ...) -> None: ...

class ListBacktestPlansRequest(_message.Message):
    __slots__ = ("backtest", "page_size", "page_token")
    BACKTEST_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    backtest: str
    page_size: int
    page_token: str
    def __init__(self, backtest: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListBacktestPlansResponse(_message.Message):
    __slots__ = ("plans", "next_page_token")
    PLANS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    plans: _containers.RepeatedCompositeFieldContainer[BacktestPlan]
    next_page_token: str
    def __init__(self, plans: _Optional[_Iterable[_Union[BacktestPlan, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class CreateBacktestJobRequest(_message.Message):
    __slots__ = ("market", "settings", "request_id", "own_bids")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    OWN_BIDS_FIELD_NUMBER: _ClassVar[int]
    market: str
    settings: BacktestSettings
    request_id: str
    own_bids: _auction_pb2.BidColumns
    def __init__(self, market: _Optional[str] = ..., settings: _Optional[_Union[BacktestSettings, _Mapping]] = ..., request_id: _Optional[str] = ..., own_bids: _Optional[_Union[_auction_pb2.BidColumns, _Mapping]] = ...) -> None: ...

class ListBacktestJobsRequest(_message.Message):
    __slots__ = ("market", "state", "page_size", "page_token")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    market: str
    state: _job_pb2.JobState
    page_size: int
    page_token: str
    def __init__(self, market: _Optional[str] = ..., state: _Optional[_Union[_job_pb2.JobState, str]] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListBacktestJobsResponse(_message.Message):
    __slots__ = ("backtest_jobs", "next_page_token")
    BACKTEST_JOBS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    backtest_jobs: _containers.RepeatedCompositeFieldContainer[BacktestJob]
    next_page_token: str
    def __init__(self, backtest_jobs: _Optional[_Iterable[_Union[BacktestJob, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class GetBacktestJobRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class WatchBacktestJobRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class CancelBacktestJobRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class DeleteBacktestJobRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...
