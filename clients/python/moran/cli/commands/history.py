"""Look at and delete the stored curves of a market or a group."""

import datetime
from collections.abc import Callable
from pathlib import Path

import click

import moran
from moran import notation
from moran.cli import names
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.output import Command, Output, output_options, saved, say
from moran.cli.views import history_views
from moran.results.groups import start_of_last
from moran.v1 import market_pb2


def _range_options(*, required: bool) -> Callable[[Command], Command]:
    return flags.together(
        click.option("--from", "first", required=required, help="The first day.", **flags.DATE),
        click.option("--to", "last", required=required, help="The last day.", **flags.DATE),
    )


@click.group(cls=ListByDefault)
def history() -> None:
    """Show, draw, export or delete the stored curves of a market or a group."""


@history.command("list")
@flags.market_or_group
@_range_options(required=False)
@flags.plot("the curves and their prices")
@output_options()
@connected
def list_curves(
    client: moran.Client,
    output: Output,
    name: str,
    first: datetime.date | None,
    last: datetime.date | None,
    plot: Path | None,
) -> None:
    """Show where the latest days cleared; --csv and --json give the curves themselves."""
    handle = names.market_or_group(client, name)
    if isinstance(handle, moran.Group):
        _list_group(handle, output, first, last)
    else:
        curves = handle.history(first, last)
        output.answer(
            curves.message,
            curves,
            lambda: history_views.show_days(handle.info(), curves, first is None),
        )
    if plot:
        handle.plot_history(plot, first=first, last=last)
        saved(plot)


def _list_group(
    group: moran.Group, output: Output, first: datetime.date | None, last: datetime.date | None
) -> None:
    info = group.info()
    if first is None and output.form == "table":  # years of all periods are hundreds of megabytes
        first = start_of_last(history_views.LATEST_SHOWN, info, last)
    curves = group.history(first, last)
    markets = {period.label: period.market for period in info.periods}
    by_market = {markets[label]: own.message for label, own in curves.items()}
    output.answer(by_market, curves, lambda: history_views.show_group_days(info, curves))


@history.command("delete")
@flags.market_or_group
@_range_options(required=True)
@flags.yes
@output_options(csv=False)
@connected
def delete_curves(
    client: moran.Client,
    output: Output,
    name: str,
    first: datetime.date,
    last: datetime.date,
    yes: bool,
) -> None:
    """Delete the curves of a range of days."""
    flags.confirm(yes, f"Delete the curves of {name} from {first} to {last}?")
    count = names.market_or_group(client, name).delete_curves(first, last)
    message = market_pb2.DeleteCurvesResponse(deleted_count=count)
    output.answer(message, None, lambda: say(f"Deleted {notation.count(count, 'curve')}."))


COMMANDS = (history,)
