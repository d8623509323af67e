"""Fit settings, to and from their messages.

The fields of the message and of the engine's dataclasses are matched by name, so a new number,
text or flag needs no line here. `_READERS` and `_WRITERS` convert the fields that are more.
"""

import math
from collections.abc import Callable
from dataclasses import fields as fields_of
from functools import partial
from typing import Any

from google.protobuf.message import Message

from moran.v1 import settings_pb2 as pb
from moran_engine.forecast import FitSettings, Model
from moran_engine.inference import (
    AbcSettings,
    Gamma,
    Priors,
    ProposalWidths,
    Sampler,
    Thresholds,
    Uniform,
)
from moran_engine.models.table import load
from moran_service.api.messages import enums, fields
from moran_service.errors import invalid
from moran_service.usecases.refusals import blamed_on

_OF_THE_SAMPLER = tuple(field.name for field in fields_of(AbcSettings))
_MCMC_ONLY = ("chains", "proposal_widths")


def fit_settings(message: pb.FitSettings, field: str) -> FitSettings:
    with blamed_on(field):
        chosen = {
            name: _READERS[name](value, f"{field}.{name}") if name in _READERS else value
            for name, value in given(message).items()
            if name != "max_seconds"  # the engine knows no clock
        }
        abc = {name: chosen.pop(name) for name in _OF_THE_SAMPLER if name in chosen}
        for name in _MCMC_ONLY:
            if abc.get(name) not in (None, ProposalWidths()) and abc.get("sampler") != Sampler.MCMC:
                raise invalid(f"{field}.{name}", "is for the MCMC sampler; choose that, or omit it")
        return FitSettings(abc=AbcSettings(**abc), **chosen)


def settings_message(settings: FitSettings, seconds: float) -> pb.FitSettings:
    """The settings with their defaults filled in. Sent back, they give the same fit."""
    abc = settings.abc.in_effect(beta_base=load(settings.model).beta_base)
    left_out = ("abc", *(() if abc.sampler == Sampler.MCMC else _MCMC_ONLY))
    chosen = {
        name: _WRITERS[name](value) if name in _WRITERS else value
        for name, value in (vars(settings) | vars(abc)).items()
        if value is not None and name not in left_out
    }
    return pb.FitSettings(max_seconds=seconds, **chosen)


def max_seconds(message: pb.FitSettings, field: str) -> float | None:
    if not message.HasField("max_seconds"):
        return None
    if not 0 < message.max_seconds < math.inf:
        raise invalid(f"{field}.max_seconds", "must be a finite number above zero")
    return message.max_seconds


def given(message: Message) -> dict[str, Any]:
    """The fields that are set; the engine has the defaults of the others."""
    return {entry.name: value for entry, value in message.ListFields()}


def prior_message(prior: Gamma | Uniform | None) -> pb.Prior | None:
    if isinstance(prior, Gamma):
        return pb.Prior(gamma=vars(prior))
    if isinstance(prior, Uniform):
        return pb.Prior(uniform=vars(prior))
    return None


def _prior(message: pb.Prior, field: str) -> Gamma | Uniform:
    with blamed_on(field):
        if message.HasField("gamma"):
            return Gamma(message.gamma.shape, message.gamma.rate)
        if message.HasField("uniform"):
            return Uniform(message.uniform.low, message.uniform.high)
    raise invalid(field, "needs a family: gamma or uniform")


_READERS: dict[str, Callable[[Any, str], Any]] = {
    "model": partial(enums.member, Model, pb.Model),
    "sampler": partial(enums.member, Sampler, pb.Sampler),
    "priors": lambda priors, field: Priors(
        **{name: _prior(law, f"{field}.{name}") for name, law in given(priors).items()}
    ),
    "proposal_widths": lambda widths, _: ProposalWidths(**given(widths)),
    "thresholds": lambda it, _: Thresholds(it.jumps, it.shape, it.volatility, it.relative),
    "covariates": lambda chosen, field: tuple(fields.label(name, field) for name in chosen.names),
}
_WRITERS: dict[str, Callable[[Any], Any]] = {
    "model": partial(enums.number, pb.Model),
    "sampler": partial(enums.number, pb.Sampler),
    "priors": lambda priors: {name: prior_message(law) for name, law in vars(priors).items()},
    "proposal_widths": vars,
    "thresholds": vars,
    "covariates": lambda names: {"names": names},
}
