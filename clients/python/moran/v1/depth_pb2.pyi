from moran.v1 import notice_pb2 as _notice_pb2
from moran.v1 import suspect_pb2 as _suspect_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Depth(_message.Message):
    __slots__ = ("date", "period", "quantities", "prices", "price_without_orders", "curve_shifts")
    DATE_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    PRICES_FIELD_NUMBER: _ClassVar[int]
    PRICE_WITHOUT_ORDERS_FIELD_NUMBER: _ClassVar[int]
    CURVE_SHIFTS_FIELD_NUMBER: _ClassVar[int]
    date: str
    period: str
    quantities: _containers.RepeatedScalarFieldContainer[float]
    prices: _containers.RepeatedScalarFieldContainer[float]
    price_without_orders: float
    curve_shifts: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, date: _Optional[str] = ..., period: _Optional[str] = ..., quantities: _Optional[_Iterable[float]] = ..., prices: _Optional[_Iterable[float]] = ..., price_without_orders: _Optional[float] = ..., curve_shifts: _Optional[_Iterable[float]] = ...) -> None: ...

class SetDepthRequest(_message.Message):
    __slots__ = ("market", "values", "strict")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    market: str
    values: _containers.RepeatedCompositeFieldContainer[Depth]
    strict: bool
    def __init__(self, market: _Optional[str] = ..., values: _Optional[_Iterable[_Union[Depth, _Mapping]]] = ..., strict: bool = ...) -> None: ...

class SetDepthResponse(_message.Message):
    __slots__ = ("changed_count", "suspects", "notices")
    CHANGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    changed_count: int
    suspects: _containers.RepeatedCompositeFieldContainer[_suspect_pb2.Suspect]
    notices: _containers.RepeatedCompositeFieldContainer[_notice_pb2.Notice]
    def __init__(self, changed_count: _Optional[int] = ..., suspects: _Optional[_Iterable[_Union[_suspect_pb2.Suspect, _Mapping]]] = ..., notices: _Optional[_Iterable[_Union[_notice_pb2.Notice, _Mapping]]] = ...) -> None: ...

class ListDepthRequest(_message.Message):
    __slots__ = ("market", "first_date", "last_date", "page_size", "page_token")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    FIRST_DATE_FIELD_NUMBER: _ClassVar[int]
    LAST_DATE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    market: str
    first_date: str
    last_date: str
    page_size: int
    page_token: str
    def __init__(self, market: _Optional[str] = ..., first_date: _Optional[str] = ..., last_date: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListDepthResponse(_message.Message):
    __slots__ = ("values", "next_page_token")
    VALUES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedCompositeFieldContainer[Depth]
    next_page_token: str
    def __init__(self, values: _Optional[_Iterable[_Union[Depth, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeleteDepthRequest(_message.Message):
    __slots__ = ("market", "first_date", "last_date")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    FIRST_DATE_FIELD_NUMBER: _ClassVar[int]
    LAST_DATE_FIELD_NUMBER: _ClassVar[int]
    market: str
    first_date: str
    last_date: str
    def __init__(self, market: _Optional[str] = ..., first_date: _Optional[str] = ..., last_date: _Optional[str] = ...) -> None: ...

class DeleteDepthResponse(_message.Message):
    __slots__ = ("deleted_count",)
    DELETED_COUNT_FIELD_NUMBER: _ClassVar[int]
    deleted_count: int
    def __init__(self, deleted_count: _Optional[int] = ...) -> None: ...
