from moran.v1 import auction_pb2 as _auction_pb2
from moran.v1 import forecast_pb2 as _forecast_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Units(_message.Message):
    __slots__ = ("energy_unit", "cash_unit", "settled")
    ENERGY_UNIT_FIELD_NUMBER: _ClassVar[int]
    CASH_UNIT_FIELD_NUMBER: _ClassVar[int]
    SETTLED_FIELD_NUMBER: _ClassVar[int]
    energy_unit: str
    cash_unit: str
    settled: bool
    def __init__(self, energy_unit: _Optional[str] = ..., cash_unit: _Optional[str] = ..., settled: bool = ...) -> None: ...

class Cash(_message.Message):
    __slots__ = ("distribution", "value_at_risk", "expected_shortfall", "loss_probability")
    DISTRIBUTION_FIELD_NUMBER: _ClassVar[int]
    VALUE_AT_RISK_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_SHORTFALL_FIELD_NUMBER: _ClassVar[int]
    LOSS_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    distribution: _forecast_pb2.Distribution
    value_at_risk: float
    expected_shortfall: float
    loss_probability: float
    def __init__(self, distribution: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ..., value_at_risk: _Optional[float] = ..., expected_shortfall: _Optional[float] = ..., loss_probability: _Optional[float] = ...) -> None: ...

class FillColumns(_message.Message):
    __slots__ = ("probabilities", "full_probabilities", "expected_quantities")
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    FULL_PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    probabilities: _containers.RepeatedScalarFieldContainer[float]
    full_probabilities: _containers.RepeatedScalarFieldContainer[float]
    expected_quantities: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, probabilities: _Optional[_Iterable[float]] = ..., full_probabilities: _Optional[_Iterable[float]] = ..., expected_quantities: _Optional[_Iterable[float]] = ...) -> None: ...

class PeriodOutcome(_message.Message):
    __slots__ = ("label", "start", "minutes", "price", "price_without_bids", "price_shift", "quantity")
    LABEL_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    MINUTES_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    PRICE_WITHOUT_BIDS_FIELD_NUMBER: _ClassVar[int]
    PRICE_SHIFT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    label: str
    start: str
    minutes: int
    price: _forecast_pb2.Distribution
    price_without_bids: _forecast_pb2.Distribution
    price_shift: _forecast_pb2.Distribution
    quantity: _forecast_pb2.Distribution
    def __init__(self, label: _Optional[str] = ..., start: _Optional[str] = ..., minutes: _Optional[int] = ..., price: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ..., price_without_bids: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ..., price_shift: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ..., quantity: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ...) -> None: ...

class BookOutcome(_message.Message):
    __slots__ = ("bids", "fills", "periods", "bought", "sold", "energy", "cash")
    BIDS_FIELD_NUMBER: _ClassVar[int]
    FILLS_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    BOUGHT_FIELD_NUMBER: _ClassVar[int]
    SOLD_FIELD_NUMBER: _ClassVar[int]
    ENERGY_FIELD_NUMBER: _ClassVar[int]
    CASH_FIELD_NUMBER: _ClassVar[int]
    bids: _auction_pb2.BidColumns
    fills: FillColumns
    periods: _containers.RepeatedCompositeFieldContainer[PeriodOutcome]
    bought: _forecast_pb2.Distribution
    sold: _forecast_pb2.Distribution
    energy: _forecast_pb2.Distribution
    cash: Cash
    def __init__(self, bids: _Optional[_Union[_auction_pb2.BidColumns, _Mapping]] = ..., fills: _Optional[_Union[FillColumns, _Mapping]] = ..., periods: _Optional[_Iterable[_Union[PeriodOutcome, _Mapping]]] = ..., bought: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ..., sold: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ..., energy: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ..., cash: _Optional[_Union[Cash, _Mapping]] = ...) -> None: ...

class ForecastBookRequest(_message.Message):
    __slots__ = ("query", "book", "level", "risk_level", "probabilities")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    RISK_LEVEL_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    query: _forecast_pb2.ForecastQuery
    book: _auction_pb2.BidColumns
    level: float
    risk_level: float
    probabilities: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, query: _Optional[_Union[_forecast_pb2.ForecastQuery, _Mapping]] = ..., book: _Optional[_Union[_auction_pb2.BidColumns, _Mapping]] = ..., level: _Optional[float] = ..., risk_level: _Optional[float] = ..., probabilities: _Optional[_Iterable[float]] = ...) -> None: ...

class ForecastBookResponse(_message.Message):
    __slots__ = ("basis", "level", "risk_level", "time_zone", "units", "outcome")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    RISK_LEVEL_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    basis: _forecast_pb2.ForecastBasis
    level: float
    risk_level: float
    time_zone: str
    units: Units
    outcome: BookOutcome
    def __init__(self, basis: _Optional[_Union[_forecast_pb2.ForecastBasis, _Mapping]] = ..., level: _Optional[float] = ..., risk_level: _Optional[float] = ..., time_zone: _Optional[str] = ..., units: _Optional[_Union[Units, _Mapping]] = ..., outcome: _Optional[_Union[BookOutcome, _Mapping]] = ...) -> None: ...

