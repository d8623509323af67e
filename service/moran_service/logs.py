"""Structured logs: one event a line on standard error, as JSON or as text for a terminal."""

import json
import logging
import os
import secrets
import sys
import traceback
from dataclasses import dataclass
from datetime import UTC, datetime

from moran_service.settings import LogSettings

_logger = logging.getLogger("moran")


@dataclass(frozen=True)
class _Event:
    name: str
    fields: dict[str, object]

    def __str__(self) -> str:
        # JSON escapes line breaks, so no value can forge a line of its own.
        pairs = (f"{key}={json.dumps(value, default=str)}" for key, value in self.fields.items())
        return " ".join((self.name, *pairs))


def debug(event: str, **fields: object) -> None:
    _logger.debug(_Event(event, fields))


def info(event: str, **fields: object) -> None:
    _logger.info(_Event(event, fields))


def warning(event: str, **fields: object) -> None:
    _logger.warning(_Event(event, fields))


def internal_error(error: BaseException, **fields: object) -> str:
    """Log a fault of ours, and return what a caller may be told of it: an id to look up.

    The exception's own text is left out, as it may quote a trader's bids or a password.
    """
    error_id = secrets.token_hex(8)
    frames = traceback.extract_tb(error.__traceback__)
    stack = [f"{frame.filename}:{frame.lineno} {frame.name}: {frame.line}" for frame in frames]
    found = {"error_id": error_id, "exception": type(error).__name__, **fields, "stack": stack}
    _logger.error(_Event("internal_error", found))
    return f"internal error {error_id}; the operator can find this id in the log"


class _Lines(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        event = record.msg
        if not isinstance(event, _Event):
            event = _Event("library", {"logger": record.name, "message": record.getMessage()})
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level = record.levelname.lower()
        if not self._as_json:
            return f"{time} {level:7} {event}"
        head = {"time": time, "level": level, "event": event.name, "pid": record.process}
        return json.dumps(head | event.fields, default=str)


def configure(settings: LogSettings) -> None:
    """Send this process's logs, its libraries' warnings among them, to standard error."""
    at_terminal = settings.log_format == "auto" and sys.stderr.isatty()
    as_json = settings.log_format != "text" and not at_terminal
    if as_json:
        # gRPC's core writes plain lines straight to standard error, as for each failed handshake.
        os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines(as_json))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    logging.captureWarnings(True)
    _logger.setLevel(level)
