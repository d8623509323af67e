"""Find a period that holds both passes of the hour that a 25-hour day has twice.

No cell tells such rows apart, but beside the file's other curves they show: they are twice as
many, or twice as large, or begin a second time. The file does not say which pass is which, so it
is refused.
"""

import numpy as np

from moran._types import Side
from moran.files.cells.table import Codes, Mask
from moran.files.curves.rows import SIDES, BidRows
from moran.files.errors import FileError
from moran.files.options import ReadOptions
from moran.files.periods.clock_changes import NIGHT_MINUTES, usual_jump
from moran.files.periods.period import Period

_ABOUT_TWICE = 1.7
_NIGHT_PERIODS = NIGHT_MINUTES // 15


def refuse_summed_hour(rows: BidRows, keep: Mask, options: ReadOptions) -> None:
    """Refuse such a period if it is among the rows to keep, shape (rows,)."""
    if rows.exchange.name and not rows.exchange.central_european:
        return
    distinct = rows.deliveries.distinct
    dates = {date for date, _ in distinct} - {date for date, period in distinct if period.repeated}
    long_days = {date for date in dates if usual_jump(date, options.timezone) < 0}
    candidates = {
        code
        for code, (date, period) in enumerate(distinct)
        if date in long_days and _may_be_at_night(period)
    }
    if not candidates:
        return
    alike = np.ones(len(keep), dtype=bool)
    for unwanted in rows.unchosen.values():
        alike &= ~unwanted
    for side in SIDES:
        if wanted := candidates & rows.curves(side, keep).keys():
            _compare(rows, side, alike, candidates, wanted)


def _compare(
    rows: BidRows, side: Side, chosen: Mask, candidates: set[int], wanted: set[int]
) -> None:
    """Hold the `wanted` curves against the side's others among the `chosen` rows."""
    curves = rows.curves(side, chosen)
    if len(curves) < 2:
        return
    rank = np.cumsum(chosen & ~np.isnan(rows.quantities[side]), dtype=np.int64)
    twice = [code for code, members in curves.items() if _sorted_runs(rows, members, rank) > 1]
    for code in sorted(wanted):
        own, nearby = (
            curves[code],
            [curves[other] for other in _nearby_deliveries(rows, code, list(curves))],
        )
        totals = [rows.quantities[side][members].sum() for members in (own, *nearby)]
        if code in twice and candidates.issuperset(twice) and len(twice) < len(curves):
            raise _refusal(rows, code, own, f"its {side} begins a second time")
        if len(own) >= _ABOUT_TWICE * np.median([len(members) for members in nearby]):
            raise _refusal(rows, code, own, f"its {side} has about twice the usual rows")
        if totals[0] >= _ABOUT_TWICE * max(totals[1:]) > 0:
            raise _refusal(rows, code, own, f"its {side} has about twice the usual quantity")


def _may_be_at_night(period: Period) -> bool:
    if period.start is not None:
        return period.start < NIGHT_MINUTES
    return period.number is not None and period.number <= _NIGHT_PERIODS


def _sorted_runs(rows: BidRows, members: Codes, rank: Codes) -> int:
    """The runs of one curve's rows that stand together and in the order of their prices."""
    steps, apart = np.diff(rows.prices[members]), np.diff(rank[members]) > 1
    return 1 + int(min((apart | (steps < 0)).sum(), (apart | (steps > 0)).sum()))


def _nearby_deliveries(rows: BidRows, code: int, codes: list[int]) -> list[int]:
    """The other deliveries of the nearest days, since a market's size drifts with the seasons."""
    distinct = rows.deliveries.distinct
    away = {other: abs((distinct[other][0] - distinct[code][0]).days) for other in codes}
    del away[code]
    reach = max(min(away.values()), 7)
    near = [other for other, days in away.items() if days <= reach]
    return [other for other in near if distinct[other][1].label == distinct[code][1].label] or near


def _refusal(rows: BidRows, code: int, members: Codes, sign: str) -> FileError:
    date, period = rows.deliveries.distinct[code]
    return FileError(
        f"{rows.table.source}, {rows.table.place(members[0])}: period {period.label} of {date} "
        f"seems to hold both passes of the hour that the clock repeats, for {sign}; periods are "
        "never added up, so mark the second with B, as in 3B, or give --timezone UTC if it is one"
    )
