"""Read many sources into one series of curves for each delivery period."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from moran._notices.codes import Code
from moran._notices.notice import Notice, texts
from moran._types import Side
from moran.display.notation import listed, printable
from moran.files.bids import Bids
from moran.files.cells.table import CellTable
from moran.files.cells.vocabulary import ROLES, Vocabulary
from moran.files.curves.areas import SYSTEM, split_periods_notice
from moran.files.curves.by_period import PeriodCurves, curves_by_period
from moran.files.curves.rows import read_rows
from moran.files.curves.splitting import Splitting
from moran.files.curves.steps import SLOPE_STEPS, SLOPE_WIDTH
from moran.files.day_curve import DayCurve
from moran.files.errors import FileError, SeveralPeriodsError, quoted
from moran.files.exchanges import jepx
from moran.files.exchanges.conventions import Exchange
from moran.files.layout.unread_columns import check_one_series
from moran.files.layout.where import read_matching
from moran.files.options import DETECT, ReadOptions
from moran.files.periods.period import in_day_order
from moran.files.periods.timestamps import Delivery
from moran.files.sources.opening import Sources, tables

OTHER_PERIODS = "other periods"

_MOST_NOTES = 20
_SLOPES = (
    f"cut each sloped segment into equal steps, {SLOPE_WIDTH} apart in price or at most "
    f"{SLOPE_STEPS}; the curves pass through every vertex"
)


@dataclass(frozen=True, eq=False)
class _SourceCurves:
    """What remains of a source once its rows are let go, so that a year of daily files fits.

    Attributes:
        left_out: The auctions that split, where the joint curves were asked for.
        periods: The periods asked for; `labels` and `dates` list all that it has.
        lengths: The first date of each period length in minutes.
        highest: The highest number of a period of unknown length, and its date.
        rows: The number of data rows; `skipped` counts the others by kind.
    """

    name: str
    exchange: Exchange
    format: str
    price_unit: str
    quantity_unit: str
    time_zone: str
    area: str
    areas: tuple[str, ...]
    left_out: tuple[Delivery, ...]
    periods: dict[str, PeriodCurves]
    labels: set[str]
    dates: set[datetime.date]
    lengths: dict[int, datetime.date]
    highest: tuple[int, datetime.date] | None
    rows: int
    skipped: Counter[str]
    notes: tuple[str, ...]
    notices: tuple[Notice, ...]


def read_bids(sources: Sources, options: ReadOptions = DETECT) -> Bids:
    """Read the curves of one delivery period.

    Args:
        sources: A path, "-" for standard input, an open file, a pandas or Polars frame, a
            structured array, a mapping of column names to arrays, or several of these.

    Raises:
        FileError: A source is faulty or ambiguous, or has several periods and none is chosen.
    """
    read = []
    for source in _read_each(sources, options):
        read.append(source)
        # Without a choice, there is no need to read a year of files before refusing.
        if options.period is None and sum(bool(p.curves) for p in source.periods.values()) > 1:
            break
    labels = _labels(read, options)
    if len(labels) > 1:
        raise SeveralPeriodsError(
            f"{_names(read)}: has {len(labels)} delivery periods ({listed(labels)}), which are "
            "never added up; choose one with --period"
        )
    return _merge(read, labels[0], options)


def read_periods(sources: Sources, options: ReadOptions = DETECT) -> dict[str, Bids]:
    """Read every delivery period, in the day's order, by a label fit to end a market's name.

    Labels are numbers ("7"), starts ("1800") or names ("peak"), as the source has them. The second
    pass of the repeated hour of a 25-hour day ends in "b".
    """
    read = list(_read_each(sources, options))
    labels = _labels(read, options)
    if labels == [""]:
        raise FileError(f"{_names(read)}: has no delivery periods; see --period-column")
    return {label: _merge(read, label, options) for label in labels}


def _read_each(sources: Sources, options: ReadOptions) -> Iterator[_SourceCurves]:
    vocabulary, splitting = Vocabulary(options, ROLES, enough=2), Splitting()
    of_bids = splitting.taken_from(tables(sources, vocabulary), vocabulary)
    return read_matching(of_bids, lambda table: _read(table, vocabulary, splitting))


def _read(table: CellTable, vocabulary: Vocabulary, splitting: Splitting) -> _SourceCurves:
    rows = read_rows(table, vocabulary, splitting)
    notes = [*rows.notes, *[_SLOPES] * (rows.kind == "sloped")]
    if splitting.sources and not jepx.area_named(rows.areas.area):
        notes.append("did not use the files of split areas, which only a named --area needs")
    deliveries = sorted(rows.deliveries.distinct, key=lambda delivery: delivery[0], reverse=True)
    return _SourceCurves(
        name=table.source,
        exchange=rows.exchange,
        format=rows.exchange.name or ("plain" if rows.kind == "bids" else rows.kind),
        price_unit=rows.price_unit,
        quantity_unit=rows.quantity_unit,
        time_zone=rows.exchange.time_zone,
        area=rows.areas.area,
        areas=rows.areas.areas,
        left_out=rows.areas.left_out,
        periods=curves_by_period(rows, vocabulary.options),
        labels={period.label for _, period in deliveries},
        dates={date for date, _ in deliveries},
        lengths={period.minutes: date for date, period in deliveries if period.minutes},
        highest=max(
            ((p.number, date) for date, p in deliveries if p.number and not p.minutes), default=None
        ),
        rows=len(rows.table),
        skipped=rows.skipped,
        notes=tuple(notes),
        notices=(*_missed_price(rows.exchange, vocabulary.options), *rows.notices),
    )


def _missed_price(exchange: Exchange, options: ReadOptions) -> Iterator[Notice]:
    if options.status == "matched":
        yield Code.MATCHED_ONLY.notice()
    elif exchange.misses_price:
        yield Code.CURVES_MISS_PRICE.notice(
            exchange=exchange.name.upper(), reason=exchange.misses_price
        )


def _names(read: list[_SourceCurves]) -> str:
    return read[0].name if len(read) == 1 else f"{read[0].name} (with {len(read) - 1} more)"


def _labels(read: list[_SourceCurves], options: ReadOptions) -> list[str]:
    """The periods that have curves; an error says why there is none."""
    _refuse_mixed_lengths(read, options)
    present = in_day_order({label for source in read for label in source.labels})
    if "" in present and (len(present) > 1 or options.period is not None):
        name = next(source.name for source in read if "" in source.labels)
        raise FileError(
            f"{name}: has no delivery periods; name their column with --period-column, "
            "or read it on its own and without --period"
        )
    periods = [(label, period) for source in read for label, period in source.periods.items()]
    if not periods:
        given = quoted(options.period)
        raise FileError(f"{_names(read)}: has no --period {given}, only {listed(present)}")
    if labels := {label for label, period in periods if period.curves}:
        return in_day_order(labels)
    if any(period.empty for _, period in periods):
        raise FileError(f"{_names(read)}: every quantity is zero")
    skipped = sum((period.skipped for _, period in periods), Counter[str]())
    advice = {
        "other areas": f"--area takes {listed(sorted({a for s in read for a in s.areas}))}",
        "other days": "see --date",
        "other side": "see --side",
        "other period lengths": "see --period-minutes",
    }
    reasons = (
        f"{n} are {kind} ({advice.get(kind, 'see --status')})" for kind, n in skipped.items()
    )
    raise FileError(f"{_names(read)}: no rows are left to read: {', '.join(reasons)}")


def _refuse_mixed_lengths(read: list[_SourceCurves], options: ReadOptions) -> None:
    starts = sorted((date, m, source.name) for source in read for m, date in source.lengths.items())
    for date, new, name in starts:
        old = starts[0][1]
        if new != old and not options.period_minutes:
            raise FileError(
                f"{name}: delivery periods change from {_length(old)} to {_length(new)} on {date}, "
                f"and belong in different markets; choose --period-minutes {old} or {new}"
            )
    for source in read:
        if starts and source.highest and source.highest[0] * starts[0][1] > 25 * 60:
            number, date = source.highest
            raise FileError(
                f"{source.name}: period {number} of {date} lies beyond a day of "
                f"{_length(starts[0][1])}, so the length of periods changes; read those days apart"
            )


def _length(minutes: int) -> str:
    return {60: "hours", 30: "half-hours", 15: "quarter-hours"}.get(minutes, f"{minutes} minutes")


def _merge(read: list[_SourceCurves], label: str, options: ReadOptions) -> Bids:
    parts = [(source, source.periods.get(label, PeriodCurves())) for source in read]
    used = [source for source, period in parts if period.curves]
    skipped = Counter[str]()
    for source, period in parts:
        skipped += source.skipped + period.skipped
        skipped[OTHER_PERIODS] += source.rows - period.read - period.skipped.total()
    curves, copies = _curves_once(parts)
    empty = {key for _, period in parts for key in period.empty} - curves.keys()
    notes = [*(note for source in read for note in source.notes), *copies]
    area = _common_value(used, "areas", [source.area for source in used], "--area")
    if area not in ("", SYSTEM):
        notes.append(f"read area {area if area in jepx.AREAS else area.upper()}")
    if len(sides := {side for _, side in curves}) == 1:
        notes.append(f"read {sides.pop()} only; a price needs both sides")
    notices = [one for source, period in parts for one in (*source.notices, *period.notices)]
    notices += check_one_series([stated for _, period in parts for stated in period.stated])
    minutes = next((period.minutes for _, period in parts if period.minutes), None)
    absent = {date for source in read for date in source.dates}
    absent -= {date for date, _ in (*curves, *empty)}
    if absent and not (label.endswith("b") or options.date or options.period_minutes):
        notices.append(Code.ONLY_OTHER_ROWS.notice(dates=absent))
    told = (*_of_splits(parts, area), *_first_notices(notices))
    return Bids(
        curves=tuple(curves[key] for key in sorted(curves)),
        price_unit=_common_value(used, "price units", [source.price_unit for source in used]),
        quantity_unit=_common_value(used, "quantity units", _quantity_units(used, minutes)),
        period_minutes=minutes,
        format="+".join(dict.fromkeys(source.format for source in used)),
        notes=_first_notes(notes),
        rows_read=sum(period.read for _, period in parts),
        rows_skipped=tuple((+skipped).items()),
        empty_curves=tuple(sorted(empty)),
        doubts=texts(told),
        time_zone=_time_zone(read, options),
        period=label,
        notices=told,
        splits=tuple(sorted({pair for _, period in parts for pair in period.splits.items()})),
        area=area,
    )


def _of_splits(parts: list[tuple[_SourceCurves, PeriodCurves]], area: str) -> Iterator[Notice]:
    """Of the auctions that lack the curves asked for, because the exchange split."""
    stood_in = {date: what for _, period in parts for date, what in period.stood_in.items()}
    for what in dict.fromkeys(stood_in.values()):
        dates = (date for date, own in stood_in.items() if own == what)
        yield Code.CURVES_STAND_IN.notice(dates=dates, area=area, what=what)
    if split := [source for source, _ in parts if source.left_out]:
        left_out = (auction for source in split for auction in source.left_out)
        yield split_periods_notice(left_out, split[0].exchange)


def _quantity_units(sources: list[_SourceCurves], minutes: int | None) -> list[str]:
    """Over an hour, MW and MWh are the same number; OMIE's header changed from one to the other."""
    units = [source.quantity_unit for source in sources]
    return [unit + "h" if minutes == 60 and unit + "h" in units else unit for unit in units]


