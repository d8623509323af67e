"""The standard gRPC series, labelled as Go's middleware does, which stock dashboards expect."""

from grpc import StatusCode
from prometheus_client import CollectorRegistry, Counter, Histogram

_LABELS = ("grpc_type", "grpc_service", "grpc_method")
_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_GO_SPELLING = {code: code.name.title().replace("_", "") for code in StatusCode} | {
    StatusCode.OK: "OK",
    StatusCode.CANCELLED: "Canceled",
}


class CallMetrics:
    def __init__(self, registry: CollectorRegistry) -> None:
        self.started = Counter("grpc_server_started", "Calls begun.", _LABELS, registry=registry)
        self.handled = Counter(
            "grpc_server_handled", "Calls ended.", (*_LABELS, "grpc_code"), registry=registry
        )
        self.seconds = Histogram(
            "grpc_server_handling_seconds",
            "Time from a call's start to its end.",
            _LABELS,
            buckets=_BUCKETS,
            registry=registry,
        )

    def of(self, path: str, call_type: str) -> "MethodMetrics":
        _, service, method = path.split("/")
        return MethodMetrics(self, call_type, service, method)


class MethodMetrics:
    """One method's series. They exist from its first call, so that `rate` sees a first error."""

    def __init__(self, metrics: CallMetrics, call_type: str, service: str, method: str) -> None:
        labels = call_type, service, method
        self.name = method
        self.started = metrics.started.labels(*labels)
        self._seconds = metrics.seconds.labels(*labels)
        self._handled = {
            code: metrics.handled.labels(*labels, name) for code, name in _GO_SPELLING.items()
        }

    def handled(self, code: StatusCode, seconds: float) -> None:
        self._handled[code].inc()
        self._seconds.observe(seconds)
