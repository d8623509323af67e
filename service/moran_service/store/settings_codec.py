"""Fit settings as JSON.

Stored rows outlive the engine's classes, so every key is spelled out here, and none may change.
"""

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
from moran_service.store.jobs import Json

_PARAMETERS = ("theta", "p", "alpha", "beta")
_THRESHOLDS = ("jumps", "shape", "volatility", "relative")


def encode_fit_settings(settings: FitSettings) -> Json:
    return {
        "model": settings.model.value,
        "abc": encode_abc(settings.abc),
        "seed": settings.seed,
        "particles": settings.particles,
        "jump_tolerance": settings.jump_tolerance,
        "covariates": None if settings.covariates is None else list(settings.covariates),
    }


def decode_fit_settings(stored: Json) -> FitSettings:
    return FitSettings(
        model=Model(stored["model"]),
        abc=decode_abc(stored["abc"]),
        seed=stored["seed"],
        particles=stored["particles"],
        jump_tolerance=stored["jump_tolerance"],
        covariates=None if stored["covariates"] is None else tuple(stored["covariates"]),
    )


def encode_abc(abc: AbcSettings) -> Json:
    return {
        "sampler": abc.sampler.value,
        "priors": {name: _encode_prior(getattr(abc.priors, name)) for name in _PARAMETERS},
        "proposal_widths": {name: getattr(abc.proposal_widths, name) for name in _PARAMETERS},
        "thresholds": abc.thresholds and encode_thresholds(abc.thresholds),
        "samples": abc.samples,
        "chains": abc.chains,
        "max_simulations": abc.max_simulations,
    }


def decode_abc(stored: Json) -> AbcSettings:
    return AbcSettings(
        sampler=Sampler(stored["sampler"]),
        priors=Priors(**{name: _decode_prior(stored["priors"][name]) for name in _PARAMETERS}),
        proposal_widths=ProposalWidths(**stored["proposal_widths"]),
        thresholds=stored["thresholds"] and Thresholds(**stored["thresholds"]),
        samples=stored["samples"],
        chains=stored["chains"],
        max_simulations=stored["max_simulations"],
    )


def encode_thresholds(thresholds: Thresholds) -> Json:
    return {name: getattr(thresholds, name) for name in _THRESHOLDS}


def _encode_prior(prior: Gamma | Uniform | None) -> Json | None:
    if isinstance(prior, Gamma):
        return {"family": "gamma", "shape": prior.shape, "rate": prior.rate}
    if isinstance(prior, Uniform):
        return {"family": "uniform", "low": prior.low, "high": prior.high}
    return None


def _decode_prior(stored: Json | None) -> Gamma | Uniform | None:
    if stored is None:
        return None
    if stored["family"] == "gamma":
        return Gamma(stored["shape"], stored["rate"])
    return Uniform(stored["low"], stored["high"])
