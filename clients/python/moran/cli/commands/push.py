"""Read files of bids, say what they hold, and store them."""

from collections.abc import Mapping
from typing import Any

import click

import moran
from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran._notices.notice import of_period
from moran._rpc import wire
from moran.cli import names, notices
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.files import file_options
from moran.cli.output import Output, as_json, output_options
from moran.cli.spinner import busy
from moran.cli.views import push_views
from moran.files import Bids, ReadOptions, read_bids, read_periods
from moran.files.day_report import day_report, missing_periods
from moran.files.errors import SeveralPeriodsError


@click.command()
@flags.market_or_group
@flags.files
@click.option(
    "--each-period", is_flag=True, help="Push to the group NAME, each period to NAME-PERIOD."
)
@click.option("--dry-run", is_flag=True, help="Say what was read and stop; needs no server.")
@click.option("--validate-only", is_flag=True, help="Also ask the server, but store nothing.")
@flags.strict
@notices.fail_on_after_storing
@click.option("--price-unit", metavar="UNIT", help="Where the file does not say.")
@click.option("--quantity-unit", metavar="UNIT", help="Where the file does not say.")
@file_options
@output_options(csv=False)
@connected
def push(
    client: moran.Client,
    output: Output,
    name: str,
    files: tuple[str, ...],
    options: ReadOptions,
    each_period: bool,
    dry_run: bool,
    **upload: Any,
) -> None:
    """Store the curves of FILEs, creating the market or group NAME if it is new.

    '-' is standard input. A day that is sent again replaces the stored one. A market takes all its
    curves or none, and a group all of a day's.

    --fail-on changes only the exit code. To store nothing, add --dry-run or --validate-only.
    """
    if each_period and options.period is not None:
        raise click.UsageError("give --period or --each-period, not both")
    if wire.is_group(name) and not each_period:
        raise click.UsageError(f"{name} is a group; add --each-period")
    if dry_run and upload["strict"]:
        raise click.UsageError("--strict needs the server; use --validate-only for --dry-run")
    send = _push_group if each_period else _push_market
    answer = send(client, output, name, files, options, None if dry_run else upload)
    if dry_run:
        output.tell(["Dry run: nothing was sent."])
    output.answer(answer, None, lambda: None)


def _push_market(
    client: moran.Client,
    output: Output,
    name: str,
    files: tuple[str, ...],
    options: ReadOptions,
    upload: dict[str, Any] | None,
) -> dict[str, Any]:
    try:
        with busy("Reading"):
            bids = read_bids(files, options)
    except SeveralPeriodsError as error:
        raise moran.FileError(f"{error}, or push them all with --each-period") from None
    output.tell(push_views.market_read(name, bids))
    update = f"markets update {name}"
    if upload is None:
        output.tell(push_views.gaps(update, bids.report()))
        warn(bids.report().notices)
        return push_views.report_fields(bids) | notices.as_field(notices.so_far())
    # No refusal, since a script may push one name both with and without --each-period.
    clash = [] if upload["validate_only"] else names.taking_the_name(client, name)
    with busy("Sending"):
        stored = client.market(name).push(bids, **upload)
    warn(clash)
    output.tell(push_views.gaps(update, stored.report))
    output.tell([push_views.stored(stored, upload["validate_only"])])
    return as_json(stored.message) | notices.as_field(notices.so_far())


def _push_group(
    client: moran.Client,
    output: Output,
    name: str,
    files: tuple[str, ...],
    options: ReadOptions,
    upload: dict[str, Any] | None,
) -> dict[str, Any]:
    """Gives the answers by market, with their names spelled as the caller spelled this one."""
    group = client.group(name.removeprefix("markets/"))
    prefix = "markets/" * name.startswith("markets/")
    with busy("Reading"):
        periods = read_periods(files, options) if upload is None else group.read(files, options)
        report = day_report(periods, {label: bids.report() for label, bids in periods.items()})
    output.tell(push_views.group_read(group.id, periods, report))
    update, partial_days = f"groups update {group.id}", missing_periods(periods)
    if upload is None:
        output.tell(push_views.gaps(update, report, partial_days))
        warn(report.notices)
        return {
            f"{prefix}{group.id}-{label}": push_views.report_fields(bids) | _notices_of(label)
            for label, bids in periods.items()
        }
    try:
        with busy("Sending"):
            stored = group.push(periods, **upload)
    except moran.PermissionDeniedError as error:
        if error.metadata.get("market") != group.name:
            raise
        return _push_apart(client, output, f"{prefix}{group.id}", periods, upload)
    output.tell(push_views.gaps(update, stored.report, partial_days))
    output.tell([push_views.stored(stored, upload["validate_only"])])
    if not upload["validate_only"]:
        output.tell(push_views.next_steps(names.spelling(client, group), stored.group, periods))
    return {
        prefix + one.market.id: as_json(one.message) | _notices_of(label)
        for label, one in stored.periods.items()
    }


def _push_apart(
    client: moran.Client,
    output: Output,
    name: str,
    periods: Mapping[str, Bids],
    upload: dict[str, Any],
) -> dict[str, Any]:
    """For a feed whose token covers its own periods, but not the whole group."""
    answers, of_day = {}, notices.so_far()
    apart = Code.PUSHED_APART.notice()
    for label, bids in periods.items():
        market = f"{name}-{label}"
        with busy("Sending"):
            stored = client.market(market).push(bids, **upload)
        output.tell([f"{push_views.stored(stored, upload['validate_only'])} ({market})"])
        own = [*of_period(label, of_day), *stored.notices, apart]
        answers[market] = as_json(stored.message) | notices.as_field(own)
    warn([apart])
    return answers


def _notices_of(label: str) -> dict[str, Any]:
    """A group's JSON has a key for each market and no other, so each market lists its own."""
    return notices.as_field(of_period(label, notices.so_far()))


COMMANDS = (push,)
