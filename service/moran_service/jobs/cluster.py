"""Where a job's simulations run: on this process's threads, or on a Dask cluster."""

import multiprocessing
import pkgutil
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from joblib import Parallel, parallel_config

from moran_service import logs
from moran_service.errors import StartupError
from moran_service.settings import WorkerSettings

_CONNECT_SECONDS = 10
_BATCH_SECONDS = 180  # a batch takes under a second, but a new Dask worker may have to compile


class ClusterError(Exception):
    """The cluster cannot do the job. The message is for the job's caller."""


def require_installed(settings: WorkerSettings) -> None:
    if settings.dask_scheduler and find_spec("distributed") is None:
        raise StartupError("a Dask cluster needs Dask; install it with: pip install distributed")


@contextmanager
def simulators(settings: WorkerSettings) -> Iterator[int]:
    """How many batches can run at once. joblib's backend is per thread: fit in this one."""
    if not settings.dask_scheduler:
        yield settings.threads
        return
    connect = import_module("distributed").Client
    try:
        with connect(
            settings.dask_scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
        ) as client:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            _require_moran(client)
            with parallel_config(backend="dask", client=client) as config:
                _bound_waits(config["backend"])
                yield max(
                    sum(client.nthreads().values()), 2
                )  # with 1, joblib stays in this process
    except (OSError, CancelledError, multiprocessing.TimeoutError) as error:
        logs.warning("cluster_unreachable", exception=type(error).__name__)
        raise ClusterError(
            "the Dask cluster does not answer or has no workers; tell the operator, then try again"
        ) from error


def _require_moran(client: Any) -> None:
    """The scheduler unpickles each batch too, and joblib never hears that it could not."""
    for place, run in (("scheduler", client.run_on_scheduler), ("workers", client.run)):
        try:
            # A function of the standard library, which a process without Moran can unpickle.
            check = partial(run, pkgutil.resolve_name, "moran_engine.forecast:__name__")
            client.sync(check, callback_timeout=_BATCH_SECONDS)
        except ImportError as error:
            logs.warning("cluster_lacks_moran", place=place, cause=str(error))
            raise ClusterError(
                f"the Dask {place} cannot import Moran ({error}); have the operator install this "
                "release of Moran on the scheduler and on every worker"
            ) from None


def _bound_waits(backend: Any) -> None:
    """joblib waits for ever for a batch that the cluster has lost, unless `Parallel` has a
    timeout, and `parallel_config` cannot set that."""
    configure = backend.configure

    def with_timeout(*arguments: Any, parallel: Parallel, **keywords: Any) -> Any:
        parallel.timeout = _BATCH_SECONDS
        return configure(*arguments, parallel=parallel, **keywords)

    backend.configure = with_timeout
