"""Look at, check and delete the stored curves of a market or a group."""

import datetime
from pathlib import Path

import click

import moran
from moran._notices.issuing import silently, warn
from moran.cli import names, notices
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.output import Output, output_options, saved, say
from moran.cli.views import history_views
from moran.display import notation
from moran.results.groups import start_of_last
from moran.results.suspects import as_notice
from moran.v1 import market_pb2


@click.group(cls=ListByDefault)
def history() -> None:
    """Show, draw, export, check or delete the stored curves of a market or a group."""


@history.command("list")
@flags.market_or_group
@flags.day_range(required=False)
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
@flags.day_range(required=True)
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


@history.command("check")
@flags.market_or_group
@notices.fail_on
@output_options()
@connected
def check(client: moran.Client, output: Output, name: str) -> None:
    """List what looks wrong in the stored curves, prices and covariates."""
    found = names.market_or_group(client, name).suspects()
    with silently():  # they are the answer itself
        warn(map(as_notice, found))
    records = [{**vars(one), "date": str(one.date)} for one in found]
    rows = [(one.date, one.cause, one.description, " ".join(one.periods)) for one in found]

    def show() -> None:
        for line in [one.description for one in found] or ["Nothing looks wrong."]:
            say(line)
        if found:
            say(f"To keep a day as it is: moran history confirm {name} {found[-1].date}")

    table = moran.Table(("date", "cause", "description", "periods"), rows)
    output.answer({"suspects": records} | notices.as_field(notices.so_far()), table, show)


@history.command("confirm")
@flags.market_or_group
@click.argument("days", metavar="DATE...", nargs=-1, required=True, type=flags.DATE["type"])
@output_options(csv=False)
@connected
def confirm(
    client: moran.Client, output: Output, name: str, days: tuple[datetime.date, ...]
) -> None:
    """Declare that all that is stored for these days is real, however wrong it looks."""
    names.market_or_group(client, name).confirm(*days)
    output.answer({}, None, lambda: say(f"Confirmed {notation.listed(days)}."))


COMMANDS = (history,)
