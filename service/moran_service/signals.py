"""Signals as requests to stop in good order."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_START_GRACE_SECONDS = 2.0


def stop_on(*numbers: signal.Signals) -> threading.Event:
    """An event that any of these signals sets. Call it from the main thread."""
    stopping = threading.Event()

    def ask_to_stop(number: int, _: object) -> None:
        if number == signal.SIGINT:
            signal.signal(number, signal.SIG_DFL)  # a second Ctrl-C does not wait
        # From another thread: this one may have been interrupted while it held the event's lock.
        threading.Thread(target=stopping.set).start()

    for number in numbers:
        signal.signal(number, ask_to_stop)
    return stopping


@contextmanager
def starting(stopping: threading.Event) -> Iterator[None]:
    """End the process if it is asked to stop and this block does not finish soon.

    A start may wait long for the compiler or the database, and holds nothing to hand back.
    """
    started = threading.Event()

    def exit_if_stuck() -> None:
        stopping.wait()
        if not started.wait(_START_GRACE_SECONDS):
            os._exit(0)

    threading.Thread(target=exit_if_stuck, daemon=True).start()
    try:
        yield
    finally:
        started.set()


def wait_for(stopping: threading.Event) -> None:
    """Wake now and then: a signal that lands on another thread is handled only by this one."""
    while not stopping.wait(0.1):
        pass
