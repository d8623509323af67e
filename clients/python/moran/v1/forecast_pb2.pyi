from moran.v1 import auction_pb2 as _auction_pb2
from moran.v1 import notice_pb2 as _notice_pb2
from moran.v1 import settings_pb2 as _settings_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ImpactSource(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    IMPACT_SOURCE_UNSPECIFIED: _ClassVar[ImpactSource]
    IMPACT_SOURCE_CURVES: _ClassVar[ImpactSource]
    IMPACT_SOURCE_FACTOR: _ClassVar[ImpactSource]
    IMPACT_SOURCE_DEPTH: _ClassVar[ImpactSource]

class PointEstimate(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    POINT_ESTIMATE_UNSPECIFIED: _ClassVar[PointEstimate]
    POINT_ESTIMATE_MEDIAN: _ClassVar[PointEstimate]
    POINT_ESTIMATE_NEAREST_DRAW: _ClassVar[PointEstimate]
IMPACT_SOURCE_UNSPECIFIED: ImpactSource
IMPACT_SOURCE_CURVES: ImpactSource
IMPACT_SOURCE_FACTOR: ImpactSource
IMPACT_SOURCE_DEPTH: ImpactSource
POINT_ESTIMATE_UNSPECIFIED: PointEstimate
POINT_ESTIMATE_MEDIAN: PointEstimate
POINT_ESTIMATE_NEAREST_DRAW: PointEstimate

class ForecastQuery(_message.Message):
    __slots__ = ("market", "horizon", "target_date", "as_of", "fit", "draws", "seed", "skip_missing_covariates", "own_bids")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    TARGET_DATE_FIELD_NUMBER: _ClassVar[int]
    AS_OF_FIELD_NUMBER: _ClassVar[int]
    FIT_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SKIP_MISSING_COVARIATES_FIELD_NUMBER: _ClassVar[int]
    OWN_BIDS_FIELD_NUMBER: _ClassVar[int]
    market: str
    horizon: int
    target_date: str
    as_of: str
    fit: str
    draws: int
    seed: int
    skip_missing_covariates: bool
    own_bids: _auction_pb2.BidColumns
    def __init__(self, market: _Optional[str] = ..., horizon: _Optional[int] = ..., target_date: _Optional[str] = ..., as_of: _Optional[str] = ..., fit: _Optional[str] = ..., draws: _Optional[int] = ..., seed: _Optional[int] = ..., skip_missing_covariates: bool = ..., own_bids: _Optional[_Union[_auction_pb2.BidColumns, _Mapping]] = ...) -> None: ...

class ForecastBasis(_message.Message):
    __slots__ = ("fit", "model", "origin", "target", "horizon", "draws", "seed", "data_version", "price_unit", "quantity_unit", "warnings", "model_version", "data_digest", "fit_digest", "last_curves", "without_own_bids", "notices", "impact")
    FIT_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    DATA_VERSION_FIELD_NUMBER: _ClassVar[int]
    PRICE_UNIT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_UNIT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    DATA_DIGEST_FIELD_NUMBER: _ClassVar[int]
    FIT_DIGEST_FIELD_NUMBER: _ClassVar[int]
    LAST_CURVES_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_OWN_BIDS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    IMPACT_FIELD_NUMBER: _ClassVar[int]
    fit: str
    model: _settings_pb2.Model
    origin: str
    target: str
    horizon: int
    draws: int
    seed: int
    data_version: int
    price_unit: str
    quantity_unit: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    model_version: int
    data_digest: str
    fit_digest: str
    last_curves: str
    without_own_bids: bool
    notices: _containers.RepeatedCompositeFieldContainer[_notice_pb2.Notice]
    impact: ImpactSource
    def __init__(self, fit: _Optional[str] = ..., model: _Optional[_Union[_settings_pb2.Model, str]] = ..., origin: _Optional[str] = ..., target: _Optional[str] = ..., horizon: _Optional[int] = ..., draws: _Optional[int] = ..., seed: _Optional[int] = ..., data_version: _Optional[int] = ..., price_unit: _Optional[str] = ..., quantity_unit: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., model_version: _Optional[int] = ..., data_digest: _Optional[str] = ..., fit_digest: _Optional[str] = ..., last_curves: _Optional[str] = ..., without_own_bids: bool = ..., notices: _Optional[_Iterable[_Union[_notice_pb2.Notice, _Mapping]]] = ..., impact: _Optional[_Union[ImpactSource, str]] = ...) -> None: ...

class ForecastCurvesRequest(_message.Message):
    __slots__ = ("query", "estimate")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    query: ForecastQuery
    estimate: PointEstimate
    def __init__(self, query: _Optional[_Union[ForecastQuery, _Mapping]] = ..., estimate: _Optional[_Union[PointEstimate, str]] = ...) -> None: ...

class ForecastCurvesResponse(_message.Message):
    __slots__ = ("basis", "demand", "supply")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    SUPPLY_FIELD_NUMBER: _ClassVar[int]
    basis: ForecastBasis
    demand: _auction_pb2.Curve
    supply: _auction_pb2.Curve
    def __init__(self, basis: _Optional[_Union[ForecastBasis, _Mapping]] = ..., demand: _Optional[_Union[_auction_pb2.Curve, _Mapping]] = ..., supply: _Optional[_Union[_auction_pb2.Curve, _Mapping]] = ...) -> None: ...

class ForecastBandRequest(_message.Message):
    __slots__ = ("query", "level", "simultaneous")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    SIMULTANEOUS_FIELD_NUMBER: _ClassVar[int]
    query: ForecastQuery
    level: float
    simultaneous: bool
    def __init__(self, query: _Optional[_Union[ForecastQuery, _Mapping]] = ..., level: _Optional[float] = ..., simultaneous: bool = ...) -> None: ...

class Band(_message.Message):
    __slots__ = ("prices", "lower", "median", "upper")
    PRICES_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    MEDIAN_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    prices: _containers.RepeatedScalarFieldContainer[float]
    lower: _containers.RepeatedScalarFieldContainer[float]
    median: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, prices: _Optional[_Iterable[float]] = ..., lower: _Optional[_Iterable[float]] = ..., median: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ...) -> None: ...

class ForecastBandResponse(_message.Message):
    __slots__ = ("basis", "level", "simultaneous", "demand", "supply")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    SIMULTANEOUS_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    SUPPLY_FIELD_NUMBER: _ClassVar[int]
    basis: ForecastBasis
    level: float
    simultaneous: bool
    demand: Band
    supply: Band
    def __init__(self, basis: _Optional[_Union[ForecastBasis, _Mapping]] = ..., level: _Optional[float] = ..., simultaneous: bool = ..., demand: _Optional[_Union[Band, _Mapping]] = ..., supply: _Optional[_Union[Band, _Mapping]] = ...) -> None: ...

class ForecastIntersectionRequest(_message.Message):
    __slots__ = ("query", "level", "bids", "probabilities")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    BIDS_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    query: ForecastQuery
    level: float
    bids: _containers.RepeatedCompositeFieldContainer[_auction_pb2.Bid]
    probabilities: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, query: _Optional[_Union[ForecastQuery, _Mapping]] = ..., level: _Optional[float] = ..., bids: _Optional[_Iterable[_Union[_auction_pb2.Bid, _Mapping]]] = ..., probabilities: _Optional[_Iterable[float]] = ...) -> None: ...

