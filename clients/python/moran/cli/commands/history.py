"""Look at and correct what a market holds: its curves and its values known in advance."""

import datetime
import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import click

import moran
from moran import notation
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.files import file_options
from moran.cli.output import Command, Output, output_options, saved, say, table
from moran.cli.views.price_views import number_cell
from moran.files import ReadOptions, read_covariates
from moran.v1 import market_pb2

_LATEST_SHOWN = 14
_SIDES: tuple[Literal["demand", "supply"], ...] = ("demand", "supply")


def _range_options(*, required: bool) -> Callable[[Command], Command]:
    return flags.together(
        click.option("--from", "first", required=required, help="The first day.", **flags.DATE),
        click.option("--to", "last", required=required, help="The last day.", **flags.DATE),
    )


@click.group(cls=ListByDefault)
def history() -> None:
    """Show, draw, export or delete a market's stored curves."""


@history.command("list")
@flags.market
@_range_options(required=False)
@flags.plot("the curves and their prices")
@output_options()
@connected
def list_curves(
    client: moran.Client,
    output: Output,
    market: str,
    first: datetime.date | None,
    last: datetime.date | None,
    plot: Path | None,
) -> None:
    """Show where the latest days cleared; --csv and --json give the curves themselves."""
    handle = client.market(market)
    curves = handle.history(first, last)
    output.answer(curves.message, curves, lambda: _show_days(handle.info(), curves, first is None))
    if plot:
        handle.plot_history(plot, first=first, last=last)
        saved(plot)


@history.command("delete")
@flags.market
@_range_options(required=True)
@flags.yes
@output_options(csv=False)
@connected
def delete_curves(
    client: moran.Client,
    output: Output,
    market: str,
    first: datetime.date,
    last: datetime.date,
    yes: bool,
) -> None:
    """Delete the curves of a range of days."""
    flags.confirm(yes, f"Delete the curves of {market} from {first} to {last}?")
    count = client.market(market).delete_curves(first, last)
    message = market_pb2.DeleteCurvesResponse(deleted_count=count)
    output.answer(message, None, lambda: say(f"Deleted {notation.count(count, 'curve')}."))


def _show_days(info: moran.MarketInfo, curves: moran.History, only_latest: bool) -> None:
    days = [list(sides) for _, sides in itertools.groupby(curves, lambda curve: curve.date)]
    shown = days[-_LATEST_SHOWN:] if only_latest else days
    points = [
        (moran.Curve.crossing(*sides) if len(sides) == 2 else None) or (None, None)
        for sides in shown
    ]
    price_places = notation.price_decimals(price for price, _ in points)
    volume_places = notation.decimals(volume for _, volume in points)
    rows = []
    for sides, (price, volume) in zip(shown, points, strict=True):
        steps = {curve.side: f"{len(curve.prices):,}" for curve in sides}
        cleared = (number_cell(price, price_places), number_cell(volume, volume_places))
        rows.append(
            (f"{sides[0].date:%a %Y-%m-%d}", *cleared, *(steps.get(s, "-") for s in _SIDES))
        )
    more = f"; the last {len(shown)} follow" if len(shown) < len(days) else ""
    say(f"{info.id}: {notation.count(len(days), 'day')}{more}")
    if rows:
        cleared = (f"Price\n{info.price_unit}", f"Volume\n{info.quantity_unit}")
        table(("Day", *cleared, "Demand\nsteps", "Supply\nsteps"), rows)


@click.group(cls=ListByDefault)
def covariates() -> None:
    """List, push or delete values known before each auction."""


@covariates.command("list")
@flags.market
@output_options()
@connected
def list_known(client: moran.Client, output: Output, market: str) -> None:
    """Show each covariate's extent; --csv and --json give the values."""
    values = client.market(market).known_values()
    rows = [
        (name, kind.replace("_", " "), str(min(days)), str(max(days)), f"{len(days):,}")
        for (kind, name), days in sorted(_days_by_name(values).items())
    ]
    headings = ("Name", "Kind", "First", "Last", "Days")
    output.answer(
        values.message, values, lambda: table(headings, rows, text=4) if rows else say("None.")
    )


@covariates.command("push")
@flags.market
@flags.files
@click.option(
    "--first-jump",
    type=click.Choice(_SIDES),
    help="Store the file's one column as this side's first jumps.",
)
@file_options
@output_options(csv=False)
@connected
def push_known(
    client: moran.Client,
    output: Output,
    market: str,
    files: tuple[str, ...],
    options: ReadOptions,
    first_jump: Literal["demand", "supply"] | None,
) -> None:
    """Store FILEs with a date column and a column for each covariate."""
    named = read_covariates(files, options)
    if first_jump is None:
        changed = client.market(market).set_covariates(named)
    elif len(named) == 1:
        changed = client.market(market).set_first_jumps(first_jump, *named.values())
    else:
        raise click.UsageError(
            f"--first-jump takes one column, not {', '.join(named)}; see --ignore-columns"
        )

    def show() -> None:
        for name, values in named.items():
            if values:
                say(f"{name}: {notation.count(len(values), 'day')}, {min(values)} to {max(values)}")
        say(f"Changed {notation.count(changed, 'value')}.")

    output.answer(market_pb2.SetKnownValuesResponse(changed_count=changed), None, show)


@covariates.command("delete")
@flags.market
@click.argument("name")
@click.option("--first-jump", is_flag=True, help="NAME is a side, whose first jumps go.")
@flags.yes
@output_options(csv=False)
@connected
def delete_known(
    client: moran.Client, output: Output, market: str, name: Any, first_jump: bool, yes: bool
) -> None:
    """Delete all values of one covariate."""
    handle, kind = client.market(market), "first_jump" if first_jump else "covariate"
    days = _days_by_name(handle.known_values()).get((kind, name))
    if not days:
        raise moran.NotFoundError(f"{market} has no {kind.replace('_', ' ')} named {name}")
    flags.confirm(yes, f"Delete {notation.count(len(days), 'value')} of {name}?")
    gone = dict.fromkeys(days)
    count = (
        handle.set_first_jumps(name, gone) if first_jump else handle.set_covariates({name: gone})
    )
    message = market_pb2.SetKnownValuesResponse(changed_count=count)
    output.answer(message, None, lambda: say(f"Deleted {notation.count(count, 'value')}."))


def _days_by_name(values: moran.Table) -> dict[tuple[str, str], list[datetime.date]]:
    columns = values.to_dict()
    found: dict[tuple[str, str], list[datetime.date]] = {}
    for day, kind, name in zip(columns["date"], columns["kind"], columns["name"], strict=True):
        found.setdefault((kind, name), []).append(day)
    return found


COMMANDS = (history, covariates)
