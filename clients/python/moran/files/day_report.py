"""One report for all delivery periods of a day, which says once what they have in common."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from moran._notices.codes import Code
from moran._notices.notice import Notice, texts
from moran.display.notation import count, listed
from moran.files.bids import Bids
from moran.files.cells.dates import DAY_MINUTES
from moran.files.curves.rows import SIDES
from moran.files.periods.clock_changes import known_zone, usual_jump
from moran.files.reading import OTHER_PERIODS
from moran.files.report import Report, closed_weekdays, gaps_between, long_gaps, unusual_last_curve

# Rows of these kinds belong to one period. Each period counts the others, such as titles, again.
_KINDS_OF_ONE_PERIOD = (
    *("other period lengths", "other days", "other areas", "other side"),
    *("matched", "offered", "zero quantity"),
)

_Remark = TypeVar("_Remark", str, Notice)


def day_report(periods: Mapping[str, Bids], reports: Mapping[str, Report]) -> Report:
    """The periods' `reports` as one. Its gaps are whole days; a missing period is suspect."""
    dates = sorted(_labels_by_date(periods))
    gaps = gaps_between(dates)
    notices = [*_of_periods(periods, reports), *long_gaps(gaps)]
    if missing := missing_periods(periods):
        days = (f"{date} ({listed(labels)})" for date, labels in missing.items())
        lacking = [label for label in periods if any(label in own for own in missing.values())]
        notices.append(
            Code.PERIODS_MISSING.notice(periods=lacking, dates=missing, days=listed(days))
        )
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
        suspect=texts(notices),
        notices=tuple(notices),
    )


def day_notes(periods: Mapping[str, Bids]) -> tuple[str, ...]:
    notes = {label: bids.notes for label, bids in periods.items()}
    return tuple(_with_periods(note, labels) for note, labels in _merged(notes))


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


def _of_periods(periods: Mapping[str, Bids], reports: Mapping[str, Report]) -> Iterator[Notice]:
    """The periods' notices, less those about their missing days, which are judged for the day."""
    last_curves = [
        {
            label: list(unusual_last_curve(bids.curves, side, split=bool(bids.splits)))
            for label, bids in periods.items()
        }
        for side in SIDES
    ]
    rest = {
        label: [
            one for one in report.notices if all(one not in side[label] for side in last_curves)
        ]
        for label, report in reports.items()
    }
    merged = [
        (notice, labels)
        for notice, labels in _merged(rest)
        if notice.code not in (Code.LONG_GAP.code, Code.CURVES_STAND_IN.code)
        and not (labels and notice.code == Code.ONLY_OTHER_ROWS.code)
    ]
    for of_side in last_curves:  # each period has figures of its own, so one stands for the others
        merged += _merged(of_side, subject=lambda notice: (notice.code, notice.dates))
    for notice, labels in merged:
        yield replace(
            notice, message=_with_periods(notice.message, labels), periods=labels or notice.periods
        )
    yield from _stand_ins(reports)


def _stand_ins(reports: Mapping[str, Report]) -> Iterator[Notice]:
    """Their messages name no date, so that the periods which share one are told together."""
    alike: dict[str, dict[str, Notice]] = defaultdict(dict)
    for label, report in reports.items():
        for notice in report.notices:
            if notice.code == Code.CURVES_STAND_IN.code:
                alike[notice.message][label] = notice
    for message, by_label in alike.items():
        dates = [date for notice in by_label.values() for date in notice.dates]
        where = f"{count(len(dates), 'auction')} in periods {listed(by_label)}"
        labels, days = tuple(by_label), tuple(sorted(set(dates)))
        yield Notice(Code.CURVES_STAND_IN.code, f"{where}: {message}", labels, days)


def _merged(
    by_label: Mapping[str, Sequence[_Remark]],
    subject: Callable[[_Remark], Hashable] = lambda remark: remark,
) -> list[tuple[_Remark, tuple[str, ...]]]:
    """The first remark on each subject, with its periods.

    What all periods say alike comes first, and has no periods.
    """
    alike: dict[Hashable, dict[str, _Remark]] = defaultdict(dict)
    for label, remarks in by_label.items():
        for remark in remarks:
            alike[subject(remark)][label] = remark
    merged = []
    for remarks_by_label in alike.values():
        first, *others = remarks_by_label.values()
        shared = others == [first] * (len(by_label) - 1)
        merged.append((first, () if shared else tuple(remarks_by_label)))
    return sorted(merged, key=lambda pair: bool(pair[1]))


def _with_periods(text: str, labels: Sequence[str]) -> str:
    if not labels:
        return text
    first, *others = labels
    return f"period {first}: {text}" + f" (likewise {listed(others)})" * bool(others)


def _rows_skipped(reports: Sequence[Report]) -> dict[str, int]:
    first, *others = reports
    skipped = Counter(first.rows_skipped)
    for report in others:
        own = Counter({kind: report.rows_skipped.get(kind, 0) for kind in _KINDS_OF_ONE_PERIOD})
        skipped.update(own)
        skipped[OTHER_PERIODS] -= report.rows_read + own.total()
    return dict(+skipped)
