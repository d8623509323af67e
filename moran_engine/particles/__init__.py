"""The paper's particle process: binomial renewal and a Polya urn, compiled."""

from moran_engine.particles.calibration import calibrate_particles
from moran_engine.particles.process import (
    AtomBase,
    BetaBase,
    advance,
    compile_kernels,
    simulate_path,
)

__all__ = [
    "AtomBase",
    "BetaBase",
    "advance",
    "calibrate_particles",
    "compile_kernels",
    "simulate_path",
]
