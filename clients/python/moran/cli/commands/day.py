"""The question about a group's whole day."""

from pathlib import Path
from typing import Any

import click

import moran
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.output import Output, output_options, saved
from moran.cli.spinner import busy
from moran.cli.views.day_views import show_day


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
@flags.plot("the fan of prices through the day")
@flags.basis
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
    **query: Any,
) -> None:
    """Forecast every period of a day, its base price, blocks and spreads."""
    if not spreads and len(blocks) in (1, 2):
        first, second, *_ = *blocks, "base"
        spreads = ((first, second),)
    forecast = client.group(group).forecast(**query)
    with busy("Forecasting"):
        prices = forecast.prices(
            blocks=blocks, spreads=spreads, level=level, quantiles=quantiles or ()
        )
    output.answer(prices.message, prices, lambda: show_day(prices))
    if scenarios:
        forecast.scenarios().save(scenarios)
        saved(scenarios)
    if plot:
        forecast.plot(plot, level=level)
        saved(plot)


COMMANDS = (day,)
