"""Fits, forecasts and backtests with a varied model, for benchmarks and tests.

The variant travels inside the settings, so it reaches wherever they do, other processes included.
The service builds only plain `FitSettings`, so no variant is ever sent or stored.
"""

from dataclasses import dataclass

from moran_engine.models.protocol import DayModel
from moran_engine.models.settings import FitSettings
from moran_engine.models.table import load


@dataclass(frozen=True, kw_only=True)
class VariedSettings(FitSettings):
    variant: DayModel  # runs in place of the one that `model` names


def model_of(settings: FitSettings) -> DayModel:
    return settings.variant if isinstance(settings, VariedSettings) else load(settings.model)
