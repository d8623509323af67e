"""Answers go to standard output as a table, JSON or CSV; all else goes to standard error."""

import contextlib
import functools
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TextIO

import click
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

import moran
from moran.notation import printable

Command = Callable[..., None]

_NEVER_WRAP = 10_000  # a figure that is cut to fit the terminal is a wrong figure


@dataclass(frozen=True)
class Output:
    """The form in which the user wants the answer."""

    form: Literal["table", "json", "csv"] = "table"

    def answer(self, message: Any, rows: moran.Tabular | None, show: Callable[[], None]) -> None:
        """Print `message` as JSON, `rows` as CSV, or call `show`."""
        if self.form == "json":
            _write(json.dumps(message, indent=2, default=_as_json))
        elif self.form == "csv" and rows is not None:
            write_csv(rows)
        else:
            show()


def _as_json(message: Message) -> dict[str, Any]:
    """Protobuf JSON, with its zeros and empty lists spelled out."""
    return MessageToDict(message, always_print_fields_with_no_presence=True)


def output_options(*, csv: bool = True) -> Callable[[Command], Command]:
    """Add --json and --csv to a command, which gets them as the keyword `output`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_output(*, want_json: bool, want_csv: bool = False, **kwargs: Any) -> None:
            if want_json and want_csv:
                raise click.UsageError("give --json or --csv, not both")
            command(
                output=Output("json" if want_json else "csv" if want_csv else "table"), **kwargs
            )

        if csv:
            click.option("--csv", "want_csv", is_flag=True, help="Print CSV.")(with_output)
        click.option("--json", "want_json", is_flag=True, help="Print protobuf JSON.")(with_output)
        return with_output

    return decorate


def say(line: str = "") -> None:
    _write(printable(line))


def write_csv(rows: moran.Tabular) -> None:
    with _reader_may_leave(sys.stdout):
        rows.to_csv(sys.stdout)
        sys.stdout.flush()


def note(line: str) -> None:
    with _reader_may_leave(sys.stderr):
        click.echo(printable(line), err=True)


def warn(messages: Iterable[str]) -> None:
    """As the client warns, so that what both say is shown once."""
    for message in messages:
        warnings.warn(message, moran.MoranWarning, stacklevel=2)


def saved(path: Path) -> None:
    note(f"Saved {path}")


def on_terminal() -> bool:
    """Whether a progress bar would reach a person, rather than a log."""
    return sys.stderr.isatty()


def busy(doing: str) -> contextlib.AbstractContextManager[object]:
    """A spinner for work whose length is not known."""
    if not on_terminal():
        return contextlib.nullcontext()
    from rich.console import Console

    return Console(stderr=True).status(doing)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, text: int = 1) -> None:
    """Print aligned columns: the first `text` to the left, and the figures to the right.

    A heading may hold a second line, for its unit.
    """
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=None, pad_edge=False)
    two_lines = any(heading.partition("\n")[2] for heading in headings)
    for number, heading in enumerate(headings):
        name, _, unit = heading.partition("\n")
        label = f"{name}\n{printable(unit) or ' '}" if two_lines else name
        grid.add_column(Text(label), justify="left" if number < text else "right")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=_NEVER_WRAP, height=25)
    with console.capture() as capture:
        console.print(grid)
    for line in capture.get().splitlines():
        _write(line.rstrip())


def _write(text: str) -> None:
    with _reader_may_leave(sys.stdout):
        click.echo(text)


@contextlib.contextmanager
def _reader_may_leave(stream: TextIO) -> Iterator[None]:
    """`| head` ends the printing, but not the push or the picture that is still to come."""
    try:
        yield
    except BrokenPipeError:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
