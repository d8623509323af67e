"""A sign of life on a terminal, for work whose length is not known."""

import contextlib
import itertools
import threading
from collections.abc import Iterator

import click

from moran.cli.output import on_terminal

_FRAME_SECONDS = 0.1


@contextlib.contextmanager
def busy(doing: str) -> Iterator[None]:
    if not on_terminal():
        yield
        return
    done = threading.Event()
    spinner = threading.Thread(target=_spin, args=(doing, done), daemon=True)
    spinner.start()
    try:
        yield
    finally:
        done.set()
        spinner.join()


def _spin(doing: str, done: threading.Event) -> None:
    # The cursor waits at the start of the line, so that a warning overwrites the spinner.
    for frame in itertools.cycle("|/-\\"):
        click.echo(f"{frame} {doing}\r", nl=False, err=True)
        if done.wait(_FRAME_SECONDS):
            break
    click.echo(" " * len(f"{frame} {doing}") + "\r", nl=False, err=True)
