from moran.v1 import notice_pb2 as _notice_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CovariateEffect(_message.Message):
    __slots__ = ("covariate", "period", "start", "values", "reference", "price", "price_lower", "price_upper", "demand", "supply")
    COVARIATE_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    PRICE_LOWER_FIELD_NUMBER: _ClassVar[int]
    PRICE_UPPER_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    SUPPLY_FIELD_NUMBER: _ClassVar[int]
    covariate: str
    period: str
    start: str
    values: _containers.RepeatedScalarFieldContainer[float]
    reference: float
    price: _containers.RepeatedScalarFieldContainer[float]
    price_lower: _containers.RepeatedScalarFieldContainer[float]
    price_upper: _containers.RepeatedScalarFieldContainer[float]
    demand: _containers.RepeatedScalarFieldContainer[float]
    supply: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, covariate: _Optional[str] = ..., period: _Optional[str] = ..., start: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ..., reference: _Optional[float] = ..., price: _Optional[_Iterable[float]] = ..., price_lower: _Optional[_Iterable[float]] = ..., price_upper: _Optional[_Iterable[float]] = ..., demand: _Optional[_Iterable[float]] = ..., supply: _Optional[_Iterable[float]] = ...) -> None: ...

class ListCovariateEffectsRequest(_message.Message):
    __slots__ = ("market", "as_of", "fit", "page_size", "page_token")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    AS_OF_FIELD_NUMBER: _ClassVar[int]
    FIT_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    market: str
    as_of: str
    fit: str
    page_size: int
    page_token: str
    def __init__(self, market: _Optional[str] = ..., as_of: _Optional[str] = ..., fit: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListCovariateEffectsResponse(_message.Message):
    __slots__ = ("fit", "origin", "price_unit", "quantity_unit", "warnings", "effects", "next_page_token", "notices")
    FIT_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    PRICE_UNIT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_UNIT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    EFFECTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    fit: str
    origin: str
    price_unit: str
    quantity_unit: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    effects: _containers.RepeatedCompositeFieldContainer[CovariateEffect]
    next_page_token: str
    notices: _containers.RepeatedCompositeFieldContainer[_notice_pb2.Notice]
    def __init__(self, fit: _Optional[str] = ..., origin: _Optional[str] = ..., price_unit: _Optional[str] = ..., quantity_unit: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., effects: _Optional[_Iterable[_Union[CovariateEffect, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., notices: _Optional[_Iterable[_Union[_notice_pb2.Notice, _Mapping]]] = ...) -> None: ...