class Distribution(_message.Message):
    __slots__ = ("mean", "median", "lower", "upper", "quantiles")
    MEAN_FIELD_NUMBER: _ClassVar[int]
    MEDIAN_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    QUANTILES_FIELD_NUMBER: _ClassVar[int]
    mean: float
    median: float
    lower: float
    upper: float
    quantiles: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, mean: _Optional[float] = ..., median: _Optional[float] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ..., quantiles: _Optional[_Iterable[float]] = ...) -> None: ...

class Fill(_message.Message):
    __slots__ = ("probability", "full_probability", "expected_quantity")
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    FULL_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_QUANTITY_FIELD_NUMBER: _ClassVar[int]
    probability: float
    full_probability: float
    expected_quantity: float
    def __init__(self, probability: _Optional[float] = ..., full_probability: _Optional[float] = ..., expected_quantity: _Optional[float] = ...) -> None: ...

class ForecastIntersectionResponse(_message.Message):
    __slots__ = ("basis", "level", "price", "volume", "no_trade_probability", "stretch_top", "price_without_bids", "volume_without_bids", "no_trade_probability_without_bids", "price_shift", "fills")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    NO_TRADE_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    STRETCH_TOP_FIELD_NUMBER: _ClassVar[int]
    PRICE_WITHOUT_BIDS_FIELD_NUMBER: _ClassVar[int]
    VOLUME_WITHOUT_BIDS_FIELD_NUMBER: _ClassVar[int]
    NO_TRADE_PROBABILITY_WITHOUT_BIDS_FIELD_NUMBER: _ClassVar[int]
    PRICE_SHIFT_FIELD_NUMBER: _ClassVar[int]
    FILLS_FIELD_NUMBER: _ClassVar[int]
    basis: ForecastBasis
    level: float
    price: Distribution
    volume: Distribution
    no_trade_probability: float
    stretch_top: Distribution
    price_without_bids: Distribution
    volume_without_bids: Distribution
    no_trade_probability_without_bids: float
    price_shift: Distribution
    fills: _containers.RepeatedCompositeFieldContainer[Fill]
    def __init__(self, basis: _Optional[_Union[ForecastBasis, _Mapping]] = ..., level: _Optional[float] = ..., price: _Optional[_Union[Distribution, _Mapping]] = ..., volume: _Optional[_Union[Distribution, _Mapping]] = ..., no_trade_probability: _Optional[float] = ..., stretch_top: _Optional[_Union[Distribution, _Mapping]] = ..., price_without_bids: _Optional[_Union[Distribution, _Mapping]] = ..., volume_without_bids: _Optional[_Union[Distribution, _Mapping]] = ..., no_trade_probability_without_bids: _Optional[float] = ..., price_shift: _Optional[_Union[Distribution, _Mapping]] = ..., fills: _Optional[_Iterable[_Union[Fill, _Mapping]]] = ...) -> None: ...

