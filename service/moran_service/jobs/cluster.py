"""Where a job's simulations run: on this process's threads, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from importlib.util import find_spec

from joblib import parallel_config

from moran_service import logs
from moran_service.errors import StartupError
from moran_service.settings import WorkerSettings

_PATIENCE_SECONDS = 10


class ClusterError(Exception):
    """The cluster cannot take the job. The message is for the job's caller."""


def require_installed(settings: WorkerSettings) -> None:
    if settings.dask_scheduler and find_spec("distributed") is None:
        raise StartupError("a Dask cluster needs Dask; install it with: pip install distributed")


@contextmanager
def simulators(settings: WorkerSettings) -> Iterator[int]:
    """How many batches can run at once. joblib's backend is per thread: fit in this one."""
    if not settings.dask_scheduler:
        yield settings.threads
        return
    distributed = import_module("distributed")

    with ExitStack() as stack:
        try:
            client = distributed.Client(
                settings.dask_scheduler, timeout=_PATIENCE_SECONDS, set_as_default=False
            )
            stack.enter_context(client)
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except (OSError, ValueError) as error:
            logs.warning("cluster_unreachable", exception=type(error).__name__)
            raise ClusterError(
                "the Dask scheduler does not answer or has no workers; tell the operator"
            ) from error
        stack.enter_context(parallel_config(backend="dask", client=client))
        # With one, joblib would not leave this process.
        yield max(sum(client.nthreads().values()), 2)
