"""The notices of one command: printed, put in its JSON, and judged by --fail-on."""

import contextlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import click

import moran
from moran._notices.fail_on import chosen_codes, raise_if_met
from moran.cli.output import Command, note

# Keys of click's `meta`, which a command shares with the program around it.
_CHOSEN, _FOUND = "moran.fail_on", "moran.notices"


def _choose(ctx: click.Context, _: click.Parameter, given: tuple[str, ...]) -> None:
    try:
        ctx.meta[_CHOSEN] = chosen_codes(given)
    except moran.InvalidArgumentError as error:
        raise click.BadParameter(str(error)) from None


def _option(remark: str) -> Callable[[Command], Command]:
    return click.option(
        "--fail-on",
        multiple=True,
        expose_value=False,
        callback=_choose,
        metavar="CODE[,CODE]",
        help=f"Exit with 9 after a warning with this code, or with `any`. {remark}Repeatable.",
    )


fail_on = _option("")
fail_on_after_storing = _option("The data is stored all the same; see --strict. ")


@contextlib.contextmanager
def watching(ctx: click.Context) -> Iterator[None]:
    """Print each warning of a command once. If it ends well, hold them against --fail-on."""
    said: set[str] = set()

    def show_once(message: Warning | str, category: type[Warning], *rest: Any) -> None:
        if not issubclass(category, moran.MoranWarning):
            show_other(message, category, *rest)
        elif str(message) not in said:
            said.add(str(message))
            note(f"Warning: {message}")

    with warnings.catch_warnings(), moran.collect_notices() as found:
        warnings.simplefilter("always", moran.MoranWarning)
        show_other, warnings.showwarning = warnings.showwarning, show_once  # type: ignore[assignment]
        ctx.meta[_FOUND] = found
        yield
    raise_if_met(ctx.meta.get(_CHOSEN, frozenset()), found)


def fails_on_some() -> bool:
    """Whether this command was given --fail-on."""
    return bool(click.get_current_context().meta.get(_CHOSEN))


def so_far() -> list[moran.Notice]:
    """Those that this command has met, from the reading of its files on."""
    return list(click.get_current_context().meta[_FOUND])


def as_field(notices: Iterable[moran.Notice]) -> dict[str, Any]:
    """The JSON field `notices`, as protobuf JSON would spell it."""
    each = dict.fromkeys(notices)
    return {"notices": [vars(one) | {"dates": list(map(str, one.dates))} for one in each]}
