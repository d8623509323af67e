"""Parse a table's cells into rows of bids: a delivery, a side, a price and a quantity each."""

import datetime
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from moran._notices.codes import Code
from moran._notices.notice import Notice
from moran._types import Floats, Side
from moran.display.notation import listed
from moran.files.cells.dates import is_date, read_dates
from moran.files.cells.numbers import Numbers, read_numbers
from moran.files.cells.table import Cell, CellTable, Codes, Column, Mask, blank_in_all, text
from moran.files.cells.vocabulary import (
    Role,
    Vocabulary,
    is_cumulative,
    is_named,
    split_unit,
    standard_unit,
    word_key,
)
from moran.files.curves.areas import AreaRows, area_rows
from moran.files.curves.splitting import Splitting
from moran.files.curves.statuses import other_status
from moran.files.errors import CellError, FileError, quoted
from moran.files.exchanges import recognise
from moran.files.exchanges.conventions import Exchange
from moran.files.layout.columns import Layout, find_layout, missing_side, require_bid_columns
from moran.files.layout.non_data_rows import DataRows, find_data_rows
from moran.files.layout.unread_columns import Holds, holds
from moran.files.layout.where import Conditions, find_conditions, matching_rows
from moran.files.options import Quantities, ReadOptions
from moran.files.periods.deliveries import Deliveries, read_deliveries

SIDES: tuple[Side, ...] = ("demand", "supply")
_AMOUNTS: tuple[Role, ...] = ("quantity", "demand", "supply")

# From a table and the position of its dates, the days of the rows in a mask.
_DaysOf = Callable[[CellTable, int | None, Mask], list[datetime.date]]


@dataclass(frozen=True, eq=False)
class BidRows:
    """The data rows of one source, parsed.

    Attributes:
        other_status: The rows of the status that is not read, each of shape (rows,).
        prices: Shape (rows,).
        quantities: For each side, shape (rows,); NaN where the row says nothing of that side.
        unread: The columns without a role that may tell auctions apart, and what each holds.
        skipped: The rows already set aside, by kind.
    """

    table: CellTable
    columns: Mapping[Role, Column]
    exchange: Exchange
    kind: Quantities
    deliveries: Deliveries
    other_status: Mapping[str, Mask]
    areas: AreaRows
    prices: Floats
    quantities: dict[Side, Floats]
    price_unit: str
    quantity_unit: str
    unread: tuple[tuple[Column, Holds | None], ...]
    skipped: Counter[str]
    notes: tuple[str, ...]
    notices: tuple[Notice, ...]

    @property
    def unchosen(self) -> dict[str, Mask]:
        """By kind, the rows that describe an auction in another way than the one asked for."""
        others = self.areas.others
        return {**self.other_status, **({} if others is None else {"other areas": others})}

    def quantity_column(self, side: Side) -> Column:
        return self.columns.get("quantity") or self.columns[side]

    def curves(self, side: Side, among: Mask) -> dict[int, Codes]:
        """The numbers of the rows of each of one side's curves, by the code of its delivery."""
        codes = self.deliveries.codes
        chosen = np.flatnonzero(among & ~np.isnan(self.quantities[side]))
        chosen = chosen[np.argsort(codes[chosen], kind="stable")]
        parts = np.split(chosen, np.flatnonzero(np.diff(codes[chosen])) + 1)
        return {int(codes[members[0]]): members for members in parts if len(members)}


