"""Values and flags that several commands share."""

import datetime
import functools
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from moran.cli.output import Command
from moran.results.scenarios import is_csv, require_parquet

_LONGEST_RANGE = 10_000


def parsed_by(metavar: str, example: str, parse: Callable[[str], Any]) -> dict[str, Any]:
    """The keywords of an option whose text `parse` reads, or refuses with a ValueError."""

    def convert(text: Any) -> Any:
        try:
            return parse(text) if isinstance(text, str) else text
        except ValueError:
            raise click.BadParameter(f"write it as {metavar}, such as {example}") from None

    return {"type": convert, "metavar": metavar}


def numbers(text: str, count: int | None = None, separator: str = ",") -> tuple[float, ...]:
    values = tuple(float(part) for part in text.split(separator))
    if count is not None and len(values) != count:
        raise ValueError(text)
    return values


def whole_numbers(text: str) -> tuple[int, ...]:
    """1,3,8 or 1-8."""
    found: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d+)(?:-(\d+))?", part.strip())
        if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < _LONGEST_RANGE:
            raise ValueError(text)
        found += range(int(match[1]), int(match[2] or match[1]) + 1)
    return tuple(dict.fromkeys(found))


def _picture_path(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.BadParameter("end its name in .png, .svg or .pdf")
    return writable(_, __, path)


def _scenarios_path(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path and not is_csv(path):
        require_parquet()  # before the long work, not after it
    return writable(_, __, path)


def writable(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Find a mistyped folder before the long work, not after it."""
    if path and not path.parent.is_dir():
        raise click.BadParameter(f"there is no folder {path.parent}")
    return path


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several decorators as one, in the order in which they would be written."""
    return lambda command: functools.reduce(lambda c, apply: apply(c), decorators[::-1], command)


DATE = parsed_by("DATE", "2024-08-03", datetime.date.fromisoformat)
HORIZONS = parsed_by("LIST", "1,3,8 or 1-8", whole_numbers)
NEW_FILE = click.Path(dir_okay=False, writable=True, path_type=Path)
_ORDER = parsed_by("QUANTITY@PRICE", "500@20.5", lambda text: numbers(text, 2, "@"))

market = click.argument("market")
group = click.argument("group")
market_or_group = click.argument("name")
files = click.argument("files", metavar="FILE...", nargs=-1, required=True)
level = click.option(
    "--level", default=0.95, show_default=True, help="Level of intervals and bands."
)
quantiles = click.option(
    "--quantiles",
    help="Further quantiles, such as 0.1,0.9.",
    **parsed_by("LIST", "0.1,0.9", numbers),
)
scenarios = click.option(
    "--scenarios",
    type=NEW_FILE,
    callback=_scenarios_path,
    metavar="OUT.parquet",
    help="Write a group's scenarios as Parquet, or as CSV to a .csv.",
)
orders = together(
    click.option("--buy", multiple=True, help="Add a bid to buy. Repeatable.", **_ORDER),
    click.option("--sell", multiple=True, help="Add an offer to sell. Repeatable.", **_ORDER),
)
strict = click.option(
    "--strict", is_flag=True, help="Store nothing if anything looks wrong beside the stored days."
)
yes = click.option("--yes", is_flag=True, help="Do not ask first.")
when = together(
    click.option("--horizon", type=int, help="Trading days after the origin.  [default: 1]"),
    click.option("--target", help="Or the day of the auction.", **DATE),
)
origin_and_fit = together(
    click.option("--as-of", help="Start from this day's curves, not the last.", **DATE),
    click.option("--fit", metavar="JOB", help="Use this fit, not the serving one."),
)
basis = together(
    origin_and_fit,
    click.option("--draws", type=int, help="Predictive draws.  [default: 1000]"),
    click.option("--seed", type=int, help="Their seed.  [default: the fit's]"),
    click.option(
        "--skip-missing-covariates",
        is_flag=True,
        help="Do without a covariate that has no value for the origin or the target.",
    ),
)


def day_range(*, required: bool) -> Callable[[Command], Command]:
    return together(
        click.option("--from", "first", required=required, help="The first day.", **DATE),
        click.option("--to", "last", required=required, help="The last day.", **DATE),
    )


def plot(shows: str, default: str | None = None) -> Callable[[Command], Command]:
    return click.option(
        "--plot",
        type=NEW_FILE,
        default=default,
        show_default=True,
        callback=_picture_path,
        help=f"Draw {shows} to a .png, .svg or .pdf.",
    )


def new_csv(flag: str, text: str) -> Callable[[Command], Command]:
    return click.option(flag, type=NEW_FILE, callback=writable, metavar="OUT.csv", help=text)


def by_name(
    flag: str, keyword: str, metavar: str, example: str, text: str
) -> Callable[[Command], Command]:
    """A repeatable flag of NAME=VALUE, which the command gets as a dictionary."""

    def pair(given: str) -> tuple[str, str]:
        name, value = map(str.strip, given.split("=", 1))
        if not (name and value):
            raise ValueError(given)
        return name, value

    def gather(_: click.Context, __: click.Parameter, pairs: Any) -> dict[str, str]:
        names = [name for name, _ in pairs]
        if twice := [name for name in names if names.count(name) > 1]:
            raise click.BadParameter(f"{twice[0]} is given twice")
        return dict(pairs)

    settings = parsed_by(metavar, example, pair)
    return click.option(
        flag, keyword, multiple=True, callback=gather, help=f"{text} Repeatable.", **settings
    )


def confirm(agreed: bool, question: str) -> None:
    """Ask before deleting. A script must say --yes, since it cannot answer."""
    if agreed:
        return
    if not sys.stdin.isatty():
        raise click.UsageError(f"{question} Add --yes to go ahead.")
    click.confirm(question, abort=True, err=True)
