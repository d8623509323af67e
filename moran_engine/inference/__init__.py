"""Likelihood-free inference for the particle process: summaries, samplers and diagnostics.

Settings and results import cheaply. The names that need numba are loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from moran_engine.inference.posterior import Diagnostics, Posterior, Progress
from moran_engine.inference.settings import (
    AbcSettings,
    Gamma,
    Priors,
    ProposalWidths,
    Sampler,
    Thresholds,
    Uniform,
)

if TYPE_CHECKING:
    from moran_engine.inference.fitting import infer
    from moran_engine.inference.summaries import Summaries, summarise
else:
    _HOMES = {"infer": "fitting", "Summaries": "summaries", "summarise": "summaries"}

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


__all__ = [
    "AbcSettings",
    "Diagnostics",
    "Gamma",
    "Posterior",
    "Priors",
    "Progress",
    "ProposalWidths",
    "Sampler",
    "Summaries",
    "Thresholds",
    "Uniform",
    "infer",
    "summarise",
]
