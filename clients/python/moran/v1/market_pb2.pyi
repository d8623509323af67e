from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf import field_mask_pb2 as _field_mask_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from moran.v1 import auction_pb2 as _auction_pb2
from moran.v1 import notice_pb2 as _notice_pb2
from moran.v1 import suspect_pb2 as _suspect_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Market(_message.Message):
    __slots__ = ("name", "price_unit", "quantity_unit", "trading_weekdays", "price_floor", "price_cap", "period_minutes", "demand", "supply", "covariates", "data_version", "serving_fit", "create_time", "holidays", "closed_on_holidays", "days_off", "closed_days", "refit_days", "group", "period", "price_limits_from", "delivery_period", "published_day_count", "impact_factor", "depth_day_count", "split_day_count")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PRICE_UNIT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_UNIT_FIELD_NUMBER: _ClassVar[int]
    TRADING_WEEKDAYS_FIELD_NUMBER: _ClassVar[int]
    PRICE_FLOOR_FIELD_NUMBER: _ClassVar[int]
    PRICE_CAP_FIELD_NUMBER: _ClassVar[int]
    PERIOD_MINUTES_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    SUPPLY_FIELD_NUMBER: _ClassVar[int]
    COVARIATES_FIELD_NUMBER: _ClassVar[int]
    DATA_VERSION_FIELD_NUMBER: _ClassVar[int]
    SERVING_FIT_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    HOLIDAYS_FIELD_NUMBER: _ClassVar[int]
    CLOSED_ON_HOLIDAYS_FIELD_NUMBER: _ClassVar[int]
    DAYS_OFF_FIELD_NUMBER: _ClassVar[int]
    CLOSED_DAYS_FIELD_NUMBER: _ClassVar[int]
    REFIT_DAYS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    PRICE_LIMITS_FROM_FIELD_NUMBER: _ClassVar[int]
    DELIVERY_PERIOD_FIELD_NUMBER: _ClassVar[int]
    PUBLISHED_DAY_COUNT_FIELD_NUMBER: _ClassVar[int]
    IMPACT_FACTOR_FIELD_NUMBER: _ClassVar[int]
    DEPTH_DAY_COUNT_FIELD_NUMBER: _ClassVar[int]
    SPLIT_DAY_COUNT_FIELD_NUMBER: _ClassVar[int]
    name: str
    price_unit: str
    quantity_unit: str
    trading_weekdays: _containers.RepeatedScalarFieldContainer[int]
    price_floor: float
    price_cap: float
    period_minutes: int
    demand: CurveSeries
    supply: CurveSeries
    covariates: _containers.RepeatedScalarFieldContainer[str]
    data_version: int
    serving_fit: str
    create_time: _timestamp_pb2.Timestamp
    holidays: str
    closed_on_holidays: bool
    days_off: _containers.RepeatedScalarFieldContainer[str]
    closed_days: _containers.RepeatedScalarFieldContainer[str]
    refit_days: int
    group: str
    period: str
    price_limits_from: str
    delivery_period: str
    published_day_count: int
    impact_factor: float
    depth_day_count: int
    split_day_count: int
    def __init__(self, name: _Optional[str] = ..., price_unit: _Optional[str] = ..., quantity_unit: _Optional[str] = ..., trading_weekdays: _Optional[_Iterable[int]] = ..., price_floor: _Optional[float] = ..., price_cap: _Optional[float] = ..., period_minutes: _Optional[int] = ..., demand: _Optional[_Union[CurveSeries, _Mapping]] = ..., supply: _Optional[_Union[CurveSeries, _Mapping]] = ..., covariates: _Optional[_Iterable[str]] = ..., data_version: _Optional[int] = ..., serving_fit: _Optional[str] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., holidays: _Optional[str] = ..., closed_on_holidays: bool = ..., days_off: _Optional[_Iterable[str]] = ..., closed_days: _Optional[_Iterable[str]] = ..., refit_days: _Optional[int] = ..., group: _Optional[str] = ..., period: _Optional[str] = ..., price_limits_from: _Optional[str] = ..., delivery_period: _Optional[str] = ..., published_day_count: _Optional[int] = ..., impact_factor: _Optional[float] = ..., depth_day_count: _Optional[int] = ..., split_day_count: _Optional[int] = ...) -> None: ...

