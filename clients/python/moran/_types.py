"""Type aliases that the readers, the calls and the pictures share."""

import os
from typing import Literal

import numpy as np
from numpy.typing import NDArray

FilePath = str | os.PathLike[str]
Floats = NDArray[np.float64]
Side = Literal["demand", "supply"]
Split = Literal["part", "stand_in"]
Action = Literal["buy", "sell"]
