"""The model of Canale and Ruggiero, as published."""

from moran_engine.models.paper.model import PaperModel

MODEL = PaperModel()
