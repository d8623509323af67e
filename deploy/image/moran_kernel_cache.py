"""Lets the image's user load the kernels that were compiled when it was built.

numba passes over a cache that it cannot write to, even if all it needs is there. Run as a program,
this module fails unless every kernel comes from the cache.
"""

import sys

from numba.core import event
from numba.core.caching import UserProvidedCacheLocator


class ReadOnlyLocator(UserProvidedCacheLocator):
    """NUMBA_CACHE_DIR, writable or not. NUMBA_CACHE_LOCATOR_CLASSES selects it."""

    def ensure_cache_path(self) -> None:
        """Skip numba's trial write."""


def main() -> None:
    from moran_engine.planning import compile_kernels

    with event.install_recorder("numba:compile") as compilations:
        compile_kernels()
    if compilations.buffer:
        sys.exit("kernels were compiled anew instead of being loaded from the cache")
    print("every kernel was loaded from the cache")


if __name__ == "__main__":
    main()
