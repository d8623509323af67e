"""The anchored model: particles move the shape between anchors that move together."""

from moran_engine.models.anchored.constants import Constants
from moran_engine.models.anchored.model import AnchoredModel

MODEL = AnchoredModel(Constants())