def _time_zone(read: list[_SourceCurves], options: ReadOptions) -> str:
    if options.timezone:
        return "UTC" if options.timezone.upper() == "UTC" else options.timezone
    # An exchange's zone says nothing of how another source beside it was numbered.
    zones = {source.time_zone for source in read}
    return zones.pop() if len(zones) == 1 else ""


def _curves_once(
    parts: list[tuple[_SourceCurves, PeriodCurves]],
) -> tuple[dict[tuple[datetime.date, Side], DayCurve], list[str]]:
    """Downloads may overlap, but only where they agree."""
    first: dict[tuple[datetime.date, Side], tuple[DayCurve, str]] = {}
    copied = set()
    for source, period in parts:
        for curve in period.curves:
            earlier, name = first.setdefault((curve.date, curve.side), (curve, source.name))
            if earlier is curve:
                continue
            if earlier != curve:
                raise FileError(
                    f"{name} and {source.name} give different {curve.side} for {curve.date}; "
                    "leave one out, or join them in one file if their bids add up"
                )
            copied.add(curve.date)
    notes = [f"kept one of the equal copies of {listed(sorted(copied))}"] if copied else []
    return {key: curve for key, (curve, _) in first.items()}, notes


def _common_value(
    sources: list[_SourceCurves], what: str, values: list[str], flag: str = ""
) -> str:
    """The one value that the sources state, or nothing if none does."""
    stated = {value: source.name for source, value in zip(sources, values, strict=True) if value}
    if len(stated) > 1:
        each = listed(f"{quoted(value)} in {name}" for value, name in stated.items())
        advice = f"choose with {flag}" if flag else "convert them, or read them separately"
        raise FileError(f"the files have different {what} ({each}); {advice}")
    return next(iter(stated), "")


def _first_notices(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """The first in full. The rest are counted by code and column, and keep their dates."""
    distinct = list(dict.fromkeys(notices))
    told, rest = distinct[:_MOST_NOTES], distinct[_MOST_NOTES:]
    for code, column in dict.fromkeys((notice.code, notice.column) for notice in rest):
        alike = [notice for notice in rest if (notice.code, notice.column) == (code, column)]
        dates = tuple(sorted({date for notice in alike for date in notice.dates}))
        told.append(Notice(code, f"and {len(alike)} more of the kind {code}", (), dates, column))
    return tuple(told)


def _first_notes(remarks: Iterable[str]) -> tuple[str, ...]:
    distinct = list(dict.fromkeys(map(printable, remarks)))
    more = len(distinct) - _MOST_NOTES
    return (*distinct[:_MOST_NOTES], f"and {more} more") if more > 0 else tuple(distinct)
