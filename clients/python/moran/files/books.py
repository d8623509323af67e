"""Read the caller's own limit orders: a book for one day, or the bids of past days.

Unlike the bids of a curve, they are never added up or sorted, so that each keeps its own answer.
"""

import contextlib
import datetime
import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran._types import Action
from moran.display.tables import Tabular
from moran.files.cells.dates import is_date
from moran.files.cells.table import CellTable, Mask, to_cell
from moran.files.cells.vocabulary import (
    PERIOD_MINUTES,
    ROLES,
    UNIT,
    Vocabulary,
    split_unit,
    word_key,
)
from moran.files.curves.by_period import unwanted_rows
from moran.files.curves.mixed_rows import check_mixed_rows
from moran.files.curves.rows import BidRows, read_rows
from moran.files.errors import CellError, FileError
from moran.files.layout.columns import find_layout, require_bid_columns
from moran.files.layout.where import read_matching
from moran.files.options import DETECT, ReadOptions
from moran.files.periods.period import Period, parse_period, wanted_period
from moran.files.sources.opening import Sources, tables

_ROW = ("date", "period", "side", "quantity", "price")
_COLUMNS = ("dates", "periods", "actions", "prices", "quantities")


@dataclass(frozen=True)
class Book(Tabular):
    """Limit orders as columns. Its table is date,period,side,price,quantity, and reads back.

    Attributes:
        dates: Empty if the orders have none; so is `periods`.
        periods: Each a label, or a start such as "18:00".
        period_minutes: The length of the periods, if the source states it.
        price_unit: Such as "EUR/MWh", if the source states it; so is `quantity_unit`.
    """

    dates: tuple[datetime.date, ...] = field(default=(), repr=False)
    periods: tuple[str, ...] = field(default=(), repr=False)
    actions: tuple[Action, ...] = field(default=(), repr=False)
    prices: tuple[float, ...] = field(default=(), repr=False)
    quantities: tuple[float, ...] = field(default=(), repr=False)
    period_minutes: int | None = None
    price_unit: str = ""
    quantity_unit: str = ""

    def __len__(self) -> int:
        return len(self.prices)

    def to_dict(self) -> dict[str, list[Any]]:
        names = ("date", "period", "side", "price", "quantity")
        columns = {n: list(getattr(self, own)) for n, own in zip(names, _COLUMNS, strict=True)}
        return {name: column for name, column in columns.items() if len(column) == len(self)}


def read_book(sources: Sources | list[Any], options: ReadOptions = DETECT) -> Book:
    """Read orders with a side, a price and a quantity, and perhaps a date and a period.

    Without a side column, a negative quantity sells and a positive one buys. Rows with a quantity
    of zero are left out, and a header alone is an empty book.

    Args:
        sources: What `read_bids` takes, or a list with a row for each order. A row is a mapping,
            or (action, quantity, price) after a date, a period, or both in that order.

    Raises:
        FileError: A source is faulty or ambiguous.
    """
    if isinstance(sources, list | tuple) and all(map(_is_row, sources)):
        if not sources:
            return Book()
        sources = _as_columns(sources)
    vocabulary = Vocabulary(options, ROLES, enough=2)
    books = read_matching(tables(sources, vocabulary), lambda table: _read(table, vocabulary))
    return functools.reduce(_joined, filter(len, books), Book())


def _is_row(item: object) -> bool:
    if isinstance(item, Mapping):
        return not any(np.ndim(value) for value in item.values())
    return isinstance(item, list | tuple)


def _as_columns(rows: Any) -> dict[str, list[Any]]:
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping) and not 3 <= len(row) == len(rows[0]) <= len(_ROW):
            raise FileError(
                f"order {number} has {len(row)} values; write all orders one way, such as "
                '("17", "buy", 500, 20.0) for a period, an action, a quantity and a price'
            )
    first = rows[0]
    keys = _ROW[-len(first) :]
    if not isinstance(first, Mapping) and keys[0] == "period" and is_date(to_cell(first[0])):
        keys = ("date", *keys[1:])
    named = [row if isinstance(row, Mapping) else dict(zip(keys, row, strict=True)) for row in rows]
    names = dict.fromkeys(name for row in named for name in row)
    return {name: [row.get(name) for row in named] for name in names}


