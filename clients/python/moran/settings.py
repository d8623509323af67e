"""What a caller may set: the rules of a market or a group, and a fit's settings.

A new number, text, truth value or enum takes one line here, under the name of its proto field. Its
annotation holds the help of its flag, and then the name of the flag's value if that is wanted. An
enum is a `str`, whose words come from the proto.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Annotated, Any, TypedDict, TypeVar, cast

from google.protobuf.field_mask_pb2 import FieldMask

from moran._rpc import wire
from moran.errors import InvalidArgumentError
from moran.v1 import group_pb2, market_pb2, settings_pb2

PARAMETERS = tuple(field.name for field in settings_pb2.Priors.DESCRIPTOR.fields)

Ruled = TypeVar("Ruled", market_pb2.Market, group_pb2.Group)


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


class _Rules(TypedDict, total=False):
    price_unit: Annotated[str | None, "Such as EUR/MWh.", "UNIT"]
    quantity_unit: Annotated[str | None, "Such as MWh.", "UNIT"]
    trading_weekdays: Sequence[int] | None
    price_floor: Annotated[float | None, "The lowest price allowed."]
    price_cap: Annotated[float | None, "The highest price allowed."]
    period_minutes: Annotated[int | None, "The length of the delivery period."]
    holidays: Annotated[str | None, "Public holidays of a country or region: JP, DE-BY.", "CODE"]
    closed_on_holidays: Annotated[bool | None, "They have no auction, or trade like a day off."]
    days_off: Sequence[wire.Day] | None
    closed_days: Sequence[wire.Day] | None
    refit_days: Annotated[int | None, "Fit again after this many days of new curves.", "DAYS"]
    price_limits_from: wire.Day | None
    impact_factor: Annotated[
        float | None, "The real price impact over that of the curves, without depth.", "FACTOR"
    ]


class MarketRules(_Rules, total=False):
    """A market's description. Weekdays run from Monday 1 to Sunday 7. None unsets a value.

    `days_off` trade like a holiday, and `closed_days` have no auction. The floor and the cap hold
    from `price_limits_from` on, which by default is the first day that the stored curves allow.
    """

    delivery_period: Annotated[str | None, "The period that it holds, such as 19.", "LABEL"]


class GroupRules(_Rules, total=False):
    """A group's description, as a market's. Its `time_zone` places clock changes."""

    time_zone: str | None


class FitSettings(TypedDict, total=False):
    """How to fit, as in `settings.proto`. Anything left out takes the server's default.

    `priors` and `proposal_widths` are keyed by parameter: "theta", "p", "alpha" or "beta".
    """

    model: Annotated[str, "The model.  [default: anchored]"]
    sampler: Annotated[str, "Adaptive SMC, or the paper's Algorithm 1.  [default: smc]"]
    seed: Annotated[int, "One seed gives one result.  [default: 0]"]
    priors: Mapping[str, Gamma | Uniform]
    proposal_widths: Mapping[str, float]
    thresholds: Thresholds
    samples: Annotated[int, "SMC population, or MCMC steps over all chains."]
    chains: Annotated[int, "MCMC chains."]
    max_simulations: Annotated[int, "Budget of simulated paths for each side."]
    max_seconds: Annotated[float, "Budget of time."]
    particles: Annotated[int, "Paper model: n.  [default: calibrated]"]
    jump_tolerance: Annotated[float, "Paper model: smallest jump to resolve."]
    covariates: Sequence[str]


def rules_message(kind: type[Ruled], rules: _Rules, name: str = "") -> Ruled:
    known = GroupRules if kind is group_pb2.Group else MarketRules
    _refuse_unknown(rules, known.__annotations__, "rule")
    fields = wire.with_enum_numbers(kind, rules)
    for key in ("days_off", "closed_days"):
        if (days := fields.get(key)) is not None:
            fields[key] = [
                wire.iso(day) for day in ([days] if isinstance(days, wire.Day) else days)
            ]
    fields["price_limits_from"] = wire.iso(fields.get("price_limits_from"))
    return wire.build(kind, name=name, **fields)


def update_mask(rules: _Rules) -> FieldMask:
    if not rules:
        raise InvalidArgumentError("name a rule to change")
    return FieldMask(paths=list(rules))


def settings_message(settings: FitSettings) -> settings_pb2.FitSettings:
    _refuse_unknown(settings, FitSettings.__annotations__, "setting")
    given = {name: value for name, value in settings.items() if value is not None}
    fields = wire.with_enum_numbers(settings_pb2.FitSettings, given)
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
    return wire.build(settings_pb2.FitSettings, **fields)


def read_settings(message: settings_pb2.FitSettings) -> FitSettings:
    fields = _set_fields(message) | {"seed": message.seed}
    for name, enum in wire.enum_fields(settings_pb2.FitSettings.DESCRIPTOR).items():
        if name in fields:
            fields[name] = wire.from_enum(enum, fields[name])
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