class BatchForecastIntersectionsRequest(_message.Message):
    __slots__ = ("requests",)
    REQUESTS_FIELD_NUMBER: _ClassVar[int]
    requests: _containers.RepeatedCompositeFieldContainer[ForecastIntersectionRequest]
    def __init__(self, requests: _Optional[_Iterable[_Union[ForecastIntersectionRequest, _Mapping]]] = ...) -> None: ...

class BatchError(_message.Message):
    __slots__ = ("code", "reason", "message")
    CODE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: int
    reason: str
    message: str
    def __init__(self, code: _Optional[int] = ..., reason: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class BatchResult(_message.Message):
    __slots__ = ("intersection", "error")
    INTERSECTION_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    intersection: ForecastIntersectionResponse
    error: BatchError
    def __init__(self, intersection: _Optional[_Union[ForecastIntersectionResponse, _Mapping]] = ..., error: _Optional[_Union[BatchError, _Mapping]] = ...) -> None: ...

class BatchForecastIntersectionsResponse(_message.Message):
    __slots__ = ("results",)
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[BatchResult]
    def __init__(self, results: _Optional[_Iterable[_Union[BatchResult, _Mapping]]] = ...) -> None: ...

class ForecastPriceImpactRequest(_message.Message):
    __slots__ = ("query", "side", "quantities", "level")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    SIDE_FIELD_NUMBER: _ClassVar[int]
    QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    query: ForecastQuery
    side: _auction_pb2.Side
    quantities: _containers.RepeatedScalarFieldContainer[float]
    level: float
    def __init__(self, query: _Optional[_Union[ForecastQuery, _Mapping]] = ..., side: _Optional[_Union[_auction_pb2.Side, str]] = ..., quantities: _Optional[_Iterable[float]] = ..., level: _Optional[float] = ...) -> None: ...

class ImpactRung(_message.Message):
    __slots__ = ("quantity", "price", "price_shift", "no_trade_probability")
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    PRICE_SHIFT_FIELD_NUMBER: _ClassVar[int]
    NO_TRADE_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    quantity: float
    price: Distribution
    price_shift: Distribution
    no_trade_probability: float
    def __init__(self, quantity: _Optional[float] = ..., price: _Optional[_Union[Distribution, _Mapping]] = ..., price_shift: _Optional[_Union[Distribution, _Mapping]] = ..., no_trade_probability: _Optional[float] = ...) -> None: ...

class ForecastPriceImpactResponse(_message.Message):
    __slots__ = ("basis", "level", "rungs")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    RUNGS_FIELD_NUMBER: _ClassVar[int]
    basis: ForecastBasis
    level: float
    rungs: _containers.RepeatedCompositeFieldContainer[ImpactRung]
    def __init__(self, basis: _Optional[_Union[ForecastBasis, _Mapping]] = ..., level: _Optional[float] = ..., rungs: _Optional[_Iterable[_Union[ImpactRung, _Mapping]]] = ...) -> None: ...

class ForecastMaxQuantityRequest(_message.Message):
    __slots__ = ("query", "side", "price_limit", "probability")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    SIDE_FIELD_NUMBER: _ClassVar[int]
    PRICE_LIMIT_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    query: ForecastQuery
    side: _auction_pb2.Side
    price_limit: float
    probability: float
    def __init__(self, query: _Optional[_Union[ForecastQuery, _Mapping]] = ..., side: _Optional[_Union[_auction_pb2.Side, str]] = ..., price_limit: _Optional[float] = ..., probability: _Optional[float] = ...) -> None: ...

class ForecastMaxQuantityResponse(_message.Message):
    __slots__ = ("basis", "quantity", "probability", "room_probability")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    ROOM_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    basis: ForecastBasis
    quantity: float
    probability: float
    room_probability: float
    def __init__(self, basis: _Optional[_Union[ForecastBasis, _Mapping]] = ..., quantity: _Optional[float] = ..., probability: _Optional[float] = ..., room_probability: _Optional[float] = ...) -> None: ...

class Block(_message.Message):
    __slots__ = ("name", "periods")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    name: str
    periods: str
    def __init__(self, name: _Optional[str] = ..., periods: _Optional[str] = ...) -> None: ...

class Spread(_message.Message):
    __slots__ = ("first", "second")
    FIRST_FIELD_NUMBER: _ClassVar[int]
    SECOND_FIELD_NUMBER: _ClassVar[int]
    first: str
    second: str
    def __init__(self, first: _Optional[str] = ..., second: _Optional[str] = ...) -> None: ...

class ForecastDayRequest(_message.Message):
    __slots__ = ("query", "level", "probabilities", "blocks", "spreads", "scenario_count", "page_token")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    SPREADS_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    query: ForecastQuery
    level: float
    probabilities: _containers.RepeatedScalarFieldContainer[float]
    blocks: _containers.RepeatedCompositeFieldContainer[Block]
    spreads: _containers.RepeatedCompositeFieldContainer[Spread]
    scenario_count: int
    page_token: str
    def __init__(self, query: _Optional[_Union[ForecastQuery, _Mapping]] = ..., level: _Optional[float] = ..., probabilities: _Optional[_Iterable[float]] = ..., blocks: _Optional[_Iterable[_Union[Block, _Mapping]]] = ..., spreads: _Optional[_Iterable[_Union[Spread, _Mapping]]] = ..., scenario_count: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class PeriodForecast(_message.Message):
    __slots__ = ("label", "start", "minutes", "price", "volume", "no_trade_probability", "last_price")
    LABEL_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    MINUTES_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    NO_TRADE_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    LAST_PRICE_FIELD_NUMBER: _ClassVar[int]
    label: str
    start: str
    minutes: int
    price: Distribution
    volume: Distribution
    no_trade_probability: float
    last_price: float
    def __init__(self, label: _Optional[str] = ..., start: _Optional[str] = ..., minutes: _Optional[int] = ..., price: _Optional[_Union[Distribution, _Mapping]] = ..., volume: _Optional[_Union[Distribution, _Mapping]] = ..., no_trade_probability: _Optional[float] = ..., last_price: _Optional[float] = ...) -> None: ...

class BlockForecast(_message.Message):
    __slots__ = ("name", "periods", "price", "volume")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    name: str
    periods: _containers.RepeatedScalarFieldContainer[str]
    price: Distribution
    volume: Distribution
    def __init__(self, name: _Optional[str] = ..., periods: _Optional[_Iterable[str]] = ..., price: _Optional[_Union[Distribution, _Mapping]] = ..., volume: _Optional[_Union[Distribution, _Mapping]] = ...) -> None: ...

class SpreadForecast(_message.Message):
    __slots__ = ("first", "second", "price")
    FIRST_FIELD_NUMBER: _ClassVar[int]
    SECOND_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    first: str
    second: str
    price: Distribution
    def __init__(self, first: _Optional[str] = ..., second: _Optional[str] = ..., price: _Optional[_Union[Distribution, _Mapping]] = ...) -> None: ...

class DayScenario(_message.Message):
    __slots__ = ("prices", "volumes")
    PRICES_FIELD_NUMBER: _ClassVar[int]
    VOLUMES_FIELD_NUMBER: _ClassVar[int]
    prices: _containers.RepeatedScalarFieldContainer[float]
    volumes: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, prices: _Optional[_Iterable[float]] = ..., volumes: _Optional[_Iterable[float]] = ...) -> None: ...

class ForecastDayResponse(_message.Message):
    __slots__ = ("basis", "level", "time_zone", "periods", "blocks", "spreads", "daily_spread", "scenarios", "next_page_token")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    SPREADS_FIELD_NUMBER: _ClassVar[int]
    DAILY_SPREAD_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    basis: ForecastBasis
    level: float
    time_zone: str
    periods: _containers.RepeatedCompositeFieldContainer[PeriodForecast]
    blocks: _containers.RepeatedCompositeFieldContainer[BlockForecast]
    spreads: _containers.RepeatedCompositeFieldContainer[SpreadForecast]
    daily_spread: Distribution
    scenarios: _containers.RepeatedCompositeFieldContainer[DayScenario]
    next_page_token: str
    def __init__(self, basis: _Optional[_Union[ForecastBasis, _Mapping]] = ..., level: _Optional[float] = ..., time_zone: _Optional[str] = ..., periods: _Optional[_Iterable[_Union[PeriodForecast, _Mapping]]] = ..., blocks: _Optional[_Iterable[_Union[BlockForecast, _Mapping]]] = ..., spreads: _Optional[_Iterable[_Union[SpreadForecast, _Mapping]]] = ..., daily_spread: _Optional[_Union[Distribution, _Mapping]] = ..., scenarios: _Optional[_Iterable[_Union[DayScenario, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...
