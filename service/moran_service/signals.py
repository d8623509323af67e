"""Signals as requests to stop in good order."""

import signal
import threading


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


def wait_for(stopping: threading.Event) -> None:
    """Wake now and then: a signal that lands on another thread is handled only by this one."""
    while not stopping.wait(0.1):
        pass
