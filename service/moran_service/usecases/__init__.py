"""What the service does, in the engine's and the store's words. Nothing here knows of gRPC."""

from collections.abc import Callable

# Raises `AbandonedError` once the caller has gone. Long work calls it between steps.
Checkpoint = Callable[[], None]
