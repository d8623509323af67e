"""The anchored model: particles move the shape between anchors that move together."""

from moran_engine.forecast.anchored.model import draw, shapes
from moran_engine.forecast.anchored.segments import PARTICLES

__all__ = ["PARTICLES", "draw", "shapes"]
