"""A whole server: its parts put together, started, and stopped in the right order."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from prometheus_client import CollectorRegistry, ProcessCollector, disable_created_metrics
from threadpoolctl import threadpool_limits

from moran_engine.planning import compile_kernels
from moran_service import listening, logs
from moran_service.api.readiness import Readiness
from moran_service.api.services import grpc_server
from moran_service.api.transport import access
from moran_service.api.transport.interceptor import Interceptor
from moran_service.jobs import cluster
from moran_service.jobs.supervisor import Supervisor
from moran_service.limits import MIB
from moran_service.metrics.calls import CallMetrics
from moran_service.metrics.endpoint import Endpoint
from moran_service.metrics.state import StateCollector
from moran_service.settings import LogSettings, ServerSettings, WorkerSettings, usable_cores
from moran_service.store import sqlite_file
from moran_service.store.database import Database
from moran_service.usecases.answers import preparing
from moran_service.usecases.answers.forecasts import Forecasts
from moran_service.usecases.capacity.cache import Cache, Sized
from moran_service.usecases.capacity.shares import Shares
from moran_service.usecases.data.groups import Groups

__all__ = ["local_server"]

_MOST_CALLS_RUNNING = 4  # more would only wait for the interpreter lock


@dataclass(frozen=True)
class Addresses:
    """Where a server really listens."""

    listen: str
    metrics_listen: str | None


@contextmanager
def local_server(database: str | Path) -> Iterator[str]:
    """Run a quiet server with one worker on a free loopback port, and yield its address."""
    settings = ServerSettings(
        database=str(database),
        listen="127.0.0.1:0",
        metrics_listen="off",
        worker=WorkerSettings(niceness=0),
        logs=LogSettings(log_level="error"),
    )
    with running(settings) as addresses:
        yield addresses.listen


@contextmanager
def running(settings: ServerSettings) -> Iterator[Addresses]:
    """A server that is ready for calls within the block, and drains them at its end."""
    host, port = listening.split(settings.listen, "--listen")
    metrics = None
    if settings.metrics_listen not in ("off", ""):
        metrics = listening.split(settings.metrics_listen, "--metrics-listen")
    access.check_exposure(settings.access, host, metrics[0] if metrics else None)
    tokens, tls = access.Tokens.load(settings.access), access.credentials(settings.access)
    cluster.require_installed(settings.worker)
    with ExitStack() as stack:
        database = stack.enter_context(Database(settings.database))
        database.watch()
        if database.file and sqlite_file.is_readable_by_all(database.file):
            logs.warning("database_readable_by_all", advice=f"chmod o-r {database.file}*")
        shares = Shares(min(max(usable_cores(), 2), _MOST_CALLS_RUNNING))
        cache = Cache[Sized](settings.cache_mib * MIB)
        forecasts = Forecasts(database, settings.limits, cache)
        readiness = Readiness(database)
        registry = _registry()
        reach = Groups(database, settings.limits).reach
        interceptor = Interceptor(settings.limits, tokens, CallMetrics(registry), reach, shares)
        stack.callback(interceptor.close)
        started = interceptor.started
        registry.register(
            StateCollector(database, cache, lambda: readiness.serving, started.is_set)
        )
        server = grpc_server(settings, database, forecasts, interceptor, readiness.service)
        listen = f"{host}:{listening.bind(server, host, port, tls)}"
        endpoint = (
            stack.enter_context(_endpoint(*metrics, registry, readiness)) if metrics else None
        )
        if endpoint:
            endpoint.start()
            stack.callback(endpoint.shutdown)
        server.start()  # it answers "not serving" for now
        stack.callback(server.stop, None)
        addresses = Addresses(listen, endpoint.address if endpoint else None)

        note = "the first start compiles them, which takes a while"
        logs.info("loading_kernels", **vars(addresses), note=note)
        compile_kernels()  # before the workers start, so that they find it done
        stack.enter_context(threadpool_limits(1))  # or BLAS's last bits would vary by machine
        supervisors = [Supervisor(database, settings) for _ in range(settings.workers)]
        for supervisor in supervisors:
            supervisor.start()
            stack.callback(supervisor.join)
        stack.enter_context(preparing.in_background(forecasts, shares))
        started.set()
        readiness.start()
        logs.info("serving", **vars(addresses), database=database.label, tls=tls is not None)
        try:
            yield addresses
        finally:
            logs.info("draining")
            interceptor.draining.set()
            for supervisor in supervisors:
                supervisor.ask_to_stop()
            readiness.stop()
            server.stop(settings.drain_seconds).wait()
    logs.info("stopped")


def _registry() -> CollectorRegistry:
    disable_created_metrics()  # type: ignore[no-untyped-call]
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    return registry


def _endpoint(host: str, port: int, registry: CollectorRegistry, readiness: Readiness) -> Endpoint:
    try:
        listening.free_addresses(host, port)
        return Endpoint(host, port, registry, lambda: readiness.serving)
    except OSError:
        raise listening.refusal(host, port, "--metrics-listen") from None
