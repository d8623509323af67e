"""The HTTP port: /metrics for Prometheus, and /healthz for probes that cannot speak gRPC or TLS."""

import socket
import sys
import threading
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import CollectorRegistry, generate_latest

from moran_service import logs

_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"


class Endpoint(ThreadingHTTPServer):
    """Binds when made, and answers from `start` on."""

    def __init__(
        self, host: str, port: int, registry: CollectorRegistry, serving: Callable[[], bool]
    ) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.registry, self.serving = registry, serving
        super().__init__((host.strip("[]"), port), _Page)
        self.address = f"{host}:{self.server_port}"

    def start(self) -> None:
        threading.Thread(target=self.serve_forever, args=[0.1], name="metrics", daemon=True).start()

    def handle_error(self, *_: object) -> None:
        if not isinstance(error := sys.exception(), OSError | None):
            logs.internal_error(error, during="scrape")


class _Page(BaseHTTPRequestHandler):
    server: Endpoint
    timeout = 10

    def do_GET(self) -> None:
        match self.path.partition("?")[0]:
            case "/metrics":
                self._send(HTTPStatus.OK, generate_latest(self.server.registry))
            case "/healthz" if self.server.serving():
                self._send(HTTPStatus.OK, b"serving\n")
            case "/healthz":
                self._send(HTTPStatus.SERVICE_UNAVAILABLE, b"not serving\n")
            case _:
                self._send(HTTPStatus.NOT_FOUND, b"try /metrics or /healthz\n")

    def log_message(self, *_: object) -> None:
        """Scrapes and probes are not events."""

    def _send(self, status: HTTPStatus, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", _TEXT_FORMAT)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)
