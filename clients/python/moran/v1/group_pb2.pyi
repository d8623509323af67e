from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf import field_mask_pb2 as _field_mask_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from moran.v1 import auction_pb2 as _auction_pb2
from moran.v1 import market_pb2 as _market_pb2
from moran.v1 import notice_pb2 as _notice_pb2
from moran.v1 import suspect_pb2 as _suspect_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Group(_message.Message):
    __slots__ = ("name", "price_unit", "quantity_unit", "trading_weekdays", "price_floor", "price_cap", "period_minutes", "holidays", "closed_on_holidays", "days_off", "closed_days", "refit_days", "time_zone", "periods", "earlier_periods", "last_date", "covariates", "data_version", "serving_fit", "create_time", "price_limits_from", "published_day_count", "impact_factor", "depth_day_count", "split_day_count")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PRICE_UNIT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_UNIT_FIELD_NUMBER: _ClassVar[int]
    TRADING_WEEKDAYS_FIELD_NUMBER: _ClassVar[int]
    PRICE_FLOOR_FIELD_NUMBER: _ClassVar[int]
    PRICE_CAP_FIELD_NUMBER: _ClassVar[int]
    PERIOD_MINUTES_FIELD_NUMBER: _ClassVar[int]
    HOLIDAYS_FIELD_NUMBER: _ClassVar[int]
    CLOSED_ON_HOLIDAYS_FIELD_NUMBER: _ClassVar[int]
    DAYS_OFF_FIELD_NUMBER: _ClassVar[int]
    CLOSED_DAYS_FIELD_NUMBER: _ClassVar[int]
    REFIT_DAYS_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    EARLIER_PERIODS_FIELD_NUMBER: _ClassVar[int]
    LAST_DATE_FIELD_NUMBER: _ClassVar[int]
    COVARIATES_FIELD_NUMBER: _ClassVar[int]
    DATA_VERSION_FIELD_NUMBER: _ClassVar[int]
    SERVING_FIT_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    PRICE_LIMITS_FROM_FIELD_NUMBER: _ClassVar[int]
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
    holidays: str
    closed_on_holidays: bool
    days_off: _containers.RepeatedScalarFieldContainer[str]
    closed_days: _containers.RepeatedScalarFieldContainer[str]
    refit_days: int
    time_zone: str
    periods: _containers.RepeatedCompositeFieldContainer[GroupPeriod]
    earlier_periods: _containers.RepeatedCompositeFieldContainer[GroupPeriod]
    last_date: str
    covariates: _containers.RepeatedScalarFieldContainer[str]
    data_version: int
    serving_fit: str
    create_time: _timestamp_pb2.Timestamp
    price_limits_from: str
    published_day_count: int
    impact_factor: float
    depth_day_count: int
    split_day_count: int
    def __init__(self, name: _Optional[str] = ..., price_unit: _Optional[str] = ..., quantity_unit: _Optional[str] = ..., trading_weekdays: _Optional[_Iterable[int]] = ..., price_floor: _Optional[float] = ..., price_cap: _Optional[float] = ..., period_minutes: _Optional[int] = ..., holidays: _Optional[str] = ..., closed_on_holidays: bool = ..., days_off: _Optional[_Iterable[str]] = ..., closed_days: _Optional[_Iterable[str]] = ..., refit_days: _Optional[int] = ..., time_zone: _Optional[str] = ..., periods: _Optional[_Iterable[_Union[GroupPeriod, _Mapping]]] = ..., earlier_periods: _Optional[_Iterable[_Union[GroupPeriod, _Mapping]]] = ..., last_date: _Optional[str] = ..., covariates: _Optional[_Iterable[str]] = ..., data_version: _Optional[int] = ..., serving_fit: _Optional[str] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., price_limits_from: _Optional[str] = ..., published_day_count: _Optional[int] = ..., impact_factor: _Optional[float] = ..., depth_day_count: _Optional[int] = ..., split_day_count: _Optional[int] = ...) -> None: ...

class GroupPeriod(_message.Message):
    __slots__ = ("label", "market", "start", "minutes", "demand", "supply")
    LABEL_FIELD_NUMBER: _ClassVar[int]
    MARKET_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    MINUTES_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    SUPPLY_FIELD_NUMBER: _ClassVar[int]
    label: str
    market: str
    start: str
    minutes: int
    demand: _market_pb2.CurveSeries
    supply: _market_pb2.CurveSeries
    def __init__(self, label: _Optional[str] = ..., market: _Optional[str] = ..., start: _Optional[str] = ..., minutes: _Optional[int] = ..., demand: _Optional[_Union[_market_pb2.CurveSeries, _Mapping]] = ..., supply: _Optional[_Union[_market_pb2.CurveSeries, _Mapping]] = ...) -> None: ...

