"""The flags of every command that reads files: one for each field of `ReadOptions`."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, TypeVar, get_args

import click

from moran.files import ReadOptions

__all__ = ["file_options"]

_Result = TypeVar("_Result")

# Field of ReadOptions -> (the name of its value, or None where its type lists the choices; help).
_FLAGS: dict[str, tuple[str | None, str]] = {
    "period": ("N", "Delivery period to read: its number in the day, from 1, or its label."),
    "period_minutes": ("MINUTES", "Length of a delivery period, if the file does not say."),
    "timezone": ("ZONE", "The market's time zone, such as Europe/Rome, for clock changes."),
    "encoding": ("NAME", "Text encoding, such as cp1252 or cp932."),
    "separator": ("CHAR", "Character between cells, or 'tab'."),
    "decimal": (None, "Decimal mark."),
    "date_order": (None, "Order of day, month and year in dates like 03/04/2024."),
    "sheet": ("NAME", "Worksheet of a workbook."),
    "header": ("NAMES", "Comma-separated column names for a file that has none."),
    "date_column": ("NAME", "Column of delivery dates."),
    "side_column": ("NAME", "Column that says buy or sell."),
    "price_column": ("NAME", "Column of prices."),
    "quantity_column": ("NAME", "Column of quantities."),
    "demand_column": ("NAME", "Column of demand quantities, where each side has its own."),
    "supply_column": ("NAME", "Column of supply quantities, where each side has its own."),
    "period_column": ("NAME", "Column of delivery periods."),
    "status_column": ("NAME", "Column that tells offered rows from matched ones."),
    "area_column": ("NAME", "Column of bidding areas."),
    "ignore_columns": ("NAMES", "Comma-separated columns to leave unread."),
    "quantities": (None, "Single bids, cumulative steps, or vertices of a sloped curve."),
    "side": (None, "Side of a file without that column, or the only side to read."),
    "date": ("YYYY-MM-DD", "Date of a file without that column, or the only day to read."),
    "demand_word": ("WORD", "What the side column calls demand."),
    "supply_word": ("WORD", "What the side column calls supply."),
    "status": (None, "Rows to read where a file has both.  [default: offered]"),
    "area": ("NAME", "Bidding area, such as Tokyo or ES.  [default: the whole system]"),
    "where": ("COLUMN=VALUE", "Read only the rows with this value. May be repeated."),
}
_TYPES: dict[str, Any] = {
    "period_minutes": click.IntRange(1, 24 * 60),
    "date": click.DateTime(["%Y-%m-%d"]),
}


def file_options(
    command: Callable[..., _Result], *, for_orders: bool = False
) -> Callable[..., _Result]:
    """Add the file flags to a click command, which gets them as one keyword, `options`.

    `for_orders` hides them, and leaves out --quantities, since orders are always single bids.
    """
    fields = [
        f for f in dataclasses.fields(ReadOptions) if not for_orders or f.name != "quantities"
    ]

    @functools.wraps(command)
    def with_options(*args: Any, **kwargs: Any) -> _Result:
        settings = {field.name: kwargs.pop(field.name) for field in fields}
        if settings["date"] is not None:
            settings["date"] = settings["date"].date()
        return command(*args, options=ReadOptions(**settings), **kwargs)

    for field in reversed(fields):
        metavar, text = _FLAGS[field.name]
        choices = () if metavar else get_args(get_args(field.type)[0])  # Literal[...] | None
        click.option(
            "--" + field.name.replace("_", "-"),
            type=click.Choice(choices, case_sensitive=False) if choices else _TYPES.get(field.name),
            metavar=metavar,
            multiple=field.name == "where",
            help=text,
            hidden=for_orders,
        )(with_options)
    return with_options
