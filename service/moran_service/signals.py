"""Signals as requests to stop in good order."""

import signal
import threading


def stop_on(*numbers: signal.Signals) -> threading.Event:
    """An event that any of these signals sets. Call it from the main thread."""
    stopping = threading.Event()
    for number in numbers:
        # From another thread: the main one may be interrupted while it holds the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stopping.set).start())
    return stopping


def wait_for(stopping: threading.Event) -> None:
    """Wake now and then: a signal that lands on another thread is handled only by this one."""
    while not stopping.wait(0.1):
        pass
