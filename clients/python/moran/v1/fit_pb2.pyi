from google.protobuf import empty_pb2 as _empty_pb2
from moran.v1 import auction_pb2 as _auction_pb2
from moran.v1 import job_pb2 as _job_pb2
from moran.v1 import settings_pb2 as _settings_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FitJob(_message.Message):
    __slots__ = ("name", "status", "settings", "as_of", "last_date", "posteriors", "hyperparameters")
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    AS_OF_FIELD_NUMBER: _ClassVar[int]
    LAST_DATE_FIELD_NUMBER: _ClassVar[int]
    POSTERIORS_FIELD_NUMBER: _ClassVar[int]
    HYPERPARAMETERS_FIELD_NUMBER: _ClassVar[int]
    name: str
    status: _job_pb2.JobStatus
    settings: _settings_pb2.FitSettings
    as_of: str
    last_date: str
    posteriors: _containers.RepeatedCompositeFieldContainer[Posterior]
    hyperparameters: _containers.RepeatedCompositeFieldContainer[ParameterSummary]
    def __init__(self, name: _Optional[str] = ..., status: _Optional[_Union[_job_pb2.JobStatus, _Mapping]] = ..., settings: _Optional[_Union[_settings_pb2.FitSettings, _Mapping]] = ..., as_of: _Optional[str] = ..., last_date: _Optional[str] = ..., posteriors: _Optional[_Iterable[_Union[Posterior, _Mapping]]] = ..., hyperparameters: _Optional[_Iterable[_Union[ParameterSummary, _Mapping]]] = ...) -> None: ...

class Posterior(_message.Message):
    __slots__ = ("side", "parameters", "particles", "sample_count", "simulations", "acceptance", "thresholds", "thresholds_met", "unmatched_summaries")
    SIDE_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PARTICLES_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_COUNT_FIELD_NUMBER: _ClassVar[int]
    SIMULATIONS_FIELD_NUMBER: _ClassVar[int]
    ACCEPTANCE_FIELD_NUMBER: _ClassVar[int]
    THRESHOLDS_FIELD_NUMBER: _ClassVar[int]
    THRESHOLDS_MET_FIELD_NUMBER: _ClassVar[int]
    UNMATCHED_SUMMARIES_FIELD_NUMBER: _ClassVar[int]
    side: _auction_pb2.Side
    parameters: _containers.RepeatedCompositeFieldContainer[ParameterSummary]
    particles: int
    sample_count: int
    simulations: int
    acceptance: float
    thresholds: _settings_pb2.Thresholds
    thresholds_met: bool
    unmatched_summaries: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, side: _Optional[_Union[_auction_pb2.Side, str]] = ..., parameters: _Optional[_Iterable[_Union[ParameterSummary, _Mapping]]] = ..., particles: _Optional[int] = ..., sample_count: _Optional[int] = ..., simulations: _Optional[int] = ..., acceptance: _Optional[float] = ..., thresholds: _Optional[_Union[_settings_pb2.Thresholds, _Mapping]] = ..., thresholds_met: bool = ..., unmatched_summaries: _Optional[_Iterable[str]] = ...) -> None: ...

class ParameterSummary(_message.Message):
    __slots__ = ("parameter", "mean", "standard_deviation", "median", "lower", "upper", "effective_sample_size", "r_hat", "prior")
    PARAMETER_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    STANDARD_DEVIATION_FIELD_NUMBER: _ClassVar[int]
    MEDIAN_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    EFFECTIVE_SAMPLE_SIZE_FIELD_NUMBER: _ClassVar[int]
    R_HAT_FIELD_NUMBER: _ClassVar[int]
    PRIOR_FIELD_NUMBER: _ClassVar[int]
    parameter: str
    mean: float
    standard_deviation: float
    median: float
    lower: float
    upper: float
    effective_sample_size: float
    r_hat: float
    prior: _settings_pb2.Prior
    def __init__(self, parameter: _Optional[str] = ..., mean: _Optional[float] = ..., standard_deviation: _Optional[float] = ..., median: _Optional[float] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ..., effective_sample_size: _Optional[float] = ..., r_hat: _Optional[float] = ..., prior: _Optional[_Union[_settings_pb2.Prior, _Mapping]] = ...) -> None: ...