def _read(table: CellTable, vocabulary: Vocabulary) -> Book:
    options = vocabulary.options
    if "side" not in find_layout(table, vocabulary).positions:  # answers call it the action
        named = (
            replace(c, name="side") if word_key(c.name) == "action" else c for c in table.columns
        )
        table = replace(table, columns=tuple(named))
    if all(column.blank().all() for column in table.columns) and not table.overlong.any():
        require_bid_columns(table, find_layout(table, vocabulary), options, own=True)
        return Book()
    rows = read_rows(table, vocabulary, own=True)
    if rows.kind != "bids":
        raise FileError(f"{table.source}: holds running totals; give each order's own quantity")
    distinct, codes = rows.deliveries.distinct, rows.deliveries.codes
    wanted = wanted_period(options.period)
    keep = np.array([wanted is None or period.matches(wanted) for _, period in distinct])[codes]
    for _, unwanted in unwanted_rows(rows, options):
        keep &= ~unwanted
    if not keep.any():
        flags = "--date, --period, --period-minutes, --side and --area"
        raise FileError(f"{table.source}: no rows are left to read; see {flags}")
    _warn(rows, keep)
    # A row may have a quantity for each side.
    sizes = np.column_stack([rows.quantities["demand"], rows.quantities["supply"]])
    chosen, sells = np.nonzero((sizes > 0) & keep[:, None])
    dates = np.array([date for date, _ in distinct], object)
    names = np.array([_name(period) for _, period in distinct], object)
    return Book(
        dates=tuple(dates[codes[chosen]]) if "date" in rows.columns or options.date else (),
        periods=tuple(names[codes[chosen]]) if any(names) else (),
        actions=tuple(np.array(["buy", "sell"], object)[sells]),
        prices=tuple(rows.prices[chosen].tolist()),
        quantities=tuple(sizes[chosen, sells].tolist()),
        period_minutes=options.period_minutes or _stated_minutes(rows),
        price_unit=_if_known(rows.price_unit),
        quantity_unit=_if_known(rows.quantity_unit),
    )


def _warn(rows: BidRows, keep: Mask) -> None:
    """A book has no report, so what was decided on the way is a warning too."""
    warn(rows.notices)
    # Several orders for a period are usual, so only a column known to part auctions counts.
    if known := [(column.take(keep), holds) for column, holds in rows.unread if holds]:
        codes = rows.deliveries.codes[keep]
        warn(check_mixed_rows(rows.table.take(keep), known, codes, np.zeros_like(codes)))
    # One day's book need not fill the day, so its numbers say nothing of a clock change.
    one_day = len({date for date, _ in rows.deliveries.distinct}) == 1
    notes = (note for note in rows.notes if not (one_day and note in rows.deliveries.notes))
    warn(Code.READING_NOTE.notice(source=rows.table.source, note=note) for note in notes)


def _name(period: Period) -> str:
    suffix = "b" * period.repeated
    if period.number is None and period.start is not None:
        return f"{period.start // 60:02}:{period.start % 60:02}{suffix}"
    padded = f"{period.number or 0:04}{suffix}"  # a label such as 0700 keeps its zero
    return padded if period.name == padded else period.label


def _if_known(unit: str) -> str:
    """The brackets of "Price (limit)" hold no unit."""
    return unit if re.fullmatch(UNIT, unit, re.IGNORECASE) else ""


def _stated_minutes(rows: BidRows) -> int | None:
    """By the heading "hour", or by cells like H7 or 18:00-19:00; never by the gaps in a book."""
    column = rows.columns.get("period")
    if column is None or "part" in rows.columns:
        return None
    lengths = set()
    named = PERIOD_MINUTES.get(word_key(split_unit(column.name)[0]))
    if all(p.number is not None and p.minutes == named for _, p in rows.deliveries.distinct):
        lengths.add(named)
    with contextlib.suppress(CellError):  # timestamps
        lengths |= {parse_period(cell).minutes for cell in column.cells}
    return max(filter(None, lengths), default=None)


def _joined(first: Book, second: Book) -> Book:
    if not first:
        return second
    if list(first.to_dict()) != list(second.to_dict()):
        raise FileError("some of the files have dates or periods and others none; add them to all")
    stated = {}
    for name in ("period_minutes", "price_unit", "quantity_unit"):
        one, other = getattr(first, name), getattr(second, name)
        if one and other and one != other:
            raise FileError(f"the files differ in {name}, {one} and {other}; convert them to one")
        stated[name] = one or other
    columns = {name: getattr(first, name) + getattr(second, name) for name in _COLUMNS}
    return replace(first, **columns, **stated)
