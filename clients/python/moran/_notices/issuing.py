"""How a notice reaches the caller: in a list that collects it, and as a `MoranWarning`.

The state is in context variables, so each thread and each asyncio task has its own.
"""

import contextlib
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from types import FrameType

from moran._notices.notice import Notice
from moran.errors import MoranWarning

_collectors: ContextVar[tuple[list[Notice], ...]] = ContextVar("collectors", default=())
_silent = ContextVar("silent", default=False)


@contextlib.contextmanager
def collect_notices() -> Iterator[list[Notice]]:
    """Gives a list, which gets every notice that arises within the `with` block.

    It serves calls whose result has no `notices`, such as `set_covariates` and the file readers.
    Warning filters do not affect it. It gets the notices of asyncio tasks that start within the
    block, and none of other threads or tasks.
    """
    found: list[Notice] = []
    token = _collectors.set((*_collectors.get(), found))
    try:
        yield found
    finally:
        _collectors.reset(token)


@contextlib.contextmanager
def silently() -> Iterator[None]:
    """Within it, notices are collected but not issued as warnings."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def warn(notices: Iterable[Notice]) -> None:
    """Pass notices on to the caller. Every notice goes through here."""
    new = list(notices)
    for found in _collectors.get():
        found += new
    issue(new)


def issue(notices: Sequence[Notice]) -> None:
    """As warnings, placed at the line of the caller's own code."""
    if not notices or _silent.get():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("moran.", "contextlib")):
        frame, level = frame.f_back, level + 1
    for notice in notices:
        warnings.warn(MoranWarning(notice.message, notice=notice), stacklevel=level)
