from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Model(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MODEL_UNSPECIFIED: _ClassVar[Model]
    MODEL_ANCHORED: _ClassVar[Model]
    MODEL_PAPER: _ClassVar[Model]

class Sampler(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SAMPLER_UNSPECIFIED: _ClassVar[Sampler]
    SAMPLER_SMC: _ClassVar[Sampler]
    SAMPLER_MCMC: _ClassVar[Sampler]
MODEL_UNSPECIFIED: Model
MODEL_ANCHORED: Model
MODEL_PAPER: Model
SAMPLER_UNSPECIFIED: Sampler
SAMPLER_SMC: Sampler
SAMPLER_MCMC: Sampler

class FitSettings(_message.Message):
    __slots__ = ("model", "sampler", "seed", "priors", "proposal_widths", "thresholds", "samples", "chains", "max_simulations", "max_seconds", "particles", "jump_tolerance", "covariates")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SAMPLER_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    PRIORS_FIELD_NUMBER: _ClassVar[int]
    PROPOSAL_WIDTHS_FIELD_NUMBER: _ClassVar[int]
    THRESHOLDS_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    CHAINS_FIELD_NUMBER: _ClassVar[int]
    MAX_SIMULATIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_SECONDS_FIELD_NUMBER: _ClassVar[int]
    PARTICLES_FIELD_NUMBER: _ClassVar[int]
    JUMP_TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    COVARIATES_FIELD_NUMBER: _ClassVar[int]
    model: Model
    sampler: Sampler
    seed: int
    priors: Priors
    proposal_widths: ProposalWidths
    thresholds: Thresholds
    samples: int
    chains: int
    max_simulations: int
    max_seconds: float
    particles: int
    jump_tolerance: float
    covariates: CovariateNames
    def __init__(self, model: _Optional[_Union[Model, str]] = ..., sampler: _Optional[_Union[Sampler, str]] = ..., seed: _Optional[int] = ..., priors: _Optional[_Union[Priors, _Mapping]] = ..., proposal_widths: _Optional[_Union[ProposalWidths, _Mapping]] = ..., thresholds: _Optional[_Union[Thresholds, _Mapping]] = ..., samples: _Optional[int] = ..., chains: _Optional[int] = ..., max_simulations: _Optional[int] = ..., max_seconds: _Optional[float] = ..., particles: _Optional[int] = ..., jump_tolerance: _Optional[float] = ..., covariates: _Optional[_Union[CovariateNames, _Mapping]] = ...) -> None: ...

class CovariateNames(_message.Message):
    __slots__ = ("names",)
    NAMES_FIELD_NUMBER: _ClassVar[int]
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, names: _Optional[_Iterable[str]] = ...) -> None: ...

class Priors(_message.Message):
    __slots__ = ("theta", "p", "alpha", "beta")
    THETA_FIELD_NUMBER: _ClassVar[int]
    P_FIELD_NUMBER: _ClassVar[int]
    ALPHA_FIELD_NUMBER: _ClassVar[int]
    BETA_FIELD_NUMBER: _ClassVar[int]
    theta: Prior
    p: Prior
    alpha: Prior
    beta: Prior
    def __init__(self, theta: _Optional[_Union[Prior, _Mapping]] = ..., p: _Optional[_Union[Prior, _Mapping]] = ..., alpha: _Optional[_Union[Prior, _Mapping]] = ..., beta: _Optional[_Union[Prior, _Mapping]] = ...) -> None: ...

class Prior(_message.Message):
    __slots__ = ("gamma", "uniform")
    GAMMA_FIELD_NUMBER: _ClassVar[int]
    UNIFORM_FIELD_NUMBER: _ClassVar[int]
    gamma: GammaPrior
    uniform: UniformPrior
    def __init__(self, gamma: _Optional[_Union[GammaPrior, _Mapping]] = ..., uniform: _Optional[_Union[UniformPrior, _Mapping]] = ...) -> None: ...

class GammaPrior(_message.Message):
    __slots__ = ("shape", "rate")
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    shape: float
    rate: float
    def __init__(self, shape: _Optional[float] = ..., rate: _Optional[float] = ...) -> None: ...

class UniformPrior(_message.Message):
    __slots__ = ("low", "high")
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    low: float
    high: float
    def __init__(self, low: _Optional[float] = ..., high: _Optional[float] = ...) -> None: ...

class ProposalWidths(_message.Message):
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

class Thresholds(_message.Message):
    __slots__ = ("jumps", "shape", "volatility", "relative")
    JUMPS_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    VOLATILITY_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_FIELD_NUMBER: _ClassVar[int]
    jumps: float
    shape: float
    volatility: float
    relative: bool
    def __init__(self, jumps: _Optional[float] = ..., shape: _Optional[float] = ..., volatility: _Optional[float] = ..., relative: bool = ...) -> None: ...
