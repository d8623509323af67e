"""One report for all delivery periods of a day, which says once what they have in common."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from moran.display.notation import listed
from moran.files.bids import Bids
from moran.files.cells.dates import DAY_MINUTES
from moran.files.periods.clock_changes import known_zone, usual_jump
from moran.files.reading import ONLY_OTHER_ROWS, OTHER_PERIODS
from moran.files.report import Report, closed_weekdays, gaps_between, long_gaps

# Rows of these kinds belong to one period. Each period counts the others, such as titles, again.
_KINDS_OF_ONE_PERIOD = (
    *("other period lengths", "other days", "other areas", "other side"),
    *("matched", "offered", "zero quantity"),
)


def day_report(periods: Mapping[str, Bids], reports: Mapping[str, Report]) -> Report:
    """The periods' `reports` as one. Its gaps are whole days; a missing period is suspect."""
    dates = sorted(_labels_by_date(periods))
    gaps = gaps_between(dates)
    suspect = [*_merged(_own_suspects(reports)), *long_gaps(gaps)]
    if missing := missing_periods(periods):
        days = (f"{date} ({listed(labels)})" for date, labels in missing.items())
        suspect.append(f"some periods have no curves on {listed(days)}")
    return Report(
        days=len(dates),
        first_date=dates[0],
        last_date=dates[-1],
        gaps=gaps,
        closed_weekdays=closed_weekdays(dates),
        lowest_price=min(report.lowest_price for report in reports.values()),
        highest_price=max(report.highest_price for report in reports.values()),
        rows_read=sum(report.rows_read for report in reports.values()),
        rows_skipped=_rows_skipped(list(reports.values())),
        suspect=tuple(suspect),
    )


def day_notes(periods: Mapping[str, Bids]) -> tuple[str, ...]:
    return tuple(_merged({label: bids.notes for label, bids in periods.items()}))


def missing_periods(periods: Mapping[str, Bids]) -> dict[datetime.date, list[str]]:
    """By date, the periods that other days have. A clock change adds none and takes none away."""
    by_date, any_period = _labels_by_date(periods), next(iter(periods.values()))
    zone = known_zone(any_period.time_zone)
    jumps = {date: usual_jump(date, zone) for date in by_date}
    usual = {label for date, labels in by_date.items() if jumps[date] >= 0 for label in labels}
    missing = {}
    for date, labels in sorted(by_date.items()):
        absent = [label for label in periods if label in usual - labels]
        skipped_by_clock = len(absent) * (any_period.period_minutes or 0) == jumps[date] > 0
        if absent and not skipped_by_clock:
            missing[date] = absent
    return missing


def unplaced_days(periods: Mapping[str, Bids]) -> list[datetime.date]:
    """The days of 23 or 25 hours whose periods, for want of a time zone, were counted through."""
    any_period = next(iter(periods.values()))
    if any_period.time_zone or not any_period.period_minutes:
        return []
    return [
        date
        for date, labels in sorted(_labels_by_date(periods).items())
        if all(label.isdigit() for label in labels)
        and max(map(int, labels)) - min(map(int, labels)) < len(labels)
        and DAY_MINUTES - len(labels) * any_period.period_minutes == usual_jump(date, None) != 0
    ]


def _labels_by_date(periods: Mapping[str, Bids]) -> dict[datetime.date, set[str]]:
    found = defaultdict(set)
    for label, bids in periods.items():
        for curve in bids.curves:
            found[curve.date].add(label)
    return found


def _own_suspects(reports: Mapping[str, Report]) -> dict[str, list[str]]:
    """Each period's suspects, less those about its missing days, which are judged for the day."""
    lacking = [
        {text for text in report.suspect if text.startswith(ONLY_OTHER_ROWS)}
        for report in reports.values()
    ]
    of_some = set.union(*lacking) - set.intersection(*lacking)
    return {
        label: [text for text in report.suspect if text not in {*of_some, *long_gaps(report.gaps)}]
        for label, report in reports.items()
    }


def _merged(by_label: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """What all periods say, as it is; of the rest, one example of each kind with its periods."""
    shared = set.intersection(*map(set, by_label.values()))
    yield from (text for text in next(iter(by_label.values())) if text in shared)
    examples: dict[str, str] = {}
    labels: dict[str, dict[str, None]] = defaultdict(dict)
    for label, texts in by_label.items():
        for text in texts:
            if text not in shared:
                kind = re.sub(r"[0-9][0-9,.e+-]*", "", text)
                examples.setdefault(kind, text)
                labels[kind][label] = None
    for kind, (first, *others) in labels.items():
        yield f"period {first}: {examples[kind]}" + f" (likewise {listed(others)})" * bool(others)


def _rows_skipped(reports: Sequence[Report]) -> dict[str, int]:
    first, *others = reports
    skipped = Counter(first.rows_skipped)
    for report in others:
        own = Counter({kind: report.rows_skipped.get(kind, 0) for kind in _KINDS_OF_ONE_PERIOD})
        skipped.update(own)
        skipped[OTHER_PERIODS] -= report.rows_read + own.total()
    return dict(+skipped)
