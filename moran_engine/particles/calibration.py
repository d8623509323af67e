"""How many particles a series needs."""

import math

from moran_engine.errors import InvalidInputError


def calibrate_particles(smallest_jump: float, tolerance: float) -> int:
    """The paper's n: the integer part of 1 / max(smallest jump, tolerance), on curves in [0, 1]."""
    if not 1e-9 <= tolerance <= 1:
        raise InvalidInputError(
            f"tolerance must be from 1e-09 to 1, not {tolerance!r}", field="tolerance"
        )
    if not smallest_jump >= 0:
        raise InvalidInputError(
            f"smallest_jump must be 0 or more, not {smallest_jump!r}", field="smallest_jump"
        )
    # A jump of 1/500 found by subtraction can be a hair too large, and must not give 499.
    return max(1, math.floor((1 + 1e-9) / max(smallest_jump, tolerance)))
