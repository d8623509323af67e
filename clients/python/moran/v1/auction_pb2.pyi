from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Side(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SIDE_UNSPECIFIED: _ClassVar[Side]
    SIDE_DEMAND: _ClassVar[Side]
    SIDE_SUPPLY: _ClassVar[Side]

class Split(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SPLIT_UNSPECIFIED: _ClassVar[Split]
    SPLIT_PART: _ClassVar[Split]
    SPLIT_STAND_IN: _ClassVar[Split]
SIDE_UNSPECIFIED: Side
SIDE_DEMAND: Side
SIDE_SUPPLY: Side
SPLIT_UNSPECIFIED: Split
SPLIT_PART: Split
SPLIT_STAND_IN: Split

class Curve(_message.Message):
    __slots__ = ("date", "side", "prices", "quantities", "cumulative", "split")
    DATE_FIELD_NUMBER: _ClassVar[int]
    SIDE_FIELD_NUMBER: _ClassVar[int]
    PRICES_FIELD_NUMBER: _ClassVar[int]
    QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    CUMULATIVE_FIELD_NUMBER: _ClassVar[int]
    SPLIT_FIELD_NUMBER: _ClassVar[int]
    date: str
    side: Side
    prices: _containers.RepeatedScalarFieldContainer[float]
    quantities: _containers.RepeatedScalarFieldContainer[float]
    cumulative: bool
    split: Split
    def __init__(self, date: _Optional[str] = ..., side: _Optional[_Union[Side, str]] = ..., prices: _Optional[_Iterable[float]] = ..., quantities: _Optional[_Iterable[float]] = ..., cumulative: bool = ..., split: _Optional[_Union[Split, str]] = ...) -> None: ...

class Bid(_message.Message):
    __slots__ = ("side", "price", "quantity")
    SIDE_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    side: Side
    price: float
    quantity: float
    def __init__(self, side: _Optional[_Union[Side, str]] = ..., price: _Optional[float] = ..., quantity: _Optional[float] = ...) -> None: ...

class BidColumns(_message.Message):
    __slots__ = ("dates", "periods", "sides", "prices", "quantities", "period_minutes", "price_unit", "quantity_unit")
    DATES_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    SIDES_FIELD_NUMBER: _ClassVar[int]
    PRICES_FIELD_NUMBER: _ClassVar[int]
    QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    PERIOD_MINUTES_FIELD_NUMBER: _ClassVar[int]
    PRICE_UNIT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_UNIT_FIELD_NUMBER: _ClassVar[int]
    dates: _containers.RepeatedScalarFieldContainer[str]
    periods: _containers.RepeatedScalarFieldContainer[str]
    sides: _containers.RepeatedScalarFieldContainer[Side]
    prices: _containers.RepeatedScalarFieldContainer[float]
    quantities: _containers.RepeatedScalarFieldContainer[float]
    period_minutes: int
    price_unit: str
    quantity_unit: str
    def __init__(self, dates: _Optional[_Iterable[str]] = ..., periods: _Optional[_Iterable[str]] = ..., sides: _Optional[_Iterable[_Union[Side, str]]] = ..., prices: _Optional[_Iterable[float]] = ..., quantities: _Optional[_Iterable[float]] = ..., period_minutes: _Optional[int] = ..., price_unit: _Optional[str] = ..., quantity_unit: _Optional[str] = ...) -> None: ...
