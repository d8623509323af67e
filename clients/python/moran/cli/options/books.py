"""The flags that name files of the user's own orders: a book, and past bids."""

import functools
from collections.abc import Callable
from typing import Any

import click

from moran.cli.options.files import file_options
from moran.cli.output import Command
from moran.files import ReadOptions, read_book

risk_level = click.option(
    "--risk-level",
    type=float,
    help="Level of value at risk and expected shortfall.  [default: 0.95]",
)


def order_files(*, book: bool = False) -> Callable[[Command], Command]:
    """Add --own-bids, and for a `book` --bids. The command gets them read, or None.

    The readers' errors name the file flags of `push`, so those are taken too. They are hidden, as
    they would bury the command's own.
    """
    keys = ("own_bids", "bids") if book else ("own_bids",)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_books(*, options: ReadOptions, **kwargs: Any) -> None:
            named = [key for key in keys if kwargs[key] is not None]
            if not named and (given := [n for n, v in vars(options).items() if v is not None]):
                flag, files = _flag(given[0]), " or ".join(map(_flag, keys))
                raise click.UsageError(f"{flag} says how to read the file of {files}; give one")
            if book and kwargs["bids"] is None and kwargs["risk_level"] is not None:
                raise click.UsageError("--risk-level is for the cash of a book; give --bids")
            command(**kwargs | {key: read_book(kwargs[key], options) for key in named})

        reading: Command = file_options(with_books, for_orders=True)
        text = (
            "Your past bids, date[,period],side,price,quantity: forecast the market without them."
        )
        click.option("--own-bids", metavar="FILE", help=text)(reading)
        if book:
            risk_level(reading)
            text = "Add a book of orders, [period,]side,price,quantity, read as `push` reads files."
            click.option("--bids", metavar="BOOK.csv", help=text)(reading)
        return reading

    return decorate


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")
