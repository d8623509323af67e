"""Answers go to standard output as a table, JSON or CSV; all else goes to standard error."""

import contextlib
import functools
import json
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TextIO

import click
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

import moran
from moran.display.notation import printable
from moran.results.basis import Answer

Command = Callable[..., None]
Form = Literal["table", "json", "csv"]


@dataclass(frozen=True)
class Output:
    """The form in which the user wants the answer."""

    form: Form = "table"
    with_basis: bool = False

    def answer(self, message: Any, rows: moran.Tabular | None, show: Callable[[], None]) -> None:
        """Print `message` as JSON, `rows` as CSV, or call `show`."""
        if self.form == "json":
            _write(json.dumps(message, indent=2, default=as_json))
        elif self.form == "csv" and rows is not None:
            write_csv(rows.with_basis() if self.with_basis and isinstance(rows, Answer) else rows)
        else:
            show()

    def tell(self, lines: Iterable[str]) -> None:
        """Print lines for people, apart from an answer that a program reads."""
        for line in lines:
            (say if self.form == "table" else note)(line)


def with_book(message: Message, outcome: moran.BookOutcome) -> dict[str, Any]:
    """An answer's JSON, with that of a book beside its own keys."""
    return as_json(message) | {"book": outcome.message}


def as_json(message: Message) -> dict[str, Any]:
    """Protobuf JSON, with its zeros and empty lists spelled out."""
    return MessageToDict(message, always_print_fields_with_no_presence=True)


def output_options(*, csv: bool = True, basis: bool = False) -> Callable[[Command], Command]:
    """Add --json and --csv to a command, which gets them as the keyword `output`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_output(
            *, want_json: bool, want_csv: bool = False, with_basis: bool = False, **kwargs: Any
        ) -> None:
            if want_json and want_csv:
                raise click.UsageError("give --json or --csv, not both")
            if with_basis and not (want_json or want_csv):
                raise click.UsageError("--with-basis adds columns to --csv; give that too")
            form: Form = "json" if want_json else "csv" if want_csv else "table"
            command(output=Output(form, with_basis), **kwargs)

        if basis:
            text = (
                "Add to each row of CSV what it rests on: fit, digests, warnings and their codes."
            )
            click.option("--with-basis", is_flag=True, help=text)(with_output)
        if csv:
            click.option("--csv", "want_csv", is_flag=True, help="Print CSV.")(with_output)
        click.option("--json", "want_json", is_flag=True, help="Print protobuf JSON.")(with_output)
        return with_output

    return decorate


def say(line: str = "") -> None:
    _write(printable(line))


def write_csv(rows: moran.Tabular) -> None:
    with _ignoring_broken_pipe(sys.stdout):
        rows.to_csv(sys.stdout)
        sys.stdout.flush()


def note(line: str) -> None:
    with _ignoring_broken_pipe(sys.stderr):
        click.echo(printable(line), err=True)


def saved(path: Path) -> None:
    note(f"Saved {path}")


def on_terminal() -> bool:
    """Whether a progress bar would reach a person, rather than a log."""
    return sys.stderr.isatty()


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, text: int = 1) -> None:
    """Print aligned columns: the first `text` to the left, and the figures to the right.

    A heading may hold a second line, for its unit. Nothing is wrapped or cut to fit the terminal,
    since a figure that is cut is a wrong figure.
    """
    names, _, units = zip(*(heading.partition("\n") for heading in headings), strict=True)
    head = [names, [unit or " " for unit in units]] if any(units) else [names]
    grid = [[printable(cell) for cell in row] for row in (*head, *rows)]
    widths = [max(map(_width, column)) for column in zip(*grid, strict=True)]
    for number, row in enumerate(grid):
        cells = [_aligned(cell, widths[at], left=at < text) for at, cell in enumerate(row)]
        line = "  ".join(cells).rstrip()
        _write(click.style(line, bold=True) if number < len(head) else line)


def _aligned(cell: str, width: int, *, left: bool) -> str:
    cell = cell.rstrip()
    padding = " " * (width - _width(cell))
    return cell + padding if left else padding + cell


def _width(text: str) -> int:
    """The places that text takes in a terminal: two for 円, and none for a combining accent."""
    composed = unicodedata.normalize("NFC", text)  # Korean may come letter by letter
    spacing = (c for c in composed if not unicodedata.category(c).startswith("M"))
    return sum(2 if unicodedata.east_asian_width(c) in ("W", "F") else 1 for c in spacing)


def _write(text: str) -> None:
    with _ignoring_broken_pipe(sys.stdout):
        click.echo(text)


@contextlib.contextmanager
def _ignoring_broken_pipe(stream: TextIO) -> Iterator[None]:
    """`| head` ends the printing, but not the push or the picture that is still to come."""
    try:
        yield
    except BrokenPipeError:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
