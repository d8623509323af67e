"""The prices that an exchange published."""

import datetime
from collections.abc import Iterator

import click

import moran
from moran._push import values
from moran.cli import names, notices
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.files import file_options
from moran.cli.output import Output, output_options, say
from moran.display import notation
from moran.files import ReadOptions

Handle = moran.Market | moran.Group


@click.group(cls=ListByDefault)
def published() -> None:
    """List, push or delete the prices that the exchange published."""


@published.command("list")
@flags.market_or_group
@flags.day_range(required=False)
@output_options()
@connected
def list_prices(
    client: moran.Client,
    output: Output,
    name: str,
    first: datetime.date | None,
    last: datetime.date | None,
) -> None:
    """Say how far the curves cross from them; --csv and --json give each auction."""
    handle = names.market_or_group(client, name)
    prices = handle.published_prices(first, last)
    output.answer(prices.message, prices, lambda: output.tell(_summary(handle, prices)))


@published.command("push")
@flags.market_or_group
@flags.files
@flags.strict
@notices.fail_on_after_storing
@file_options
@output_options(csv=False)
@connected
def push_prices(
    client: moran.Client,
    output: Output,
    name: str,
    files: tuple[str, ...],
    options: ReadOptions,
    strict: bool,
) -> None:
    """Store FILEs of date, price and, for a group, period. Forecasts then aim at these prices."""
    handle = names.market_or_group(client, name)
    prices = values.read_prices(files, options, handle.info())
    changed = handle.set_published_prices(prices, strict=strict)
    stored = handle.published_prices(min(prices)[0], max(prices)[0])
    output.tell([*_summary(handle, stored), f"Changed {notation.count(changed, 'price')}."])
    miss = (
        {notation.camel_case(key): value for key, value in vars(stored.miss).items()}
        if stored.miss
        else None
    )
    message = {"changedCount": changed, "miss": miss} | notices.as_field(notices.so_far())
    output.answer(message, None, lambda: None)


@published.command("delete")
@flags.market_or_group
@flags.day_range(required=True)
@flags.yes
@output_options(csv=False)
@connected
def delete_prices(
    client: moran.Client,
    output: Output,
    name: str,
    first: datetime.date,
    last: datetime.date,
    yes: bool,
) -> None:
    """Delete the published prices of a range of days."""
    flags.confirm(yes, f"Delete the published prices of {name} from {first} to {last}?")
    handle = names.market_or_group(client, name)
    columns = handle.published_prices(first, last).to_dict()
    keys = zip(columns["date"], columns.get("period", [""] * len(columns["date"])), strict=True)
    count = handle.set_published_prices(dict.fromkeys(keys))
    message = {"changedCount": count}
    output.answer(message, None, lambda: say(f"Deleted {notation.count(count, 'price')}."))


def _summary(handle: Handle, prices: moran.PublishedPrices) -> Iterator[str]:
    if not len(prices):
        yield "None; `moran published push` stores them."
        return
    days, miss, info = prices["date"], prices.miss, handle.info()
    count = notation.count(len(prices), "published price")
    yield f"{handle.id}: {count}, {min(days)} to {max(days)}"
    if waiting := len(prices) - (miss.auctions if miss else 0):
        yield f"  for {waiting:,} of them, no curves are stored yet or they do not cross"
    if miss is None:
        return
    if not miss.missed:
        yield (
            "  the curves cross at all the others" if waiting else "  the curves cross at them all"
        )
        return
    places = notation.price_decimals([miss.mean_absolute])
    distance, bias = (
        notation.with_unit(notation.fixed(abs(value), places), info.price_unit)
        for value in (miss.mean_absolute, miss.mean)
    )
    size = notation.fixed(abs(miss.net_supply), notation.decimals([miss.net_supply], 5))
    quantity = notation.with_unit(size, info.quantity_unit)
    high = "high" if miss.mean > 0 else "low"
    side = "supply" if miss.net_supply > 0 else "demand"
    yield f"  the curves miss {miss.missed:,} of {miss.auctions:,}"
    yield f"  on average they cross {distance} away, and {bias} too {high}"
    yield f"  forecasts close the gap with {quantity} of {side} at any price, on average"


COMMANDS = (published,)
