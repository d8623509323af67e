"""A summary of what was read, for a person to check before trusting it."""

import datetime
import itertools
import statistics
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from moran._notices.codes import Code
from moran._notices.notice import Notice, texts
from moran._types import Side
from moran.display.notation import listed
from moran.files.day_curve import DayCurve

_DAY = datetime.timedelta(days=1)
_RECENT_DAYS = 28
_FEWEST_DAYS_TO_COMPARE = 3
_UNUSUAL_FACTOR = 3.0  # Weekends and holidays move a market's size by less than this factor.
_WHOLE_OVER_AREA = 100.0  # JEPX is up to about 50 times the size of its smallest area.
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
        suspect: The messages of `notices`.
        notices: What looks wrong.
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
    notices: tuple[Notice, ...] = field(default=(), repr=False)

    @property
    def missing_days(self) -> int:
        """The number of days in all gaps."""
        return sum((last - first).days + 1 for first, last in self.gaps)


def summarise(
    curves: Sequence[DayCurve],
    empty_curves: Sequence[tuple[datetime.date, Side]],
    of_rows: Sequence[Notice],
    rows_read: int,
    rows_skipped: Mapping[str, int],
    *,
    split: bool = False,
) -> Report:
    """Report on curves that hold at least one step. A `split` exchange's have no usual size."""
    dates = sorted({curve.date for curve in curves})
    gaps = gaps_between(dates)
    notices = (
        *of_rows,
        *_empty_days(empty_curves, dates[-1]),
        *_one_sided_days(curves, dates),
        *unusual_last_curve(curves, "demand", split=split),
        *unusual_last_curve(curves, "supply", split=split),
        *long_gaps(gaps),
    )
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
        suspect=texts(notices),
        notices=notices,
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


def long_gaps(gaps: Gaps) -> list[Notice]:
    return [
        Code.LONG_GAP.notice(dates=(first, last), first=first, last=last)
        for first, last in gaps
        if (last - first).days >= _UNUSUAL_GAP_DAYS
    ]


def closed_weekdays(dates: Sequence[datetime.date]) -> tuple[int, ...]:
    unseen = set(range(1, 8)) - {date.isoweekday() for date in dates}
    return tuple(sorted(unseen)) if len(dates) >= _FEWEST_DAYS_FOR_WEEKDAYS else ()


def about_curves(kind: Code, curves: Sequence[tuple[datetime.date, Side]]) -> Notice:
    """A notice whose message lists these curves."""
    named = listed(f"{date} {side}" for date, side in curves)
    return kind.notice(dates=(date for date, _ in curves), curves=named)


def _empty_days(
    empty_curves: Sequence[tuple[datetime.date, Side]], last_date: datetime.date
) -> Iterator[Notice]:
    if latest := [(date, side) for date, side in empty_curves if date >= last_date]:
        yield about_curves(Code.LAST_DAY_EMPTY, latest)
    if earlier := [(date, side) for date, side in empty_curves if date < last_date]:
        yield about_curves(Code.DAYS_EMPTY, earlier)


def _one_sided_days(curves: Sequence[DayCurve], dates: list[datetime.date]) -> Iterator[Notice]:
    for side in ("demand", "supply"):
        present = {curve.date for curve in curves if curve.side == side}
        missing = [date for date in dates if date not in present]
        if present and missing:
            yield Code.SIDE_MISSING.notice(dates=missing, side=side)


def unusual_last_curve(curves: Sequence[DayCurve], side: Side, *, split: bool) -> Iterator[Notice]:
    """Every forecast starts from the last curve, so a cut or repeated download does most harm."""
    own = sorted((curve for curve in curves if curve.side == side), key=lambda curve: curve.date)
    if len(own) <= _FEWEST_DAYS_TO_COMPARE or own[-1].date < max(curve.date for curve in curves):
        return
    *recent, last = own[-_RECENT_DAYS - 1 :]
    day = [last.date]
    total = float(last.quantities.sum())
    usual_total = statistics.median(float(curve.quantities.sum()) for curve in recent)
    usual_steps = statistics.median(len(curve.prices) for curve in recent)
    factor = _WHOLE_OVER_AREA if split else _UNUSUAL_FACTOR
    if not usual_total / factor <= total <= usual_total * factor:
        kind = Code.LAST_DAY_SMALL if total < usual_total else Code.LAST_DAY_LARGE
        yield kind.notice(dates=day, side=side, total=total, usual=usual_total)
    elif (steps := len(last.prices)) < usual_steps / factor:
        yield Code.LAST_DAY_FEW_STEPS.notice(dates=day, side=side, steps=steps, usual=usual_steps)
    if _same_steps(last, recent[-1]) and not _same_steps(recent[-1], recent[-2]):
        yield Code.LAST_DAY_COPIED.notice(dates=day, side=side, original=recent[-1].date)


def _same_steps(a: DayCurve, b: DayCurve) -> bool:
    return (a.prices.tolist(), a.quantities.tolist()) == (b.prices.tolist(), b.quantities.tolist())
