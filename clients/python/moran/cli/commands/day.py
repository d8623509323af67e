"""The question about a group's whole day."""

from pathlib import Path
from typing import Any

import click

import moran
from moran.cli import names, notices
from moran.cli.options import flags
from moran.cli.options.books import order_files
from moran.cli.options.connection import connected
from moran.cli.output import Output, output_options, saved, say, with_book
from moran.cli.spinner import busy
from moran.cli.views.book_views import show_book
from moran.cli.views.day_views import show_blocks, show_day
from moran.files import Book


def _pair(text: str) -> tuple[str, str]:
    first, second = text.split(",")
    return first.strip(), second.strip()


@click.command()
@flags.group
@flags.when
@flags.by_name(
    "--block", "blocks", "NAME=PERIODS", "peak=17-40", "Labels or times: 17-40 or 08:00-20:00."
)
@click.option(
    "--spread",
    "spreads",
    multiple=True,
    help="One block less another. Repeatable.  [default: of two blocks, or of one and base]",
    **flags.parsed_by("BLOCK,BLOCK", "peak,base", _pair),
)
@flags.level
@flags.quantiles
@flags.scenarios
@flags.plot("the fan of prices through the day, or a book")
@flags.basis
@order_files(book=True)
@notices.fail_on
@output_options(basis=True)
@connected
def day(
    client: moran.Client,
    output: Output,
    group: str,
    blocks: dict[str, str],
    spreads: tuple[tuple[str, str], ...],
    level: float,
    quantiles: tuple[float, ...] | None,
    scenarios: Path | None,
    plot: Path | None,
    bids: Book | None,
    risk_level: float | None,
    **query: Any,
) -> None:
    """Forecast every period of a day, its base price, blocks and spreads, or a book of orders."""
    if not spreads and len(blocks) in (1, 2):
        first, second, *_ = *blocks, "base"
        spreads = ((first, second),)
    forecast = client.group(group).forecast(**query)
    summary: dict[str, Any] = {"level": level, "quantiles": quantiles or ()}
    for_a_market = f"moran price {group}" + " --bids FILE" * (bids is not None)
    with busy("Forecasting"), names.for_a_group(client, group, for_a_market):
        prices = forecast.prices(blocks=blocks, spreads=spreads, **summary)
        outcome = None if bids is None else forecast.book(bids, risk_level=risk_level, **summary)
    if outcome:
        output.answer(with_book(prices.message, outcome), outcome, lambda: _show(outcome, prices))
    else:
        output.answer(prices.message, prices, lambda: show_day(prices))
    if scenarios:
        forecast.scenarios().save(scenarios)
        saved(scenarios)
    if plot:
        if outcome:
            outcome.plot(plot)
        else:
            forecast.plot(plot, level=level)
        saved(plot)


def _show(outcome: moran.BookOutcome, prices: moran.DayPrices) -> None:
    show_book(outcome)
    if len(prices.blocks) > 1:
        say()
        say("Without the book:")
        show_blocks(prices)


COMMANDS = (day,)
