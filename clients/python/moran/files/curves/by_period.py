"""Turn one source's chosen rows into curves, period by period."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from moran._notices.codes import Code
from moran._notices.notice import Notice
from moran._types import Side, Split
from moran.files.cells.table import Codes, Mask, text
from moran.files.cells.vocabulary import split_unit, word_key
from moran.files.curves.mixed_rows import check_mixed_rows
from moran.files.curves.repeated_hour import refuse_summed_hour
from moran.files.curves.rows import SIDES, BidRows
from moran.files.curves.stand_ins import remainder
from moran.files.curves.steps import (
    NotMonotoneError,
    Steps,
    looks_cumulative,
    looks_doubled,
    to_steps,
)
from moran.files.day_curve import DayCurve
from moran.files.errors import FileError, quoted
from moran.files.layout.unread_columns import OF_A_SERIES, Stated, stated_in
from moran.files.options import ReadOptions
from moran.files.periods.period import wanted_period
from moran.files.report import about_curves

_FEWEST_POINTS_IN_A_CURVE = 4  # Shorter curves rise by chance too often to show anything.
_FEWEST_POINTS_IN_ALL = 12
_SYSTEM = "the system's curves"
_REMAINDER = "the system's curves less those of the other areas"
_OF_SEVERAL = "the joint curves of all areas that stood alone"


@dataclass
class PeriodCurves:
    """What one source holds for one period; `read` and `skipped` count that period's rows."""

    curves: list[DayCurve] = field(default_factory=list)
    empty: list[tuple[datetime.date, Side]] = field(default_factory=list)
    read: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    notices: list[Notice] = field(default_factory=list)
    stated: list[Stated] = field(default_factory=list)
    minutes: int | None = None
    splits: dict[datetime.date, Split] = field(default_factory=dict)
    stood_in: dict[datetime.date, str] = field(default_factory=dict)  # what did, in words


def curves_by_period(rows: BidRows, options: ReadOptions) -> dict[str, PeriodCurves]:
    """The curves of each period that the options ask for, by its label."""
    deliveries = rows.deliveries
    wanted = wanted_period(options.period)
    asked = [wanted is None or period.matches(wanted) for _, period in deliveries.distinct]
    keep = np.array(asked)[deliveries.codes]
    found: dict[str, PeriodCurves] = defaultdict(PeriodCurves)

    def count(chosen: Mask) -> Iterator[tuple[PeriodCurves, int]]:
        counts = np.bincount(deliveries.codes[chosen])
        for code in np.flatnonzero(counts):
            yield found[deliveries.distinct[code][1].label], int(counts[code])

    for kind, unwanted in unwanted_rows(rows, options):
        for period, number in count(keep & unwanted):
            period.skipped[kind] += number
        keep &= ~unwanted
    zero = (rows.kind == "bids") & ~np.any([q > 0 for q in rows.quantities.values()], axis=0)
    for period, number in count(keep & zero):
        period.skipped["zero quantity"] += number
    for period, number in count(keep & ~zero):
        period.read += number

    _check_unread_columns(found, rows, keep)
    refuse_summed_hour(rows, keep, options)
    _add_curves(found, rows, keep, options)
    _add_splits(found, rows, keep)
    return dict(found)


def unwanted_rows(rows: BidRows, options: ReadOptions) -> Iterator[tuple[str, Mask]]:
    distinct, codes = rows.deliveries.distinct, rows.deliveries.codes
    if options.period_minutes:
        other = [period.minutes != options.period_minutes for _, period in distinct]
        yield "other period lengths", np.array(other)[codes]
    if options.date:
        yield "other days", np.array([date != options.date for date, _ in distinct])[codes]
    yield from rows.unchosen.items()
    if options.side:
        yield "other side", np.isnan(rows.quantities[options.side])


def _check_unread_columns(found: dict[str, PeriodCurves], rows: BidRows, keep: Mask) -> None:
    if not (rows.unread and keep.any()):
        return
    table, codes = rows.table.take(keep), rows.deliveries.codes[keep]
    unread = [(column.take(keep), holds) for column, holds in rows.unread]
    sides = np.isnan(rows.quantities["demand"][keep]) * 1
    notices = list(check_mixed_rows(table, unread, codes, sides))
    labels = np.array([period.label for _, period in rows.deliveries.distinct])
    for label, period in found.items():
        period.notices += notices
        own = (labels == label)[codes]
        for column, holds in unread:
            if holds in OF_A_SERIES:
                period.stated.append(stated_in(table.source, column.take(own), holds))


