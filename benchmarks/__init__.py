"""Moran's speed and memory, each figure beside its reference. See README.md here."""
