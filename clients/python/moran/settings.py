"""What a caller may set: a market's rules and a fit's settings."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypedDict, cast

from moran import _wire
from moran.errors import InvalidArgumentError
from moran.v1 import market_pb2, settings_pb2

Model = Literal["anchored", "paper"]
PARAMETERS = ("theta", "p", "alpha", "beta")


@dataclass(frozen=True)
class Gamma:
    """The gamma prior with mean shape / rate."""

    shape: float
    rate: float


@dataclass(frozen=True)
class Uniform:
    """The uniform prior."""

    low: float
    high: float


@dataclass(frozen=True)
class Thresholds:
    """Bounds on the three ABC distances; with `relative`, the paper's c fractions."""

    jumps: float
    shape: float
    volatility: float
    relative: bool = False


class MarketRules(TypedDict, total=False):
    """A market's description. Weekdays run from Monday 1 to Sunday 7. None unsets a value."""

    price_unit: str | None
    quantity_unit: str | None
    trading_weekdays: Sequence[int] | None
    price_floor: float | None
    price_cap: float | None
    period_minutes: int | None


class FitSettings(TypedDict, total=False):
    """How to fit, as in `settings.proto`. Anything left out takes the server's default.

    `priors` and `proposal_widths` are keyed by parameter: "theta", "p", "alpha" or "beta".
    """

    model: Model
    sampler: Literal["smc", "mcmc"]
    seed: int
    priors: Mapping[str, Gamma | Uniform]
    proposal_widths: Mapping[str, float]
    thresholds: Thresholds
    samples: int
    chains: int
    max_simulations: int
    max_seconds: float
    particles: int
    jump_tolerance: float
    covariates: Sequence[str]


def rules_message(rules: MarketRules, name: str = "") -> market_pb2.Market:
    _refuse_unknown(rules, MarketRules.__annotations__, "rule")
    return _wire.build(market_pb2.Market, name=name, **rules)


def settings_message(settings: FitSettings) -> settings_pb2.FitSettings:
    _refuse_unknown(settings, FitSettings.__annotations__, "setting")
    fields: dict[str, Any] = {name: value for name, value in settings.items() if value is not None}
    fields["model"] = _wire.to_enum(settings_pb2.Model, fields.get("model"), "model")
    fields["sampler"] = _wire.to_enum(settings_pb2.Sampler, fields.get("sampler"), "sampler")
    for name in ("priors", "proposal_widths"):
        _refuse_unknown(fields.get(name, {}), PARAMETERS, f"parameter of {name}")
    if "priors" in fields:
        fields["priors"] = {name: _prior_fields(law) for name, law in fields["priors"].items()}
    if "proposal_widths" in fields:
        fields["proposal_widths"] = dict(fields["proposal_widths"])
    if "thresholds" in fields:
        if not isinstance(fields["thresholds"], Thresholds):
            raise InvalidArgumentError("thresholds must be a moran.Thresholds")
        fields["thresholds"] = asdict(fields["thresholds"])
    if "covariates" in fields:
        names = fields["covariates"]
        fields["covariates"] = {"names": [names] if isinstance(names, str) else list(names)}
    return _wire.build(settings_pb2.FitSettings, **fields)


def read_settings(message: settings_pb2.FitSettings) -> FitSettings:
    fields = _set_fields(message) | {"seed": message.seed}
    for name, enum in (("model", settings_pb2.Model), ("sampler", settings_pb2.Sampler)):
        if name in fields:
            fields[name] = _wire.from_enum(enum, fields[name])
    if "priors" in fields:
        fields["priors"] = {k: read_prior(law) for k, law in _set_fields(message.priors).items()}
    if "proposal_widths" in fields:
        fields["proposal_widths"] = _set_fields(message.proposal_widths)
    if "thresholds" in fields:
        fields["thresholds"] = read_thresholds(message.thresholds)
    if "covariates" in fields:
        fields["covariates"] = tuple(message.covariates.names)
    return cast("FitSettings", fields)


def read_prior(message: settings_pb2.Prior) -> Gamma | Uniform:
    if message.HasField("gamma"):
        return Gamma(message.gamma.shape, message.gamma.rate)
    return Uniform(message.uniform.low, message.uniform.high)


def read_thresholds(message: settings_pb2.Thresholds) -> Thresholds:
    return Thresholds(message.jumps, message.shape, message.volatility, message.relative)


def _prior_fields(law: object) -> dict[str, dict[str, float]]:
    if not isinstance(law, Gamma | Uniform):
        raise InvalidArgumentError("a prior must be a moran.Gamma or a moran.Uniform")
    return {"gamma" if isinstance(law, Gamma) else "uniform": asdict(law)}


def _set_fields(message: Any) -> dict[str, Any]:
    return {field.name: value for field, value in message.ListFields()}


def _refuse_unknown(given: Mapping[str, Any], known: Any, what: str) -> None:
    for name in given:
        if name not in known:
            raise InvalidArgumentError(f"{name!r} is no {what}; there are {', '.join(known)}")
