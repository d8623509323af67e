"""Nord Pool's reports of the system price curves: two columns, labels and values, for each hour.

Below its facts an hour lists the vertices of its buy and its sell curve, as a price and a volume in
turn. The curves leave out the accepted block orders and the net flow from other markets, which take
any price. So each side gets its blocks, supply gets an import and demand an export.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from moran._types import Floats, Side
from moran.files.cells.dates import read_dates
from moran.files.cells.numbers import read_numbers
from moran.files.cells.table import CellTable, Column, ColumnBuilder, Row, from_rows, text
from moran.files.cells.vocabulary import REPORT_HEADING, word_key
from moran.files.errors import FileError
from moran.files.exchanges.conventions import Exchange
from moran.files.options import ReadOptions

NORD_POOL = Exchange(
    "nordpool",
    quantities="sloped",
    quantity_unit="MWh",
    system_area="SP1",
    time_zone="Europe/Oslo",
    central_european=True,
)

_BLOCKS: dict[Side, str] = {
    "demand": "Volume for accepted blocks buy",
    "supply": "Volume for accepted blocks sell",
}
_FLOWS = "Volume for net flows"
_CURVES: dict[Side, str] = {"demand": "Buy curve", "supply": "Sell curve"}
_IN_TURN = ("Price value", "Volume value")
_ADDED = "added the accepted blocks to their sides, net imports to supply and net exports to demand"
_REPEATED_HOUR = (10, 6, 2)  # October, Sunday, 02:00


def is_report(table: CellTable) -> bool:
    return bool(table.columns) and word_key(table.columns[0].name) == REPORT_HEADING


@dataclass(frozen=True, eq=False)
class _Hour:
    """One pair of columns. `labels` has the word key of each row's label."""

    table: CellTable
    labels: list[str]
    values: Column

    def row(self, label: str) -> int:
        key = word_key(label)
        for row, own in enumerate(self.labels):
            if own.endswith(key):
                return row
        raise FileError(f"{self.table.source}: the hour {self.values.name} has no row {label!r}")

    def vertices(self, side: Side) -> list[int]:
        """The rows of a curve's prices and volumes, in turn. A label may be blank."""
        starts = [*(self.row(label) for label in _CURVES.values()), len(self.labels)]
        start = self.row(_CURVES[side])
        below = range(start + 1, min(row for row in starts if row > start))
        rows = [row for row in below if self.labels[row] or text(self.values.at(row))]
        keys = [word_key(label) for label in _IN_TURN]
        for place, row in enumerate(rows):
            if self.labels[row] not in ("", keys[place % 2]):
                raise self.table.error(row, self.values, f"should be a {_IN_TURN[place % 2]!r}")
        if len(rows) % 2 or not rows:
            raise FileError(
                f"{self.table.source}: the {_CURVES[side]!r} of {self.values.name} is cut short"
            )
        return rows

    def numeric(self) -> Column:
        """The values, blank wherever no number is needed."""
        needed = {*map(self.row, (*_BLOCKS.values(), _FLOWS))}
        needed.update(self.vertices("demand"), self.vertices("supply"))
        if empty := [row for row in needed if not text(self.values.at(row))]:
            raise self.table.error(min(empty), self.values, "is empty")
        builder = ColumnBuilder(self.values.name)
        builder.extend(self.values.at(r) if r in needed else "" for r in range(len(self.labels)))
        return builder.build()

    def fact(self, label: str) -> str:
        return text(self.values.at(self.row(label)))


def as_vertices(table: CellTable, options: ReadOptions) -> CellTable:
    """The report as a table with one vertex a row, blocks and flows included."""
    pairs = zip(table.columns[0::2], table.columns[1::2], strict=False)
    hours = [_Hour(table, _keys(labels), values) for labels, values in pairs]
    # The hour that the clock skips in spring may keep its heading.
    hours = [hour for hour in hours if not hour.values.blank().all()]
    if not hours or len(table.columns) % 2 or table.overlong.any():
        raise FileError(
            f"{table.source}: is a Nord Pool report, but an hour lacks its time or values"
        )
    numbers = read_numbers(table, [hour.numeric() for hour in hours], options.decimal)
    currencies = sorted({hour.fact("Currency for the values") for hour in hours})
    if len(currencies) > 1:
        raise FileError(f"{table.source}: has prices in {' and '.join(currencies)}; keep one")
    rows = (
        row
        for hour, when, read in zip(hours, _times(table, hours, options), numbers, strict=True)
        for row in _rows(hour, when, read.values)
    )
    names = ("date", "period", "area", "side", f"price ({currencies[0]}/MWh)", "volume")
    return replace(from_rows(table.source, names, rows), notes=(*table.notes, _ADDED))


def _keys(labels: Column) -> list[str]:
    keys = [word_key(cell) for cell in labels.cells]
    return [keys[code] for code in labels.codes.tolist()]


def _times(table: CellTable, hours: list[_Hour], options: ReadOptions) -> Iterator[tuple[str, str]]:
    """Each hour's date and period."""
    headings = Column("hour", [hour.values.name for hour in hours], np.arange(len(hours)))
    header = replace(table, lines=np.full(len(hours), len(table.titles) + 1))
    moments, _ = read_dates(header, headings, options.date_order, "dmy")
    for place, moment in enumerate(moments):
        earlier = moments[:place].count(moment)
        if earlier > ((moment.month, moment.weekday(), moment.hour) == _REPEATED_HOUR):
            raise header.error(place, headings, "comes twice")
        yield f"{moment:%Y-%m-%d}", f"{moment:%H:%M}{'b' * earlier}"


def _rows(hour: _Hour, when: tuple[str, str], values: Floats) -> Iterator[tuple[int, Row]]:
    area, imported = hour.fact("Reference price object ID"), values[hour.row(_FLOWS)]
    for side, label in _BLOCKS.items():
        added = values[hour.row(label)] + max(imported if side == "supply" else -imported, 0)
        rows = hour.vertices(side)
        for price, volume in zip(rows[0::2], rows[1::2], strict=True):
            cells = (*when, area, side, float(values[price]), float(values[volume] + added))
            yield int(hour.table.lines[volume]), cells
