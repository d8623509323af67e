"""A timer that kills this process if it freezes while it holds SQLite's one write lock.

No other process can take that lock away, and a frozen one cannot give it up. But Linux runs a
process's timers even while it is stopped, and a SIGKILL from one frees the lock. A thread keeps
putting the timer off, so a write that is merely slow is left alone.
"""

import ctypes
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

AVAILABLE = sys.platform == "linux"

_SECONDS = 3


class _SignalEvent(ctypes.Structure):
    """`struct sigevent`. Left at zero, `notify` asks for a signal."""

    _fields_ = (
        ("value", ctypes.c_void_p),
        ("signal", ctypes.c_int),
        ("notify", ctypes.c_int),
        ("unused", ctypes.c_char * 64),
    )


class FreezeTimer:
    def __init__(self) -> None:
        self._library = ctypes.CDLL("librt.so.1", use_errno=True)
        self._timer = ctypes.c_void_p()
        event = ctypes.byref(_SignalEvent(signal=signal.SIGKILL))
        if self._library.timer_create(time.CLOCK_MONOTONIC, event, ctypes.byref(self._timer)):
            raise OSError(ctypes.get_errno(), "the system refuses a timer")
        self._writers = 0
        self._lock = threading.Lock()
        threading.Thread(target=self._keep_putting_off, name="freeze timer", daemon=True).start()

    @contextmanager
    def running(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    def _keep_putting_off(self) -> None:
        while True:
            time.sleep(_SECONDS / 10)
            self._count(0)

    def _count(self, change: int) -> None:
        with self._lock:
            self._writers += change
            # `struct itimerspec`: the interval, then the time left. Zero stops the timer.
            setting = (ctypes.c_long * 4)(0, 0, _SECONDS if self._writers else 0, 0)
            self._library.timer_settime(self._timer, 0, setting, None)
