"""Random bits, and the two processor instructions that numba does not expose.

The generator is wyrand. Its output is a pure function of a counter, which lives in a register.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from moran_engine.compiling import inlined

STRIDE = np.uint64(0xA0761D6478BD642F)
HALF = np.uint64(32)
LOW_HALF = np.uint64(0xFFFFFFFF)
ONE = np.uint64(1)


def _high_product(_context: Any, _left: Any, _right: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), generate


def _lowest_bit(_context: Any, _word: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.uint64(types.uint64), generate


# The upper 64 bits of a 128-bit product, and the position of a word's lowest set bit.
high_product = cast(Callable[[np.uint64, np.uint64], np.uint64], intrinsic(_high_product))
lowest_bit = cast(Callable[[np.uint64], np.uint64], intrinsic(_lowest_bit))


@inlined
def bits_at(counter: np.uint64) -> np.uint64:
    """64 random bits. A stream is the counters seed + STRIDE, seed + 2 STRIDE, and so on."""
    other = counter ^ np.uint64(0xE7037ED1A0B428DB)
    return high_product(counter, other) ^ (counter * other)
