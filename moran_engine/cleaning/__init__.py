"""From the history as it was sent to the one that the models read. Stored data never changes."""

from moran_engine.cleaning.findings import Cause, Suspect
from moran_engine.cleaning.screening import group_suspects, suspects

__all__ = ["Cause", "Suspect", "group_suspects", "suspects"]