class PosteriorSample(_message.Message):
    __slots__ = ("theta", "p", "alpha", "beta")
    THETA_FIELD_NUMBER: _ClassVar[int]
    P_FIELD_NUMBER: _ClassVar[int]
    ALPHA_FIELD_NUMBER: _ClassVar[int]
    BETA_FIELD_NUMBER: _ClassVar[int]
    theta: float
    p: float
    alpha: float
    beta: float
    def __init__(self, theta: _Optional[float] = ..., p: _Optional[float] = ..., alpha: _Optional[float] = ..., beta: _Optional[float] = ...) -> None: ...

class ListPosteriorSamplesRequest(_message.Message):
    __slots__ = ("fit", "side", "page_size", "page_token")
    FIT_FIELD_NUMBER: _ClassVar[int]
    SIDE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    fit: str
    side: _auction_pb2.Side
    page_size: int
    page_token: str
    def __init__(self, fit: _Optional[str] = ..., side: _Optional[_Union[_auction_pb2.Side, str]] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListPosteriorSamplesResponse(_message.Message):
    __slots__ = ("samples", "next_page_token")
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    samples: _containers.RepeatedCompositeFieldContainer[PosteriorSample]
    next_page_token: str
    def __init__(self, samples: _Optional[_Iterable[_Union[PosteriorSample, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class HyperparameterSample(_message.Message):
    __slots__ = ("price_share", "reversion", "volatility_share", "volatility_half_life")
    PRICE_SHARE_FIELD_NUMBER: _ClassVar[int]
    REVERSION_FIELD_NUMBER: _ClassVar[int]
    VOLATILITY_SHARE_FIELD_NUMBER: _ClassVar[int]
    VOLATILITY_HALF_LIFE_FIELD_NUMBER: _ClassVar[int]
    price_share: float
    reversion: float
    volatility_share: float
    volatility_half_life: float
    def __init__(self, price_share: _Optional[float] = ..., reversion: _Optional[float] = ..., volatility_share: _Optional[float] = ..., volatility_half_life: _Optional[float] = ...) -> None: ...

class ListHyperparameterSamplesRequest(_message.Message):
    __slots__ = ("fit", "page_size", "page_token")
    FIT_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    fit: str
    page_size: int
    page_token: str
    def __init__(self, fit: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListHyperparameterSamplesResponse(_message.Message):
    __slots__ = ("samples", "next_page_token")
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    samples: _containers.RepeatedCompositeFieldContainer[HyperparameterSample]
    next_page_token: str
    def __init__(self, samples: _Optional[_Iterable[_Union[HyperparameterSample, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class CreateFitJobRequest(_message.Message):
    __slots__ = ("market", "settings", "request_id", "as_of")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    AS_OF_FIELD_NUMBER: _ClassVar[int]
    market: str
    settings: _settings_pb2.FitSettings
    request_id: str
    as_of: str
    def __init__(self, market: _Optional[str] = ..., settings: _Optional[_Union[_settings_pb2.FitSettings, _Mapping]] = ..., request_id: _Optional[str] = ..., as_of: _Optional[str] = ...) -> None: ...

class ListFitJobsRequest(_message.Message):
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

class ListFitJobsResponse(_message.Message):
    __slots__ = ("fit_jobs", "next_page_token")
    FIT_JOBS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    fit_jobs: _containers.RepeatedCompositeFieldContainer[FitJob]
    next_page_token: str
    def __init__(self, fit_jobs: _Optional[_Iterable[_Union[FitJob, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class GetFitJobRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class WatchFitJobRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class CancelFitJobRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class DeleteFitJobRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...
