"""The best orders for a store or a flexible volume."""

from pathlib import Path
from typing import Any

import click

import moran
from moran.cli import names, notices
from moran.cli.options import flags
from moran.cli.options.books import order_files
from moran.cli.options.connection import connected
from moran.cli.options.plans import plan_options
from moran.cli.output import Output, output_options, saved
from moran.cli.spinner import busy
from moran.cli.views.book_views import show_plan


@click.command("plan")
@flags.market_or_group
@plan_options()
@flags.new_csv("--book", "Write the orders as CSV, which --bids reads back.")
@flags.when
@flags.level
@flags.quantiles
@flags.plot("prices, orders and cash")
@flags.basis
@order_files()
@notices.fail_on
@output_options(basis=True)
@connected
def make_plan(
    client: moran.Client,
    output: Output,
    name: str,
    plan: moran.Storage | moran.FlexibleVolume,
    caution: float | None,
    risk_level: float | None,
    book: Path | None,
    level: float,
    quantiles: tuple[float, ...] | None,
    plot: Path | None,
    **query: Any,
) -> None:
    """Plan the orders of a store or a flexible volume, given their own price impact."""
    forecast = names.market_or_group(client, name).forecast(**query)
    with busy("Planning"):
        found = forecast.plan(
            plan, caution=caution, risk_level=risk_level, level=level, quantiles=quantiles or ()
        )
    output.answer(found.message, found, lambda: show_plan(found))
    if book:
        found.book.to_csv(book)
        saved(book)
    if plot:
        found.plot(plot)
        saved(plot)


COMMANDS = (make_plan,)
