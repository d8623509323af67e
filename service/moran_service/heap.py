"""Keeping glibc's heap close to the memory that is in use. Elsewhere this does nothing.

By default each thread has a heap of its own, which grows to a whole forecast and stays so.
"""

import ctypes
import platform
from functools import cache

from moran_service.limits import MIB

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # from malloc.h


def share_between_threads() -> None:
    """Call it before threads begin to work."""
    if glibc := _glibc():
        set_option = glibc.mallopt
        set_option(_ARENA_MAX, 1)
        # A usual forecast's arrays reuse the heap's pages. Larger ones go back once they are freed.
        set_option(_MMAP_THRESHOLD, 8 * MIB)
        set_option(_TRIM_THRESHOLD, 32 * MIB)


def give_back() -> None:
    """Return the heap's free pages to the system, after work that will not soon come again."""
    if glibc := _glibc():
        glibc.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
