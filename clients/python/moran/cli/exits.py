"""How a command ends: one line for the cause, and an exit code for its kind."""

import os
import re
from collections.abc import Iterator
from typing import Any

import click

import moran
from moran._notices.notice import codes
from moran.cli import notices
from moran.cli.output import note

EXIT_CODES = """\b
Exit codes:
  0    done
  1    an unexpected fault, or a failed health check
  2    a wrong command, value or file
  3    no such market, group or job
  4    the market's state forbids it: no fit yet, too short a history, ...
  5    the server is unreachable, or too slow
  6    the token is missing, unknown or not allowed this
  7    the server is full or overloaded
  8    the job failed or was cancelled
  9    done, but with a warning that --fail-on names
  130  interrupted"""

_CODES: tuple[tuple[int, tuple[type[Exception], ...]], ...] = (
    (2, (moran.InvalidArgumentError, moran.FileError)),
    (3, (moran.NotFoundError,)),
    (4, (moran.FailedPreconditionError, moran.AlreadyExistsError)),
    (5, (moran.UnavailableError, moran.DeadlineError)),
    (6, (moran.AuthenticationError, moran.PermissionDeniedError)),
    (7, (moran.LimitError,)),
    (8, (moran.JobFailedError, moran.JobCancelledError)),
    (9, (moran.NoticeError,)),
    (2, (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError)),
)
_INTERRUPTED = 130
# Quoted text is the user's own. Outside it, the server names a request's fields.
_QUOTED = r"(?<!\w)'[^']*'"
_LIKELY_FIELD = r"(?:query|group|market|settings)\.[a-z_]+|as_of"


def exit_code(error: Exception) -> int:
    return next((code for code, kinds in _CODES if isinstance(error, kinds)), 1)


class PlainErrors(click.Group):
    """A group that turns warnings and exceptions into lines on standard error."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with notices.watching(ctx):
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            ctx.exit(_INTERRUPTED)
        except Exception as error:
            if os.environ.get("MORAN_DEBUG"):
                raise
            command = self.commands.get(ctx.invoked_subcommand or "", self)
            note(f"Error: {cause(error, command)}")
            ctx.exit(exit_code(error))


def _flags(command: click.Command) -> Iterator[str]:
    yield from (flag for parameter in command.params for flag in parameter.opts)
    if isinstance(command, click.Group):
        yield from (flag for part in command.commands.values() for flag in _flags(part))


def _with_flags(error: moran.MoranError, flags: set[str]) -> str:
    """The message, with each field that one of these flags sets called by that flag.

    The error names the field at fault. Other fields are known only by their look, and so are all
    in a batch, whose errors have no metadata.
    """

    def as_flag(found: re.Match[str]) -> str:
        name = (found[1] or "").rpartition(".")[2]
        flag = "--" + name.removesuffix("_date").replace("_", "-")
        return flag if flag in flags else found[0]

    at_fault = error.metadata.get("field", "")
    # A field without a dot, such as "level", may also be an ordinary word of the sentence.
    fields = f"{re.escape(at_fault)}|{_LIKELY_FIELD}" if "." in at_fault else _LIKELY_FIELD
    return re.sub(rf"{_QUOTED}|\b({fields})\b", as_flag, str(error))


def cause(error: Exception, command: click.Command) -> str:
    """One line on what went wrong, in the terms of this command."""
    if isinstance(error, moran.NoticeError):
        return f"--fail-on met {', '.join(codes(error.notices))}"
    if isinstance(error, moran.MoranError):
        if error.reason == "TOKEN_MISSING":
            return "this server needs a token; give --token-file, or set MORAN_TOKEN"
        return _with_flags(error, set(_flags(command)))
    if isinstance(error, moran.FileError | ModuleNotFoundError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"unexpected {type(error).__name__}: {error} (MORAN_DEBUG=1 shows where)"