def _add_curves(
    found: dict[str, PeriodCurves], rows: BidRows, keep: Mask, options: ReadOptions
) -> None:
    doubled = defaultdict(list)
    rising_points, all_rising = 0, not (options.quantities or rows.exchange.name)
    for side in (options.side,) if options.side else SIDES:
        for code, members in rows.curves(side, keep).items():
            date, period = rows.deliveries.distinct[code]
            prices, quantities = rows.prices[members], rows.quantities[side][members]
            curve = DayCurve(date, side, *_steps(rows, side, members))
            found[period.label].minutes = found[period.label].minutes or period.minutes
            if not len(curve.prices):
                found[period.label].empty.append((date, side))
                continue
            found[period.label].curves.append(curve)
            if rows.kind == "bids" and looks_doubled(prices, quantities):
                doubled[period.label].append((date, side))
            if rows.kind == "bids" and all_rising and len(members) >= _FEWEST_POINTS_IN_A_CURVE:
                all_rising = looks_cumulative(side, prices, quantities)
                rising_points += len(members)
    for label, curves in doubled.items():
        found[label].notices.append(about_curves(Code.BIDS_DOUBLED, curves))
    if all_rising and rising_points >= _FEWEST_POINTS_IN_ALL:
        _warn_of_running_totals(found, rows)


def _add_splits(found: dict[str, PeriodCurves], rows: BidRows, keep: Mask) -> None:
    """Note the auctions that split. Where the area stood alone, replace the system's curves."""
    areas, codes = rows.areas, rows.deliveries.codes
    for code in np.unique(codes[keep]).tolist() if areas.in_part or areas.alone else ():
        date, delivered = rows.deliveries.distinct[code]
        period = found[delivered.label]
        if code in areas.in_part:
            period.splits[date] = "part"
        elif alone := areas.alone.get(code):
            system, *parts = (
                {side: _steps(rows, side, members) for side in SIDES}
                for members in (np.flatnonzero(keep & (codes == code)), *alone.parts)
            )
            period.splits[date], period.stood_in[date] = "stand_in", _SYSTEM
            if left := remainder(system, parts):
                period.stood_in[date] = _OF_SEVERAL if alone.with_others else _REMAINDER
                period.curves = [
                    DayCurve(date, one.side, *left[one.side]) if one.date == date else one
                    for one in period.curves
                ]


def _steps(rows: BidRows, side: Side, members: Codes) -> Steps:
    members = members[~np.isnan(rows.quantities[side][members])]
    if not len(members):
        return np.empty(0), np.empty(0)
    try:
        return to_steps(rows.kind, side, rows.prices[members], rows.quantities[side][members])
    except NotMonotoneError as fall:
        raise _not_monotone(rows, side, members[fall.before], members[fall.after]) from None


def _not_monotone(rows: BidRows, side: Side, before: int, after: int) -> FileError:
    table, column, price = rows.table, rows.quantity_column(side), rows.columns["price"]
    return table.error(
        after,
        column,
        f"at price {text(price.at(after))} is below {text(column.at(before))} at price "
        f"{text(price.at(before))} ({table.place(before)}), but cumulative {side} cannot "
        f"{'fall' if side == 'supply' else 'grow'} as the price rises; "
        "give --quantities bids if these are single bids, or --period-column or --area-column "
        "if several curves are mixed",
    )


def _warn_of_running_totals(found: dict[str, PeriodCurves], rows: BidRows) -> None:
    """Our own format's "quantity" means single bids; under any other name the user must say."""
    name = rows.columns["quantity"].name
    notice = Code.RUNNING_TOTALS.notice(column=name, source=rows.table.source, name=quoted(name))
    if word_key(split_unit(name)[0]) != "quantity":
        raise FileError(notice.message)
    for period in found.values():
        period.notices.append(notice)