def read_rows(
    raw: CellTable, vocabulary: Vocabulary, splitting: Splitting | None = None, *, own: bool = False
) -> BidRows:
    """The caller's `own` orders are single bids, need no date, and may have signs for sides."""
    options = vocabulary.options
    raw, exchange = recognise(raw, options)
    layout = find_layout(raw, vocabulary, exchange.period_column)
    require_bid_columns(raw, layout, options, own=own)
    amounts = [role for role in _AMOUNTS if role in layout.positions]
    values = [layout.positions["price"], *(layout.positions[role] for role in amounts)]
    data_rows = find_data_rows(raw, layout, values, vocabulary)
    conditions = find_conditions(raw, options)
    chosen = matching_rows(data_rows.table, conditions)
    standing = _without_withdrawn(chosen, layout, conditions, exchange)
    date, days_of = layout.positions.get("date"), partial(_days_of, exchange, options)
    table, of_empty_rows = _without_empty_rows(standing, date, values, days_of)
    columns = layout.columns(table)

    deliveries = read_deliveries(table, columns, exchange, options)
    numeric = [table.columns[position] for position in values]
    prices, *sizes = read_numbers(table, numeric, options.decimal, exchange.decimal)
    signed = amounts == ["quantity"] and "side" not in columns and not options.side
    _check_numbers(table, numeric, prices, sizes, signed=signed)
    if signed:
        quantities = _by_sign(table, sizes[0].values)
    else:
        quantities = _by_side(table, columns, dict(zip(amounts, sizes, strict=True)), vocabulary)
    statuses = other_status(table, columns.get("status"), options.status)
    splitting = splitting or Splitting()
    areas = area_rows(table, columns.get("area"), deliveries, exchange, options, splitting)

    notes = [*raw.notes, *data_rows.notes, *deliveries.notes]
    notes += [note for numbers in (prices, *sizes) for note in numbers.notes]
    others = [table.columns[position] for position in layout.others if position not in conditions]
    others = [column for column in others if not column.blank().all()]
    if not exchange.name and (names := [quoted(column.name) for column in others if column.name]):
        notes.append(f"did not read the columns {listed(names)}")
    unread = [(c, holds(c)) for c in others if word_key(c.name) not in exchange.bid_columns]
    left_out = {
        "other values": len(data_rows.table) - len(chosen),
        "withdrawn": len(chosen) - len(standing),
        "empty": len(standing) - len(table),
    }

    usual_prices = exchange.price_units({date for date, _ in deliveries.distinct})
    stated_prices = _units(data_rows, numeric[0], prices)
    stated_sizes = {
        u for pair in zip(numeric[1:], sizes, strict=True) for u in _units(data_rows, *pair)
    }
    return BidRows(
        table,
        columns,
        exchange,
        options.quantities
        or exchange.quantities
        or _kind_named(table, numeric[1:], own or "quantity" in columns),
        deliveries,
        statuses,
        areas,
        prices.values,
        quantities,
        _one_unit(table, "prices", stated_prices or usual_prices),
        _one_unit(table, "quantities", stated_sizes or {exchange.quantity_unit}),
        tuple((column, kind) for column, kind in unread if kind != "bids"),
        data_rows.skipped + Counter(left_out),
        tuple(notes),
        (*_lost_dates(data_rows.table, chosen, date, days_of), *of_empty_rows, *areas.notices),
    )


def _without_withdrawn(
    table: CellTable, layout: Layout, conditions: Conditions, exchange: Exchange
) -> CellTable:
    """The user's own choice among that column's values goes first."""
    name, withdrawn = exchange.withdrawn or ("", frozenset())
    for position in set(layout.others) - conditions.keys():
        if is_named(table.columns[position].name, name):
            table = table.take(
                table.columns[position].where(lambda c: word_key(c) not in withdrawn)
            )
    if not len(table):
        raise FileError(f"{table.source}: every bid was withdrawn")
    return table


def _days_of(
    exchange: Exchange, options: ReadOptions, table: CellTable, date: int | None, rows: Mask
) -> list[datetime.date]:
    """The days of rows that are left out. A faulty date there gives no day, and no error."""
    if date is None:
        return []
    dated = table.columns[date].where(is_date)
    table, rows = table.take(dated), rows[dated]
    column = table.columns[date]
    try:  # all rows together, since the others may show the order of day and month
        moments, _ = read_dates(table, column, options.date_order, exchange.date_order)
    except FileError:
        return []
    return [moments[code].date() for code in np.unique(column.codes[rows])]


def _lost_dates(
    whole: CellTable, chosen: CellTable, date: int | None, days_of: _DaysOf
) -> list[Notice]:
    if date is None or chosen is whole:
        return []
    kept, column = set(chosen.columns[date].cells), whole.columns[date]
    if not (lost := [text(cell) for cell in column.cells if cell not in kept]):
        return []
    dates = days_of(whole, date, column.where(lambda cell: cell not in kept))
    return [Code.WHERE_SKIPS_DAYS.notice(dates=dates, source=whole.source, days=listed(lost))]


