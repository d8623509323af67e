"""SplitMix64: random bits as a pure function of a counter, so the state lives in a register."""

import numpy as np

from moran_engine.particles.kernels.compiling import inlined

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
HALF = np.uint64(32)
LOW_HALF = np.uint64(0xFFFFFFFF)
ONE = np.uint64(1)


@inlined
def bits_at(counter: np.uint64) -> np.uint64:
    """64 random bits. A stream is the counters seed + GOLDEN, seed + 2 GOLDEN, and so on."""
    bits = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def index_below(size: int, bits: np.uint64) -> np.uint64:
    """A uniform index, from the high half of the bits."""
    return ((bits >> HALF) * np.uint64(size)) >> HALF
