"""Depth: the prices that auctions would have had with orders added."""

import datetime

import click

import moran
from moran._push import values
from moran.cli import names, notices
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.files import file_options
from moran.cli.output import Output, output_options, say, table
from moran.cli.spinner import busy
from moran.display import notation
from moran.files import ReadOptions


@click.group(cls=ListByDefault)
def depth() -> None:
    """List, push or delete the prices that auctions would have had with orders added."""


@depth.command("list")
@flags.market_or_group
@flags.day_range(required=False)
@output_options()
@connected
def list_depth(
    client: moran.Client,
    output: Output,
    name: str,
    first: datetime.date | None,
    last: datetime.date | None,
) -> None:
    """Set its price impact beside that of the curves; --csv and --json give each order."""
    handle = names.market_or_group(client, name)
    stored = handle.depth(first, last)
    output.answer(stored.message, stored, lambda: _show(handle.info(), stored))


@depth.command("push")
@flags.market_or_group
@flags.files
@flags.strict
@notices.fail_on_after_storing
@file_options
@output_options(csv=False)
@connected
def push_depth(
    client: moran.Client,
    output: Output,
    name: str,
    files: tuple[str, ...],
    options: ReadOptions,
    strict: bool,
) -> None:
    """Store FILEs of date, quantity, price and, for a group, period; or JEPX's virtualprice files.

    A sale is negative. Answers that hold an order then use the price impact that this depth shows,
    and backtests settle at its prices. An auction that is sent again loses its earlier depth.
    """
    handle = names.market_or_group(client, name)
    info = handle.info()
    with busy("Reading"):
        by_auction = values.read_depths(files, options, info)
    with busy("Sending"):
        changed = handle.set_depth(by_auction, strict=strict)
        stored = handle.depth(min(by_auction)[0], max(by_auction)[0])

    def show() -> None:
        _show(info, stored)
        say(f"Changed the depth of {notation.count(changed, 'auction')}.")

    shifts = [
        {notation.camel_case(key): value for key, value in vars(shift).items()}
        for shift in stored.shifts
    ]
    message = {"changedCount": changed, "shifts": shifts} | notices.as_field(notices.so_far())
    output.answer(message, None, show)


@depth.command("delete")
@flags.market_or_group
@flags.day_range(required=True)
@flags.yes
@output_options(csv=False)
@connected
def delete_depth(
    client: moran.Client,
    output: Output,
    name: str,
    first: datetime.date,
    last: datetime.date,
    yes: bool,
) -> None:
    """Delete the depth of a range of days."""
    flags.confirm(yes, f"Delete the depth of {name} from {first} to {last}?")
    count = names.market_or_group(client, name).delete_depth(first, last)
    told = f"Deleted the depth of {notation.count(count, 'auction')}."
    output.answer({"deletedCount": count}, None, lambda: say(told))


def _show(info: moran.MarketInfo | moran.GroupInfo, stored: moran.Depth) -> None:
    if not len(stored):
        say("None; `moran depth push` stores it.")
        return
    columns = stored.to_dict()
    days = columns["date"]
    keys = zip(days, columns.get("period", days), strict=True)
    auctions = dict(zip(keys, columns["price_without_orders"], strict=True))
    count = notation.count(len(auctions), "auction")
    say(f"{info.id}: depth of {count}, {min(days)} to {max(days)}")
    if waiting := list(auctions.values()).count(None):
        say(f"  {waiting:,} of them have no curves or no known price yet, and are not used")
    if not (shifts := stored.shifts):
        return
    places = notation.price_decimals(one.real for one in shifts)
    say()
    table(
        (
            *(f"Order\n{info.quantity_unit}", "Count", f"Mean shift\n{info.price_unit}"),
            *(f"On the curves\n{info.price_unit}", "Real over\ncurves"),
        ),
        [
            (
                _order(one.quantity),
                f"{one.orders:,}",
                *(
                    notation.fixed(shift, places, signed=True)
                    for shift in (one.real, one.on_curves)
                ),
                notation.fixed(one.real / one.on_curves, 2) if one.on_curves else "-",
            )
            for one in shifts
        ],
    )
    say()


def _order(quantity: float) -> str:
    size = float(f"{abs(quantity):.4g}")
    return f"{'buy' if quantity > 0 else 'sell'} {notation.plain(size)}"


COMMANDS = (depth,)
