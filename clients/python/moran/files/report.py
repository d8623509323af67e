"""A summary of what was read, for a person to check before trusting it."""

import datetime
import itertools
import statistics
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from moran._types import Side
from moran.display.notation import listed
from moran.files.day_curve import DayCurve

SEND_PUBLISHED = "; send its prices with: moran published push NAME FILE"

_DAY = datetime.timedelta(days=1)
_RECENT_DAYS = 28
_FEWEST_DAYS_TO_COMPARE = 3
_UNUSUAL_FACTOR = 3.0  # Weekends and holidays move a market's size by less than this factor.
_UNUSUAL_GAP_DAYS = 366
_FEWEST_DAYS_FOR_WEEKDAYS = 10

Gaps = tuple[tuple[datetime.date, datetime.date], ...]


@dataclass(frozen=True)
class Report:
    """What was read.

    Attributes:
        gaps: The first and last date of each run of missing days.
        closed_weekdays: Those, from Monday 1, without a curve on any of ten days or more. Their
            days are among the gaps.
        rows_skipped: Rows left out, by kind: "title", "footer", "other periods", "matched" ...
        suspect: What looks wrong, in words for the user.
    """

    days: int
    first_date: datetime.date
    last_date: datetime.date
    gaps: Gaps
    closed_weekdays: tuple[int, ...]
    lowest_price: float
    highest_price: float
    rows_read: int
    rows_skipped: Mapping[str, int]
    suspect: tuple[str, ...]

    @property
    def missing_days(self) -> int:
        """The number of days in all gaps."""
        return sum((last - first).days + 1 for first, last in self.gaps)


def summarise(
    curves: Sequence[DayCurve],
    empty_curves: Sequence[tuple[datetime.date, Side]],
    warnings: Sequence[str],
    rows_read: int,
    rows_skipped: Mapping[str, int],
) -> Report:
    """Report on curves that hold at least one step."""
    dates = sorted({curve.date for curve in curves})
    gaps = gaps_between(dates)
    suspect = [*warnings, *_empty_days(empty_curves, dates[-1]), *_one_sided_days(curves, dates)]
    for side in ("demand", "supply"):
        own = sorted((c for c in curves if c.side == side), key=lambda c: c.date)
        if own and own[-1].date == dates[-1]:
            suspect += _unusual_last_curve(own)
    suspect += long_gaps(gaps)
    prices = [curve.prices for curve in curves if len(curve.prices)]
    return Report(
        days=len(dates),
        first_date=dates[0],
        last_date=dates[-1],
        gaps=gaps,
        closed_weekdays=closed_weekdays(dates),
        lowest_price=min(float(steps.min()) for steps in prices),
        highest_price=max(float(steps.max()) for steps in prices),
        rows_read=rows_read,
        rows_skipped=rows_skipped,
        suspect=tuple(suspect),
    )


def gaps_between(dates: Sequence[datetime.date]) -> Gaps:
    return tuple((a + _DAY, b - _DAY) for a, b in itertools.pairwise(dates) if b - a > _DAY)


def less_closed(report: Report, closed: Collection[datetime.date]) -> Report:
    """The report without the days that have no auction among its gaps."""
    gaps = (
        part
        for first, last in report.gaps
        for part in gaps_between(
            [first - _DAY, *sorted(day for day in closed if first <= day <= last), last + _DAY]
        )
    )
    return replace(report, gaps=tuple(gaps))


def long_gaps(gaps: Gaps) -> list[str]:
    return [
        f"nothing from {first} to {last}: is a year mistyped?"
        for first, last in gaps
        if (last - first).days >= _UNUSUAL_GAP_DAYS
    ]


def closed_weekdays(dates: Sequence[datetime.date]) -> tuple[int, ...]:
    unseen = set(range(1, 8)) - {date.isoweekday() for date in dates}
    return tuple(sorted(unseen)) if len(dates) >= _FEWEST_DAYS_FOR_WEEKDAYS else ()


def _empty_days(
    empty_curves: Sequence[tuple[datetime.date, Side]], last_date: datetime.date
) -> Iterator[str]:
    earlier = [f"{date} {side}" for date, side in empty_curves if date < last_date]
    latest = [f"{date} {side}" for date, side in empty_curves if date >= last_date]
    if latest:
        yield f"the last day is empty or all zero, and was left out: {listed(latest)}"
    if earlier:
        yield f"empty or all zero, and left out: {listed(earlier)}"


def _one_sided_days(curves: Sequence[DayCurve], dates: list[datetime.date]) -> Iterator[str]:
    for side in ("demand", "supply"):
        present = {curve.date for curve in curves if curve.side == side}
        missing = [date for date in dates if date not in present]
        if present and missing:
            yield f"no {side} on {listed(missing)}"


def _unusual_last_curve(curves: list[DayCurve]) -> Iterator[str]:
    """Every forecast starts from the last curve, so a cut or repeated download does most harm."""
    *recent, last = curves[-_RECENT_DAYS - 1 :]
    if len(recent) < _FEWEST_DAYS_TO_COMPARE:
        return
    subject = f"the last day's {last.side} ({last.date})"
    total = float(last.quantities.sum())
    usual_total = statistics.median(float(curve.quantities.sum()) for curve in recent)
    usual_steps = statistics.median(len(curve.prices) for curve in recent)
    if not usual_total / _UNUSUAL_FACTOR <= total <= usual_total * _UNUSUAL_FACTOR:
        size = "smaller" if total < usual_total else "larger"
        yield f"{subject} is far {size} than usual: {total:,.6g} against {usual_total:,.6g}"
    elif len(last.prices) < usual_steps / _UNUSUAL_FACTOR:
        yield f"{subject} has few steps: {len(last.prices)} against a usual {usual_steps:g}"
    if _same_steps(last, recent[-1]) and not _same_steps(recent[-1], recent[-2]):
        yield f"{subject} is an exact copy of {recent[-1].date}"


def _same_steps(a: DayCurve, b: DayCurve) -> bool:
    return (a.prices.tolist(), a.quantities.tolist()) == (b.prices.tolist(), b.quantities.tolist())
