"""Read files of bids, say what they hold, and store them."""

import dataclasses
import datetime
import re
from collections.abc import Iterator, Sequence
from typing import Any

import click

import moran
from moran import notation
from moran.cli.exits import exit_code
from moran.cli.options import flags
from moran.cli.options.connection import connected
from moran.cli.options.files import file_options
from moran.cli.output import Output, note, output_options, say, warn
from moran.cli.spinner import busy
from moran.files import Bids, ReadOptions, Report, read_bids, read_periods


@click.command()
@flags.market
@flags.files
@click.option("--each-period", is_flag=True, help="Push each delivery period to MARKET-PERIOD.")
@click.option("--dry-run", is_flag=True, help="Say what was read and stop; needs no server.")
@click.option("--validate-only", is_flag=True, help="Also ask the server, but store nothing.")
@click.option("--price-unit", metavar="UNIT", help="Where the file does not say.")
@click.option("--quantity-unit", metavar="UNIT", help="Where the file does not say.")
@file_options
@output_options(csv=False)
@connected
def push(
    client: moran.Client,
    output: Output,
    market: str,
    files: tuple[str, ...],
    options: ReadOptions,
    each_period: bool,
    dry_run: bool,
    **upload: Any,
) -> None:
    """Store the curves of FILEs, creating MARKET if it is new.

    '-' is standard input. A day that is sent again replaces the stored one. Each market takes all
    its curves or none.
    """
    if each_period and options.period is not None:
        raise click.UsageError("give --period or --each-period, not both")
    with busy("Reading"):
        if each_period:
            periods = read_periods(files, options)
            by_market = {f"{market}-{label}": bids for label, bids in periods.items()}
        else:
            by_market = {market: read_bids(files, options)}
    tell = say if output.form == "table" else note
    answers: dict[str, Any] = {}
    failures: list[moran.MoranError] = []
    for name, bids in by_market.items():
        for line in _what_was_read(name, bids):
            tell(line)
        if dry_run:
            warn(bids.report().suspect)
            answers[name] = _report_fields(bids)
            continue
        try:
            with busy("Sending"):
                stored = client.market(name).push(bids, **upload)
        except (moran.InvalidArgumentError, moran.FailedPreconditionError) as error:
            if not each_period:
                raise
            note(f"Error: {name}: {error}")
            failures.append(error)
            continue
        tell(_what_was_stored(stored, upload["validate_only"]))
        answers[name] = stored.message
    if dry_run:
        tell("Dry run: nothing was sent.")
    output.answer(answers if each_period else answers[market], None, lambda: None)
    if failures:
        note(f"Error: {len(failures)} of {len(by_market)} markets took nothing")
        click.get_current_context().exit(exit_code(failures[0]))


def _what_was_read(market: str, bids: Bids) -> Iterator[str]:
    report = bids.report()
    sides = " and ".join(sorted({curve.side for curve in bids.curves}))
    days = f"{notation.count(report.days, 'day')}, {report.first_date} to {report.last_date}"
    yield f"{market}: read {sides} for {days}"
    yield f"  rows     {report.rows_read:,} ({bids.format} format)"
    if report.rows_skipped:
        skipped = (f"{count:,} {kind}" for kind, count in report.rows_skipped.items())
        yield f"  left out {', '.join(skipped)}"
    span = f"{notation.plain(report.lowest_price)} to {notation.plain(report.highest_price)}"
    yield f"  prices   {notation.with_unit(span, bids.price_unit)}"
    yield from _gaps(market, report)
    for line in bids.notes:
        yield f"  note     {line}"


def _gaps(market: str, report: Report) -> Iterator[str]:
    """Weekdays that never have curves are named once, so that they hide no real gap."""
    gaps = [
        [first + datetime.timedelta(n) for n in range((last - first).days + 1)]
        for first, last in report.gaps
    ]
    closed = set(report.closed_weekdays)
    gaps = [kept for gap in gaps if (kept := [d for d in gap if d.isoweekday() not in closed])]
    missing = notation.count(sum(map(len, gaps)), "day")
    spans = _spans([(gap[0], gap[-1]) for gap in gaps])
    yield f"  gaps     {missing}: {spans}" if gaps else "  gaps     none"
    if closed:
        names = ", ".join(notation.WEEKDAYS[day - 1] for day in sorted(closed))
        others = ",".join(str(day) for day in range(1, 8) if day not in closed)
        rule = f"moran markets update {market} --trading-weekdays {others}"
        yield f"  never on {names}; if there is no auction then, say so once: {rule}"


def _spans(spans: Sequence[tuple[datetime.date, datetime.date]]) -> str:
    return notation.listed(
        first if first == last else f"{first} to {last}" for first, last in spans
    )


def _what_was_stored(upload: moran.Upload, checked_only: bool) -> str:
    replaced = f" ({notation.listed(upload.replaced_dates)})" if upload.replaced_dates else ""
    counts = (
        f"{notation.count(upload.added, 'new curve')}, {upload.replaced:,} replaced{replaced}, "
        f"{upload.unchanged:,} unchanged"
    )
    return f"  checked  {counts}; nothing was stored" if checked_only else f"  stored   {counts}"


def _report_fields(bids: Bids) -> dict[str, Any]:
    """The report, spelled as protobuf JSON would spell it."""
    report = bids.report()
    fields = {field.name: getattr(report, field.name) for field in dataclasses.fields(report)}
    fields |= {
        "first_date": str(report.first_date),
        "last_date": str(report.last_date),
        "gaps": [[str(first), str(last)] for first, last in report.gaps],
        "format": bids.format,
        "notes": bids.notes,
    }
    return {re.sub("_(.)", lambda m: m[1].upper(), name): value for name, value in fields.items()}


COMMANDS = (push,)
