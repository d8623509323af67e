from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SuspectCause(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SUSPECT_CAUSE_UNSPECIFIED: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_QUANTITY_SCALE: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_PRICE_SCALE: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_LARGE_BID: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_SWAPPED_SIDES: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_CUT_SHORT: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_REPEATED_DAY: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_FAR_DATE: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_OTHER_PERIOD: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_WILD_COVARIATE: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_WILD_FIRST_JUMP: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_WILD_PUBLISHED_PRICE: _ClassVar[SuspectCause]
    SUSPECT_CAUSE_WILD_DEPTH: _ClassVar[SuspectCause]
SUSPECT_CAUSE_UNSPECIFIED: SuspectCause
SUSPECT_CAUSE_QUANTITY_SCALE: SuspectCause
SUSPECT_CAUSE_PRICE_SCALE: SuspectCause
SUSPECT_CAUSE_LARGE_BID: SuspectCause
SUSPECT_CAUSE_SWAPPED_SIDES: SuspectCause
SUSPECT_CAUSE_CUT_SHORT: SuspectCause
SUSPECT_CAUSE_REPEATED_DAY: SuspectCause
SUSPECT_CAUSE_FAR_DATE: SuspectCause
SUSPECT_CAUSE_OTHER_PERIOD: SuspectCause
SUSPECT_CAUSE_WILD_COVARIATE: SuspectCause
SUSPECT_CAUSE_WILD_FIRST_JUMP: SuspectCause
SUSPECT_CAUSE_WILD_PUBLISHED_PRICE: SuspectCause
SUSPECT_CAUSE_WILD_DEPTH: SuspectCause

class Suspect(_message.Message):
    __slots__ = ("date", "cause", "description", "periods")
    DATE_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    date: str
    cause: SuspectCause
    description: str
    periods: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, date: _Optional[str] = ..., cause: _Optional[_Union[SuspectCause, str]] = ..., description: _Optional[str] = ..., periods: _Optional[_Iterable[str]] = ...) -> None: ...

class ListSuspectsRequest(_message.Message):
    __slots__ = ("market",)
    MARKET_FIELD_NUMBER: _ClassVar[int]
    market: str
    def __init__(self, market: _Optional[str] = ...) -> None: ...

class ListSuspectsResponse(_message.Message):
    __slots__ = ("suspects",)
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    suspects: _containers.RepeatedCompositeFieldContainer[Suspect]
    def __init__(self, suspects: _Optional[_Iterable[_Union[Suspect, _Mapping]]] = ...) -> None: ...

class ConfirmDaysRequest(_message.Message):
    __slots__ = ("market", "dates")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    DATES_FIELD_NUMBER: _ClassVar[int]
    market: str
    dates: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, market: _Optional[str] = ..., dates: _Optional[_Iterable[str]] = ...) -> None: ...
