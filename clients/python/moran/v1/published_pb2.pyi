from moran.v1 import notice_pb2 as _notice_pb2
from moran.v1 import suspect_pb2 as _suspect_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PublishedPrice(_message.Message):
    __slots__ = ("date", "period", "price", "crossing_price", "net_supply")
    DATE_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    CROSSING_PRICE_FIELD_NUMBER: _ClassVar[int]
    NET_SUPPLY_FIELD_NUMBER: _ClassVar[int]
    date: str
    period: str
    price: float
    crossing_price: float
    net_supply: float
    def __init__(self, date: _Optional[str] = ..., period: _Optional[str] = ..., price: _Optional[float] = ..., crossing_price: _Optional[float] = ..., net_supply: _Optional[float] = ...) -> None: ...

class SetPublishedPricesRequest(_message.Message):
    __slots__ = ("market", "values", "strict")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    market: str
    values: _containers.RepeatedCompositeFieldContainer[PublishedPrice]
    strict: bool
    def __init__(self, market: _Optional[str] = ..., values: _Optional[_Iterable[_Union[PublishedPrice, _Mapping]]] = ..., strict: bool = ...) -> None: ...

class SetPublishedPricesResponse(_message.Message):
    __slots__ = ("changed_count", "suspects", "notices")
    CHANGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    changed_count: int
    suspects: _containers.RepeatedCompositeFieldContainer[_suspect_pb2.Suspect]
    notices: _containers.RepeatedCompositeFieldContainer[_notice_pb2.Notice]
    def __init__(self, changed_count: _Optional[int] = ..., suspects: _Optional[_Iterable[_Union[_suspect_pb2.Suspect, _Mapping]]] = ..., notices: _Optional[_Iterable[_Union[_notice_pb2.Notice, _Mapping]]] = ...) -> None: ...

class ListPublishedPricesRequest(_message.Message):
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

class ListPublishedPricesResponse(_message.Message):
    __slots__ = ("values", "next_page_token")
    VALUES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedCompositeFieldContainer[PublishedPrice]
    next_page_token: str
    def __init__(self, values: _Optional[_Iterable[_Union[PublishedPrice, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...