class CreateGroupRequest(_message.Message):
    __slots__ = ("group_id", "group", "periods")
    GROUP_ID_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    group_id: str
    group: Group
    periods: _containers.RepeatedCompositeFieldContainer[GroupPeriod]
    def __init__(self, group_id: _Optional[str] = ..., group: _Optional[_Union[Group, _Mapping]] = ..., periods: _Optional[_Iterable[_Union[GroupPeriod, _Mapping]]] = ...) -> None: ...

class GetGroupRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class ListGroupsRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListGroupsResponse(_message.Message):
    __slots__ = ("groups", "next_page_token")
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    groups: _containers.RepeatedCompositeFieldContainer[Group]
    next_page_token: str
    def __init__(self, groups: _Optional[_Iterable[_Union[Group, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class UpdateGroupRequest(_message.Message):
    __slots__ = ("group", "update_mask")
    GROUP_FIELD_NUMBER: _ClassVar[int]
    UPDATE_MASK_FIELD_NUMBER: _ClassVar[int]
    group: Group
    update_mask: _field_mask_pb2.FieldMask
    def __init__(self, group: _Optional[_Union[Group, _Mapping]] = ..., update_mask: _Optional[_Union[_field_mask_pb2.FieldMask, _Mapping]] = ...) -> None: ...

class DeleteGroupRequest(_message.Message):
    __slots__ = ("name", "delete_markets")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DELETE_MARKETS_FIELD_NUMBER: _ClassVar[int]
    name: str
    delete_markets: bool
    def __init__(self, name: _Optional[str] = ..., delete_markets: bool = ...) -> None: ...

class PeriodCurves(_message.Message):
    __slots__ = ("label", "curves")
    LABEL_FIELD_NUMBER: _ClassVar[int]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    label: str
    curves: _containers.RepeatedCompositeFieldContainer[_auction_pb2.Curve]
    def __init__(self, label: _Optional[str] = ..., curves: _Optional[_Iterable[_Union[_auction_pb2.Curve, _Mapping]]] = ...) -> None: ...

class UploadGroupCurvesRequest(_message.Message):
    __slots__ = ("group", "periods", "request_id", "price_unit", "quantity_unit", "period_minutes", "time_zone", "validate_only", "curve_count", "strict")
    GROUP_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    PRICE_UNIT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_UNIT_FIELD_NUMBER: _ClassVar[int]
    PERIOD_MINUTES_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    CURVE_COUNT_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    group: str
    periods: _containers.RepeatedCompositeFieldContainer[PeriodCurves]
    request_id: str
    price_unit: str
    quantity_unit: str
    period_minutes: int
    time_zone: str
    validate_only: bool
    curve_count: int
    strict: bool
    def __init__(self, group: _Optional[str] = ..., periods: _Optional[_Iterable[_Union[PeriodCurves, _Mapping]]] = ..., request_id: _Optional[str] = ..., price_unit: _Optional[str] = ..., quantity_unit: _Optional[str] = ..., period_minutes: _Optional[int] = ..., time_zone: _Optional[str] = ..., validate_only: bool = ..., curve_count: _Optional[int] = ..., strict: bool = ...) -> None: ...

class UploadGroupCurvesResponse(_message.Message):
    __slots__ = ("group", "periods", "closed_dates", "suspects", "notices")
    GROUP_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    CLOSED_DATES_FIELD_NUMBER: _ClassVar[int]
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    group: Group
    periods: _containers.RepeatedCompositeFieldContainer[_market_pb2.UploadCurvesResponse]
    closed_dates: _containers.RepeatedScalarFieldContainer[str]
    suspects: _containers.RepeatedCompositeFieldContainer[_suspect_pb2.Suspect]
    notices: _containers.RepeatedCompositeFieldContainer[_notice_pb2.Notice]
    def __init__(self, group: _Optional[_Union[Group, _Mapping]] = ..., periods: _Optional[_Iterable[_Union[_market_pb2.UploadCurvesResponse, _Mapping]]] = ..., closed_dates: _Optional[_Iterable[str]] = ..., suspects: _Optional[_Iterable[_Union[_suspect_pb2.Suspect, _Mapping]]] = ..., notices: _Optional[_Iterable[_Union[_notice_pb2.Notice, _Mapping]]] = ...) -> None: ...