class Storage(_message.Message):
    __slots__ = ("power", "energy", "efficiency", "start_charge", "final_charge", "cycle_cost")
    POWER_FIELD_NUMBER: _ClassVar[int]
    ENERGY_FIELD_NUMBER: _ClassVar[int]
    EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    START_CHARGE_FIELD_NUMBER: _ClassVar[int]
    FINAL_CHARGE_FIELD_NUMBER: _ClassVar[int]
    CYCLE_COST_FIELD_NUMBER: _ClassVar[int]
    power: float
    energy: float
    efficiency: float
    start_charge: float
    final_charge: float
    cycle_cost: float
    def __init__(self, power: _Optional[float] = ..., energy: _Optional[float] = ..., efficiency: _Optional[float] = ..., start_charge: _Optional[float] = ..., final_charge: _Optional[float] = ..., cycle_cost: _Optional[float] = ...) -> None: ...

class PeriodLimits(_message.Message):
    __slots__ = ("periods", "minimum", "maximum")
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    MINIMUM_FIELD_NUMBER: _ClassVar[int]
    MAXIMUM_FIELD_NUMBER: _ClassVar[int]
    periods: str
    minimum: float
    maximum: float
    def __init__(self, periods: _Optional[str] = ..., minimum: _Optional[float] = ..., maximum: _Optional[float] = ...) -> None: ...

class FlexibleVolume(_message.Message):
    __slots__ = ("side", "total", "limits", "outside_price")
    SIDE_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    OUTSIDE_PRICE_FIELD_NUMBER: _ClassVar[int]
    side: _auction_pb2.Side
    total: float
    limits: _containers.RepeatedCompositeFieldContainer[PeriodLimits]
    outside_price: float
    def __init__(self, side: _Optional[_Union[_auction_pb2.Side, str]] = ..., total: _Optional[float] = ..., limits: _Optional[_Iterable[_Union[PeriodLimits, _Mapping]]] = ..., outside_price: _Optional[float] = ...) -> None: ...

class PlanSettings(_message.Message):
    __slots__ = ("storage", "volume", "caution", "risk_level")
    STORAGE_FIELD_NUMBER: _ClassVar[int]
    VOLUME_FIELD_NUMBER: _ClassVar[int]
    CAUTION_FIELD_NUMBER: _ClassVar[int]
    RISK_LEVEL_FIELD_NUMBER: _ClassVar[int]
    storage: Storage
    volume: FlexibleVolume
    caution: float
    risk_level: float
    def __init__(self, storage: _Optional[_Union[Storage, _Mapping]] = ..., volume: _Optional[_Union[FlexibleVolume, _Mapping]] = ..., caution: _Optional[float] = ..., risk_level: _Optional[float] = ...) -> None: ...

class ForecastPlanRequest(_message.Message):
    __slots__ = ("query", "plan", "level", "probabilities")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    query: _forecast_pb2.ForecastQuery
    plan: PlanSettings
    level: float
    probabilities: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, query: _Optional[_Union[_forecast_pb2.ForecastQuery, _Mapping]] = ..., plan: _Optional[_Union[PlanSettings, _Mapping]] = ..., level: _Optional[float] = ..., probabilities: _Optional[_Iterable[float]] = ...) -> None: ...

class ForecastPlanResponse(_message.Message):
    __slots__ = ("basis", "level", "risk_level", "time_zone", "units", "outcome", "quantities", "charges", "cycles", "outside_energy", "cash", "gap")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    RISK_LEVEL_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    CHARGES_FIELD_NUMBER: _ClassVar[int]
    CYCLES_FIELD_NUMBER: _ClassVar[int]
    OUTSIDE_ENERGY_FIELD_NUMBER: _ClassVar[int]
    CASH_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    basis: _forecast_pb2.ForecastBasis
    level: float
    risk_level: float
    time_zone: str
    units: Units
    outcome: BookOutcome
    quantities: _containers.RepeatedScalarFieldContainer[float]
    charges: _containers.RepeatedScalarFieldContainer[float]
    cycles: float
    outside_energy: _forecast_pb2.Distribution
    cash: Cash
    gap: float
    def __init__(self, basis: _Optional[_Union[_forecast_pb2.ForecastBasis, _Mapping]] = ..., level: _Optional[float] = ..., risk_level: _Optional[float] = ..., time_zone: _Optional[str] = ..., units: _Optional[_Union[Units, _Mapping]] = ..., outcome: _Optional[_Union[BookOutcome, _Mapping]] = ..., quantities: _Optional[_Iterable[float]] = ..., charges: _Optional[_Iterable[float]] = ..., cycles: _Optional[float] = ..., outside_energy: _Optional[_Union[_forecast_pb2.Distribution, _Mapping]] = ..., cash: _Optional[_Union[Cash, _Mapping]] = ..., gap: _Optional[float] = ...) -> None: ...
