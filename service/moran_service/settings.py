"""What an operator can set. Each field is a flag and a MORAN_* variable of the same name."""

from dataclasses import dataclass, field
from pathlib import Path

from moran_service.limits import Limits


def usable_cores() -> int:
    """The cores that this process may use, within its affinity and a container's CPU quota."""
    from joblib import cpu_count  # slow to import, and every command loads this module

    return int(cpu_count())


@dataclass(frozen=True, kw_only=True)
class LogSettings:
    log_level: str = "info"
    log_format: str = "auto"


@dataclass(frozen=True, kw_only=True)
class WorkerSettings:
    threads: int = field(default_factory=usable_cores)
    dask_scheduler: str | None = None
    niceness: int = 10
    lease_seconds: float = 15.0
    attempts: int = 3
    keep_jobs: int = 20


@dataclass(frozen=True, kw_only=True)
class AccessSettings:
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    tokens_file: Path | None = None
    tokens: str | None = field(default=None, repr=False)  # from the environment, never a flag
    allow_insecure: bool = False
    public_metrics: bool = False


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    database: str = field(default="moran.db", repr=False)  # a URL may hold a password
    listen: str = "127.0.0.1:50051"
    metrics_listen: str = "127.0.0.1:9464"
    workers: int = 1
    cache_mib: int = 1280
    fit_seconds: float = 600.0
    drain_seconds: float = 8.0
    access: AccessSettings = field(default_factory=AccessSettings)
    limits: Limits = field(default_factory=Limits)
    worker: WorkerSettings = field(default_factory=WorkerSettings)
    logs: LogSettings = field(default_factory=LogSettings)
