"""What a push read and stored, in a few lines."""

import dataclasses
import datetime
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import moran
from moran._notices.codes import Code
from moran.display import notation
from moran.files import Bids, Report
from moran.files.day_report import day_notes, unplaced_days

_FEWEST_DAYS = 10  # that the server fits


def market_read(market: str, bids: Bids) -> Iterator[str]:
    yield from _contents(market, [bids], bids.report())
    yield from _notes(bids.notes)


def group_read(group: str, periods: Mapping[str, Bids], report: Report) -> Iterator[str]:
    headline, *lines = _contents(group, periods.values(), report)
    first = next(iter(periods.values()))
    usual = [label for label in periods if not label.endswith("b")] or list(periods)
    length = f" of {first.period_minutes} minutes" if first.period_minutes else ""
    span = f"{usual[0]} to {usual[-1]}" if len(usual) > 1 else usual[0]
    repeated = "".join(f", {label}" for label in periods if label not in usual)
    zone = first.time_zone or "no time zone; give --timezone if the clocks change"
    yield headline
    yield f"  periods  {len(usual)}{length} ({span}{repeated}), {zone}"
    yield from lines
    yield from _notes(day_notes(periods))


def _contents(name: str, periods: Collection[Bids], report: Report) -> Iterator[str]:
    sides = " and ".join(sorted({curve.side for bids in periods for curve in bids.curves}))
    days = f"{notation.count(report.days, 'day')}, {report.first_date} to {report.last_date}"
    formats = dict.fromkeys(part for bids in periods for part in bids.format.split("+"))
    yield f"{name}: read {sides} for {days}"
    yield f"  rows     {report.rows_read:,} ({'+'.join(formats)} format)"
    if report.rows_skipped:
        skipped = (f"{count:,} {kind}" for kind, count in report.rows_skipped.items())
        yield f"  left out {', '.join(skipped)}"
    span = f"{notation.plain(report.lowest_price)} to {notation.plain(report.highest_price)}"
    yield f"  prices   {notation.with_unit(span, max(bids.price_unit for bids in periods))}"


def _notes(notes: Sequence[str]) -> Iterator[str]:
    return (f"  note     {line}" for line in notes)


def gaps(
    update: str, report: Report, partial_days: Collection[datetime.date] = ()
) -> Iterator[str]:
    """Weekdays that never have curves are named once, so that they hide no real gap."""
    runs = [
        [first + datetime.timedelta(n) for n in range((last - first).days + 1)]
        for first, last in report.gaps
    ]
    closed = set(report.closed_weekdays)
    runs = [kept for gap in runs if (kept := [d for d in gap if d.isoweekday() not in closed])]
    spans = notation.listed(f"{gap[0]} to {gap[-1]}" if len(gap) > 1 else gap[0] for gap in runs)
    found = [f"{notation.count(sum(map(len, runs)), 'day')}: {spans}"] if runs else []
    split = (one for one in report.notices if one.code == Code.SPLIT_PERIODS_LEFT_OUT.code)
    partial = {*partial_days, *(day for one in split for day in one.dates)}
    if partial := partial.difference(*runs):
        found.append(f"some periods of {notation.count(len(partial), 'day')}")
    yield f"  gaps     {'; '.join(found) or 'none'}"
    if closed:
        names = ", ".join(notation.WEEKDAYS[day - 1] for day in sorted(closed))
        others = ",".join(str(day) for day in range(1, 8) if day not in closed)
        rule = f"moran {update} --trading-weekdays {others}"
        yield f"  never on {names}; if there is no auction then, say so once: {rule}"


def stored(upload: moran.Upload | moran.GroupUpload, checked_only: bool) -> str:
    replaced = f" ({notation.listed(upload.replaced_dates)})" if upload.replaced_dates else ""
    counts = (
        f"{notation.count(upload.added, 'new curve')}, {upload.replaced:,} replaced{replaced}, "
        f"{upload.unchanged:,} unchanged"
    )
    return f"  checked  {counts}; nothing was stored" if checked_only else f"  stored   {counts}"


def next_steps(name: str, group: moran.GroupInfo, periods: Mapping[str, Bids]) -> Iterator[str]:
    if unplaced := unplaced_days(periods):
        # Pushing again would leave the curves of a period that the clock does not have that day.
        yield "Next, if the clocks changed, so that each period keeps its hour:"
        for day in unplaced:
            yield f"  moran history delete {name} --from {day} --to {day}"
        for period in group.periods:
            if period.label.isdigit() and period.start is None:  # in the 25th hour
                yield f"  moran markets delete {period.market}"
        yield "  and push again with --timezone, such as --timezone Europe/Madrid"
        yield f"Then: {_next_commands(name, group)}"
    else:
        yield f"Next: {_next_commands(name, group)}"


def _next_commands(name: str, group: moran.GroupInfo) -> str:
    day = f"`moran day {group.id}`"
    if group.serving_fit:
        return day
    days = max((period.supply.days for period in group.periods if period.supply), default=0)
    more = f"push more days, since a fit needs {_FEWEST_DAYS}; then " * (days < _FEWEST_DAYS)
    return f"{more}`moran fit {name}`, then {day}"


def report_fields(bids: Bids) -> dict[str, Any]:
    """The report, spelled as protobuf JSON would spell it."""
    report = bids.report()
    fields = {field.name: getattr(report, field.name) for field in dataclasses.fields(report)}
    del fields["notices"]  # the command adds them, with those from outside the report
    fields |= {
        "first_date": str(report.first_date),
        "last_date": str(report.last_date),
        "gaps": [[str(first), str(last)] for first, last in report.gaps],
        "format": bids.format,
        "notes": bids.notes,
    }
    return {notation.camel_case(name): value for name, value in fields.items()}