class CurveSeries(_message.Message):
    __slots__ = ("day_count", "first_date", "last_date")
    DAY_COUNT_FIELD_NUMBER: _ClassVar[int]
    FIRST_DATE_FIELD_NUMBER: _ClassVar[int]
    LAST_DATE_FIELD_NUMBER: _ClassVar[int]
    day_count: int
    first_date: str
    last_date: str
    def __init__(self, day_count: _Optional[int] = ..., first_date: _Optional[str] = ..., last_date: _Optional[str] = ...) -> None: ...

class CreateMarketRequest(_message.Message):
    __slots__ = ("market_id", "market")
    MARKET_ID_FIELD_NUMBER: _ClassVar[int]
    MARKET_FIELD_NUMBER: _ClassVar[int]
    market_id: str
    market: Market
    def __init__(self, market_id: _Optional[str] = ..., market: _Optional[_Union[Market, _Mapping]] = ...) -> None: ...

class GetMarketRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class ListMarketsRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListMarketsResponse(_message.Message):
    __slots__ = ("markets", "next_page_token")
    MARKETS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    markets: _containers.RepeatedCompositeFieldContainer[Market]
    next_page_token: str
    def __init__(self, markets: _Optional[_Iterable[_Union[Market, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class UpdateMarketRequest(_message.Message):
    __slots__ = ("market", "update_mask")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    UPDATE_MASK_FIELD_NUMBER: _ClassVar[int]
    market: Market
    update_mask: _field_mask_pb2.FieldMask
    def __init__(self, market: _Optional[_Union[Market, _Mapping]] = ..., update_mask: _Optional[_Union[_field_mask_pb2.FieldMask, _Mapping]] = ...) -> None: ...

class DeleteMarketRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class UploadCurvesRequest(_message.Message):
    __slots__ = ("market", "curves", "request_id", "create_market", "price_unit", "quantity_unit", "period_minutes", "validate_only", "curve_count", "strict", "delivery_period")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    CREATE_MARKET_FIELD_NUMBER: _ClassVar[int]
    PRICE_UNIT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_UNIT_FIELD_NUMBER: _ClassVar[int]
    PERIOD_MINUTES_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    CURVE_COUNT_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    DELIVERY_PERIOD_FIELD_NUMBER: _ClassVar[int]
    market: str
    curves: _containers.RepeatedCompositeFieldContainer[_auction_pb2.Curve]
    request_id: str
    create_market: bool
    price_unit: str
    quantity_unit: str
    period_minutes: int
    validate_only: bool
    curve_count: int
    strict: bool
    delivery_period: str
    def __init__(self, market: _Optional[str] = ..., curves: _Optional[_Iterable[_Union[_auction_pb2.Curve, _Mapping]]] = ..., request_id: _Optional[str] = ..., create_market: bool = ..., price_unit: _Optional[str] = ..., quantity_unit: _Optional[str] = ..., period_minutes: _Optional[int] = ..., validate_only: bool = ..., curve_count: _Optional[int] = ..., strict: bool = ..., delivery_period: _Optional[str] = ...) -> None: ...

class UploadCurvesResponse(_message.Message):
    __slots__ = ("market", "added_count", "replaced_count", "unchanged_count", "replaced_dates", "closed_dates", "suspects", "notices")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    ADDED_COUNT_FIELD_NUMBER: _ClassVar[int]
    REPLACED_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    REPLACED_DATES_FIELD_NUMBER: _ClassVar[int]
    CLOSED_DATES_FIELD_NUMBER: _ClassVar[int]
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    market: Market
    added_count: int
    replaced_count: int
    unchanged_count: int
    replaced_dates: _containers.RepeatedScalarFieldContainer[str]
    closed_dates: _containers.RepeatedScalarFieldContainer[str]
    suspects: _containers.RepeatedCompositeFieldContainer[_suspect_pb2.Suspect]
    notices: _containers.RepeatedCompositeFieldContainer[_notice_pb2.Notice]
    def __init__(self, market: _Optional[_Union[Market, _Mapping]] = ..., added_count: _Optional[int] = ..., replaced_count: _Optional[int] = ..., unchanged_count: _Optional[int] = ..., replaced_dates: _Optional[_Iterable[str]] = ..., closed_dates: _Optional[_Iterable[str]] = ..., suspects: _Optional[_Iterable[_Union[_suspect_pb2.Suspect, _Mapping]]] = ..., notices: _Optional[_Iterable[_Union[_notice_pb2.Notice, _Mapping]]] = ...) -> None: ...

class ListCurvesRequest(_message.Message):
    __slots__ = ("market", "side", "first_date", "last_date", "page_size", "page_token")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    SIDE_FIELD_NUMBER: _ClassVar[int]
    FIRST_DATE_FIELD_NUMBER: _ClassVar[int]
    LAST_DATE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    market: str
    side: _auction_pb2.Side
    first_date: str
    last_date: str
    page_size: int
    page_token: str
    def __init__(self, market: _Optional[str] = ..., side: _Optional[_Union[_auction_pb2.Side, str]] = ..., first_date: _Optional[str] = ..., last_date: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListCurvesResponse(_message.Message):
    __slots__ = ("curves", "next_page_token")
    CURVES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    curves: _containers.RepeatedCompositeFieldContainer[_auction_pb2.Curve]
    next_page_token: str
    def __init__(self, curves: _Optional[_Iterable[_Union[_auction_pb2.Curve, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeleteCurvesRequest(_message.Message):
    __slots__ = ("market", "first_date", "last_date")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    FIRST_DATE_FIELD_NUMBER: _ClassVar[int]
    LAST_DATE_FIELD_NUMBER: _ClassVar[int]
    market: str
    first_date: str
    last_date: str
    def __init__(self, market: _Optional[str] = ..., first_date: _Optional[str] = ..., last_date: _Optional[str] = ...) -> None: ...

class DeleteCurvesResponse(_message.Message):
    __slots__ = ("deleted_count",)
    DELETED_COUNT_FIELD_NUMBER: _ClassVar[int]
    deleted_count: int
    def __init__(self, deleted_count: _Optional[int] = ...) -> None: ...

class KnownValue(_message.Message):
    __slots__ = ("date", "covariate", "first_jump", "value", "period")
    DATE_FIELD_NUMBER: _ClassVar[int]
    COVARIATE_FIELD_NUMBER: _ClassVar[int]
    FIRST_JUMP_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    date: str
    covariate: str
    first_jump: _auction_pb2.Side
    value: float
    period: str
    def __init__(self, date: _Optional[str] = ..., covariate: _Optional[str] = ..., first_jump: _Optional[_Union[_auction_pb2.Side, str]] = ..., value: _Optional[float] = ..., period: _Optional[str] = ...) -> None: ...

class SetKnownValuesRequest(_message.Message):
    __slots__ = ("market", "values", "strict")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    market: str
    values: _containers.RepeatedCompositeFieldContainer[KnownValue]
    strict: bool
    def __init__(self, market: _Optional[str] = ..., values: _Optional[_Iterable[_Union[KnownValue, _Mapping]]] = ..., strict: bool = ...) -> None: ...

class SetKnownValuesResponse(_message.Message):
    __slots__ = ("changed_count", "suspects", "notices")
    CHANGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    changed_count: int
    suspects: _containers.RepeatedCompositeFieldContainer[_suspect_pb2.Suspect]
    notices: _containers.RepeatedCompositeFieldContainer[_notice_pb2.Notice]
    def __init__(self, changed_count: _Optional[int] = ..., suspects: _Optional[_Iterable[_Union[_suspect_pb2.Suspect, _Mapping]]] = ..., notices: _Optional[_Iterable[_Union[_notice_pb2.Notice, _Mapping]]] = ...) -> None: ...

class ListKnownValuesRequest(_message.Message):
    __slots__ = ("market", "page_size", "page_token")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    market: str
    page_size: int
    page_token: str
    def __init__(self, market: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListKnownValuesResponse(_message.Message):
    __slots__ = ("values", "next_page_token")
    VALUES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedCompositeFieldContainer[KnownValue]
    next_page_token: str
    def __init__(self, values: _Optional[_Iterable[_Union[KnownValue, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...