def _without_empty_rows(
    table: CellTable, date: int | None, values: list[int], days_of: _DaysOf
) -> tuple[CellTable, tuple[Notice, ...]]:
    """Exports made before an auction has cleared list its date with nothing beside it."""
    empty = blank_in_all([table.columns[position] for position in values])
    if date is not None and empty.any():
        empty &= table.columns[date].where(lambda cell: not text(cell) or is_date(cell))
    if empty.all():
        raise FileError(f"{table.source}: every price and quantity is empty")
    if not empty.any():
        return table, ()
    last = int(np.flatnonzero(empty)[-1])
    notice = Code.EMPTY_ROWS.notice(
        dates=days_of(table, date, empty),
        source=table.source,
        row=quoted(table.row_text(last)),
        place=table.place(last),
    )
    return table.take(~empty), (notice,)


def _check_numbers(
    table: CellTable, columns: list[Column], prices: Numbers, sizes: list[Numbers], *, signed: bool
) -> None:
    no_size = np.logical_and.reduce([np.isnan(size.values) for size in sizes])
    for column, missing in ((columns[0], np.isnan(prices.values)), (columns[1], no_size)):
        if missing.any():
            raise table.error(int(missing.argmax()), column, "is missing")
    for column, size in zip(columns[1:], sizes, strict=True):
        if not signed and (negative := size.values < 0).any():
            cause = "is negative; quantities are positive on both sides"
            raise table.error(int(negative.argmax()), column, cause)


def _by_sign(table: CellTable, sizes: Floats) -> dict[Side, Floats]:
    """Without a negative quantity, nothing shows that the signs are meant as sides."""
    if sizes.any() and not (sizes < 0).any():
        raise missing_side(table)
    return {
        "demand": np.where(sizes >= 0, sizes, np.nan),
        "supply": np.where(sizes < 0, -sizes, np.nan),
    }


def _by_side(
    table: CellTable,
    columns: Mapping[Role, Column],
    sizes: dict[Role, Numbers],
    vocabulary: Vocabulary,
) -> dict[Side, Floats]:
    def parse_side(cell: Cell) -> Side:
        if side := vocabulary.side(cell):
            return side
        raise CellError("is neither demand nor supply; name it with --demand-word or --supply-word")

    nothing = np.full(len(table), np.nan)
    if "quantity" not in sizes:
        return {side: sizes[side].values if side in sizes else nothing for side in SIDES}
    values = sizes["quantity"].values
    if "side" not in columns:
        return {side: values if side == vocabulary.options.side else nothing for side in SIDES}
    sides = np.array(table.parse(columns["side"], parse_side))
    return {s: np.where((sides == s)[columns["side"].codes], values, np.nan) for s in SIDES}


def _kind_named(table: CellTable, amounts: list[Column], usually_bids: bool) -> Quantities:
    if all(is_cumulative(column.name) for column in amounts):
        return "cumulative"
    if usually_bids:
        return "bids"
    raise FileError(
        f"{table.source}: {quoted(amounts[0].name)} may hold single bids or running totals; "
        "give --quantities bids or --quantities cumulative"
    )


def _units(data_rows: DataRows, column: Column, numbers: Numbers) -> set[str]:
    """The units that the header, the row below it and the cells state."""
    in_header = split_unit(column.name)[1]
    above = ("" if is_cumulative(in_header) else in_header) or data_rows.units.get(column.name, "")
    unit = standard_unit(above)
    # Beside a price in EUR/MWh, people type the currency alone.
    return {unit, "" if unit.startswith(numbers.unit + "/") else numbers.unit} - {""}


def _one_unit(table: CellTable, what: str, units: set[str]) -> str:
    if len(units) > 1:
        raise FileError(
            f"{table.source}: has {what} in {listed(sorted(units))}; convert them to one unit"
        )
    return units.pop()
