"""Look at and correct the values known in advance of a market or a group."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Literal

import click

import moran
from moran._push.values import read_values
from moran.cli import names, notices
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.files import file_options
from moran.cli.output import Output, as_json, output_options, saved, say, table
from moran.cli.spinner import busy
from moran.cli.views.effect_views import show_effects
from moran.display import notation
from moran.files import ReadOptions, read_covariates
from moran.v1 import market_pb2

Key = tuple[datetime.date, str]  # with its period's label, which is empty for a daily value


@click.group(cls=ListByDefault)
def covariates() -> None:
    """List, push or delete values known before each auction, or see their effects."""


@covariates.command("list")
@flags.market_or_group
@output_options()
@connected
def list_known(client: moran.Client, output: Output, name: str) -> None:
    """Show each covariate's extent; --csv and --json give the values."""
    handle = names.market_or_group(client, name)
    values = handle.known_values()
    headings = [
        "Name",
        "Kind",
        "First",
        "Last",
        "Days",
        *["Periods"] * isinstance(handle, moran.Group),
    ]
    rows = []
    for (kind, covariate), keys in sorted(_keys_by_name(values).items()):
        days, labels = {day for day, _ in keys}, {label for _, label in keys}
        periods = "all" if "" in labels else str(len(labels))
        extent = str(min(days)), str(max(days)), f"{len(days):,}", periods
        rows.append((covariate, kind.replace("_", " "), *extent)[: len(headings)])
    output.answer(
        values.message, values, lambda: table(headings, rows, text=4) if rows else say("None.")
    )


@covariates.command("push")
@flags.market_or_group
@flags.files
@click.option(
    "--first-jump",
    type=click.Choice(["demand", "supply"]),
    help="Store the file's one column as this side's first jumps.",
)
@flags.strict
@notices.fail_on_after_storing
@file_options
@output_options(csv=False)
@connected
def push_known(
    client: moran.Client,
    output: Output,
    name: str,
    files: tuple[str, ...],
    options: ReadOptions,
    first_jump: Literal["demand", "supply"] | None,
    strict: bool,
) -> None:
    """Store FILEs with a date column and a column for each covariate.

    A group's values are for each period if the files have periods, and else for the whole day.
    """
    handle = names.market_or_group(client, name)
    named: Mapping[str, Mapping[Key, float]]
    if isinstance(handle, moran.Group):
        named = read_values(files, options, handle.info())
    else:
        named = {
            covariate: {(day, ""): value for day, value in values.items()}
            for covariate, values in read_covariates(files, options).items()
        }
    if first_jump is None:
        changed = handle.set_covariates(named, strict=strict)
    elif len(named) == 1:
        changed = handle.set_first_jumps(first_jump, *named.values(), strict=strict)
    else:
        raise click.UsageError(
            f"--first-jump takes one column, not {', '.join(named)}; see --ignore-columns"
        )

    def show() -> None:
        for covariate, values in named.items():
            if values:
                say(f"{covariate}: {_extent(values)}")
        say(f"Changed {notation.count(changed, 'value')}.")

    message = as_json(market_pb2.SetKnownValuesResponse(changed_count=changed))
    output.answer(message | notices.as_field(notices.so_far()), None, show)


@covariates.command("delete")
@flags.market_or_group
@click.argument("covariate")
@click.option("--first-jump", is_flag=True, help="COVARIATE is a side, whose first jumps go.")
@flags.yes
@output_options(csv=False)
@connected
def delete_known(
    client: moran.Client, output: Output, name: str, covariate: Any, first_jump: bool, yes: bool
) -> None:
    """Delete all values of one covariate."""
    handle, kind = names.market_or_group(client, name), "first_jump" if first_jump else "covariate"
    keys = _keys_by_name(handle.known_values()).get((kind, covariate))
    if not keys:
        raise moran.NotFoundError(f"{name} has no {kind.replace('_', ' ')} named {covariate}")
    flags.confirm(yes, f"Delete {notation.count(len(keys), 'value')} of {covariate}?")
    gone = dict.fromkeys(keys)
    if first_jump:
        count = handle.set_first_jumps(covariate, gone)
    else:
        count = handle.set_covariates({covariate: gone})
    message = market_pb2.SetKnownValuesResponse(changed_count=count)
    output.answer(message, None, lambda: say(f"Deleted {notation.count(count, 'value')}."))


@covariates.command()
@flags.market_or_group
@flags.plot("each covariate's effect on the price")
@flags.origin_and_fit
@notices.fail_on
@output_options()
@connected
def effects(
    client: moran.Client, output: Output, name: str, plot: Path | None, **basis: Any
) -> None:
    """Show what each covariate does to the price, demand and supply."""
    handle = names.market_or_group(client, name)
    with busy("Estimating"):
        answer = handle.covariate_effects(**basis)
    output.answer(answer.message, answer, lambda: show_effects(answer))
    if plot:
        answer.plot(plot)
        saved(plot)


def _extent(keys: Collection[Key]) -> str:
    days, labels = {day for day, _ in keys}, {label for _, label in keys} - {""}
    periods = f", for {notation.count(len(labels), 'period')}" if labels else ""
    return f"{notation.count(len(days), 'day')}, {min(days)} to {max(days)}{periods}"


def _keys_by_name(values: moran.Table) -> dict[tuple[str, str], list[Key]]:
    columns = values.to_dict()
    labels = columns.get("period", [""] * len(values))
    found: dict[tuple[str, str], list[Key]] = defaultdict(list)
    for kind, name, day, label in zip(
        columns["kind"], columns["name"], columns["date"], labels, strict=True
    ):
        found[kind, name].append((day, label))
    return found


COMMANDS = (covariates,)
