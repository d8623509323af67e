"""Fit settings, to and from their messages."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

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
from moran_service.api import fields
from moran_service.errors import invalid

Choice = TypeVar("Choice")

# The first of each is the default.
MODEL_NUMBERS = {Model.ANCHORED: pb.MODEL_ANCHORED, Model.PAPER: pb.MODEL_PAPER}
_SAMPLER_NUMBERS = {Sampler.SMC: pb.SAMPLER_SMC, Sampler.MCMC: pb.SAMPLER_MCMC}


def fit_settings(message: pb.FitSettings, field: str) -> FitSettings:
    covariates = [fields.label(name, f"{field}.covariates") for name in message.covariates.names]
    with fields.blamed_on(field):
        return FitSettings(
            model=_choice(MODEL_NUMBERS, message.model, f"{field}.model"),
            abc=_abc(message, field),
            seed=message.seed,
            covariates=tuple(covariates) if message.HasField("covariates") else None,
            **given(message, "particles", "jump_tolerance"),
        )


def max_seconds(message: pb.FitSettings, field: str) -> float | None:
    if not message.HasField("max_seconds"):
        return None
    if not 0 < message.max_seconds < math.inf:
        raise invalid(f"{field}.max_seconds", "must be a finite number above zero")
    return message.max_seconds


def given(message: Message, *names: str) -> dict[str, Any]:
    """Those of the optional fields that are set; the engine has the defaults of the others."""
    return {name: getattr(message, name) for name in names if message.HasField(name)}


def settings_message(settings: FitSettings, seconds: float) -> pb.FitSettings:
    """The settings with their defaults filled in. Sent back, they give the same fit."""
    abc = settings.abc.in_effect(beta_base=settings.model == Model.PAPER)
    chains = abc.sampler == Sampler.MCMC
    names = settings.covariates
    return pb.FitSettings(
        model=MODEL_NUMBERS[settings.model],
        sampler=_SAMPLER_NUMBERS[abc.sampler],
        seed=settings.seed,
        priors=pb.Priors(**{name: prior_message(law) for name, law in vars(abc.priors).items()}),
        proposal_widths=pb.ProposalWidths(**vars(abc.proposal_widths)) if chains else None,
        thresholds=vars(abc.thresholds) if abc.thresholds else None,
        samples=abc.samples,
        chains=abc.chains if chains else None,
        max_simulations=abc.max_simulations,
        max_seconds=seconds,
        particles=settings.particles,
        jump_tolerance=settings.jump_tolerance,
        covariates=None if names is None else pb.CovariateNames(names=names),
    )


def prior_message(prior: Gamma | Uniform | None) -> pb.Prior | None:
    if isinstance(prior, Gamma):
        return pb.Prior(gamma=pb.GammaPrior(shape=prior.shape, rate=prior.rate))
    if isinstance(prior, Uniform):
        return pb.Prior(uniform=pb.UniformPrior(low=prior.low, high=prior.high))
    return None


def _abc(message: pb.FitSettings, field: str) -> AbcSettings:
    sampler = _choice(_SAMPLER_NUMBERS, message.sampler, f"{field}.sampler")
    widths = {entry.name: width for entry, width in message.proposal_widths.ListFields()}
    for name, is_set in (("chains", message.HasField("chains")), ("proposal_widths", widths)):
        if is_set and sampler != Sampler.MCMC:
            raise invalid(f"{field}.{name}", "is for the MCMC sampler; choose that, or omit it")
    priors = {
        entry.name: _prior(prior, f"{field}.priors.{entry.name}")
        for entry, prior in message.priors.ListFields()
    }
    bounds = message.thresholds
    return AbcSettings(
        sampler=sampler,
        priors=Priors(**priors),
        proposal_widths=ProposalWidths(**widths),
        thresholds=(
            Thresholds(bounds.jumps, bounds.shape, bounds.volatility, bounds.relative)
            if message.HasField("thresholds")
            else None
        ),
        **given(message, "samples", "chains", "max_simulations"),
    )


def _prior(message: pb.Prior, field: str) -> Gamma | Uniform:
    with fields.blamed_on(field):
        if message.HasField("gamma"):
            return Gamma(message.gamma.shape, message.gamma.rate)
        if message.HasField("uniform"):
            return Uniform(message.uniform.low, message.uniform.high)
    raise invalid(field, "needs a family: gamma or uniform")


def _choice(numbers: Mapping[Choice, int], number: int, field: str) -> Choice:
    for choice, its_number in numbers.items():
        if number in (0, its_number):
            return choice
    raise invalid(field, f"is {number}, which this server does not know")
