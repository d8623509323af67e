"""The one list of the models."""

from enum import StrEnum
from importlib import import_module

from moran_engine.models.protocol import DayModel


class Model(StrEnum):
    """Each value names a package beside this file."""

    ANCHORED = "anchored"
    PAPER = "paper"


def load(model: Model) -> DayModel:
    found: DayModel = import_module(f"{__package__}.{model}").MODEL
    return found
