"""The operator's commands. Only their bodies import the server, so that help comes fast."""

import gc
import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from moran_service import heap, logs
from moran_service.errors import ServiceError, StartupError
from moran_service.limits import Limits
from moran_service.settings import (
    AccessSettings,
    LogSettings,
    ServerSettings,
    WorkerSettings,
    usable_cores,
)
from moran_service.signals import starting, stop_on, wait_for

__all__ = ["COMMANDS"]

Settings = TypeVar("Settings", Limits, AccessSettings, LogSettings, WorkerSettings)

_DEFAULTS = ServerSettings(worker=WorkerSettings(threads=1))  # counting cores would slow the help
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_COUNT = click.IntRange(min=1)


def _option(
    defaults: object, name: str, meaning: str, kind: Any = None, default: Any = None
) -> click.Option:
    """The flag and the variable of one field of the settings."""
    default = default or getattr(defaults, name)
    return click.Option(
        [f"--{name.replace('_', '-')}"],
        envvar=f"MORAN_{name.upper()}",
        default=default,
        type=kind,
        is_flag=isinstance(default, bool) or None,
        metavar={click.IntRange: "N", click.FloatRange: "SECONDS"}.get(type(kind)),
        help=meaning,
        show_default="all cores" if default is usable_cores else True,
        show_envvar=True,
    )


_server = partial(_option, _DEFAULTS)
_access = partial(_option, _DEFAULTS.access)
_worker = partial(_option, _DEFAULTS.worker)
_logging = partial(_option, _DEFAULTS.logs)

_DATABASE = _server("database", "A SQLite file, or a postgresql:// URL.")
_SERVER = [
    _server("listen", "HOST:PORT for gRPC; port 0 takes a free one."),
    _server("metrics_listen", "HOST:PORT for /metrics and /healthz, or 'off'."),
    _server("workers", "Worker processes to run; 0 leaves jobs to others.", click.IntRange(min=0)),
    _server("cache_mib", "Memory for cached draws and for calls at work.", click.IntRange(min=0)),
    _server("fit_seconds", "The time budget of a fit that names none.", click.FloatRange(1, 1e7)),
    _server("drain_seconds", "How long calls may go on after SIGTERM.", click.FloatRange(0, 1e7)),
    _access("tls_cert", "The server's certificate chain, as PEM.", _FILE),
    _access("tls_key", "Its private key.", _FILE),
    _access("tls_client_ca", "Require client certificates from this authority.", _FILE),
    _access("tokens_file", "Lines of 'TOKEN read|write [MARKET,...]'; or set MORAN_TOKENS.", _FILE),
    _access("allow_insecure", "Listen beyond loopback without TLS and authentication."),
    _access("public_metrics", "Serve metrics, which have neither, beyond loopback."),
]
_WORKER = [
    _worker("threads", "Threads that simulate for one job.", _COUNT, usable_cores),
    _worker("dask_scheduler", "Simulate on the Dask cluster at this address instead."),
    _worker("niceness", "How far a worker lowers its priority.", click.IntRange(0, 19)),
    _worker("lease_seconds", "How long a silent worker keeps a job.", click.FloatRange(1, 1e7)),
    _worker("attempts", "Lost workers after which a job fails.", _COUNT),
    _worker("keep_jobs", "Ended jobs kept for each market, kind and outcome.", _COUNT),
]
_LOGS = [
    _logging("log_level", "The least to log.", click.Choice(["debug", "info", "warning", "error"])),
    _logging("log_format", "auto: text at a terminal.", click.Choice(["auto", "json", "text"])),
]
_LIMITS = [
    _option(_DEFAULTS.limits, limit.name, f"The most {limit.metadata['counts']}.", _COUNT)
    for limit in fields(Limits)
]


@click.command(params=[_DATABASE, *_SERVER, *_WORKER, *_LOGS, *_LIMITS])
def serve(**options: Any) -> None:
    """Run the server, with a worker for fits and backtests."""
    heap.share_between_threads()
    stopping = stop_on(signal.SIGTERM, signal.SIGINT)
    options["tokens"] = os.environ.get("MORAN_TOKENS") or None
    settings = ServerSettings(
        access=_take(AccessSettings, options),
        limits=_take(Limits, options),
        worker=_take(WorkerSettings, options),
        logs=_take(LogSettings, options),
        **options,
    )
    logs.configure(settings.logs)
    from moran_service.server import running

    with _plain_errors(), ExitStack() as stack:
        with starting(stopping):
            stack.enter_context(running(settings))
        gc.freeze()  # or each full collection walks the libraries' objects, in some caller's time
        wait_for(stopping)


@click.command(params=[_DATABASE, *_WORKER, *_LOGS])
@click.option(
    "--only",
    type=click.Choice(["fit", "backtest"]),
    envvar="MORAN_ONLY",
    show_envvar=True,
    help="Take one kind of job.",
)
def worker(database: str, only: str | None, **options: Any) -> None:
    """Run fits and backtests from a server's database."""
    stopping = stop_on(signal.SIGTERM, signal.SIGINT)
    logs.configure(_take(LogSettings, options))
    from moran_service.jobs.worker import work
    from moran_service.store.jobs import Kind

    with _plain_errors():
        kinds = [Kind(only)] if only else list(Kind)
        work(database, _take(WorkerSettings, options), stopping, kinds)


@click.command(params=[_DATABASE])
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(database: str, file: Path) -> None:
    """Copy the database, which may be in use, to a new FILE."""
    from moran_service.store.backup import back_up

    with _plain_errors():
        click.echo(f"Markets backed up to {file}: {back_up(database, file)}")


@click.command(params=[_DATABASE])
@click.argument("file", type=_FILE)
def restore(database: str, file: Path) -> None:
    """Fill a new or empty database from a backup FILE."""
    from moran_service.store import backup as backups

    with _plain_errors():
        click.echo(f"Markets restored from {file}: {backups.restore(file, database)}")


def _take(kind: type[Settings], options: dict[str, Any]) -> Settings:
    return kind(**{field.name: options.pop(field.name) for field in fields(kind)})


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (StartupError, ServiceError, OSError) as error:
        raise click.ClickException(str(error)) from None


COMMANDS: list[click.Command] = [serve, worker, backup, restore]
