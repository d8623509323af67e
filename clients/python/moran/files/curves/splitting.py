"""Which part of JEPX held each area in each half-hour, from its `spot_splitting_areas` files.

Where lines are full, the exchange splits into parts that clear apart. The file of curves gives each
part a number, which means other areas in the next half-hour. An area that stood alone is in none.
"""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from moran.display.notation import listed
from moran.files.cells.dates import is_date, read_dates
from moran.files.cells.table import Cell, CellTable, code_text, text
from moran.files.cells.vocabulary import Vocabulary, word_key
from moran.files.errors import CellError, FileError
from moran.files.exchanges import jepx, recognise
from moran.files.layout.columns import find_layout, missing_column
from moran.files.layout.non_data_rows import find_data_rows
from moran.files.options import ReadOptions
from moran.files.periods.deliveries import read_deliveries

Parts = Mapping[str, frozenset[str]]  # the areas of each part, by its number

_AREAS_COLUMN = word_key("エリアグループ")


@dataclass
class Splitting:
    """The parts of each auction, by its date and its period's label."""

    parts: dict[datetime.date, dict[str, Parts]] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)

    def taken_from(
        self, tables: Iterable[CellTable], vocabulary: Vocabulary
    ) -> Iterator[CellTable]:
        """Reads the splitting files, and gives the others. Each waits for those that it needs."""
        waiting, others = [], 0
        for table in tables:
            if any(word_key(column.name) == _AREAS_COLUMN for column in table.columns):
                self._read(table, vocabulary)
                continue
            others += 1
            if self._lacks_days_of(table, vocabulary):
                waiting.append(table)
            else:
                yield table
        yield from waiting
        if not others:
            raise FileError(
                f"{self.sources[0]}: says which areas split, but has no bids; give its day's "
                "spot_bid_curves file too"
            )

    def require(self, source: str, dates: Iterable[datetime.date], area: str) -> None:
        if missing := sorted(set(dates) - self.parts.keys()):
            names = listed(f"spot_splitting_areas_{day:%Y%m%d}.csv" for day in missing)
            raise FileError(
                f"{source}: --area {area} needs {names} among the files, to tell which part of "
                "the exchange held that area; JEPX publishes it beside the curves"
            )

    def _lacks_days_of(self, table: CellTable, vocabulary: Vocabulary) -> bool:
        options = vocabulary.options
        if not jepx.area_named(str(options.area)) or recognise(table, options)[1] is not jepx.JEPX:
            return False
        if (position := find_layout(table, vocabulary).positions.get("date")) is None:
            return True
        dated = table.take(table.columns[position].where(is_date))
        if not len(dated):
            return False
        moments, _ = read_dates(dated, dated.columns[position], options.date_order, None)
        return any(moment.date() not in self.parts for moment in moments)

    def _read(self, raw: CellTable, vocabulary: Vocabulary) -> None:
        # The caller's choice of columns is for the files of bids.
        options = ReadOptions(date_order=vocabulary.options.date_order)
        vocabulary = Vocabulary(options, ("date", "period", "area"), enough=3)
        layout = find_layout(raw, vocabulary)
        for role in vocabulary.roles:
            if role not in layout.positions:
                raise missing_column(raw, role)
        table = find_data_rows(raw, layout, [layout.positions["period"]], vocabulary).table
        columns = layout.columns(table)
        names = next(one for one in table.columns if word_key(one.name) == _AREAS_COLUMN)
        areas, numbers = table.parse(names, _areas), table.parse(columns["area"], _number)
        deliveries = read_deliveries(table, columns, jepx.JEPX, options)
        found: list[dict[str, frozenset[str]]] = [{} for _ in deliveries.distinct]
        for row, code in enumerate(deliveries.codes.tolist()):
            held, number = areas[names.codes[row]], numbers[columns["area"].codes[row]]
            if not held or (len(held) == 1 and not number):  # the system, or an area alone
                continue
            if not number:
                raise table.error(row, columns["area"], "")
            others = [other for known, other in found[code].items() if known != number]
            if found[code].setdefault(number, held) != held or any(held & one for one in others):
                raise table.error(row, names, "contradicts another part of its half-hour")
        for (day, period), parts in zip(deliveries.distinct, found, strict=True):
            if self.parts.setdefault(day, {}).setdefault(period.label, parts) != parts:
                raise FileError(
                    f"{table.source}: splits period {period.label} of {day} otherwise than "
                    "another file does; leave one out"
                )
        self.sources.append(table.source)


def _areas(cell: Cell) -> frozenset[str]:
    """None of them in the system's row."""
    if jepx.means_system(cell):
        return frozenset()
    names = list(map(jepx.area_named, re.split("[・\uff65·、,;]", text(cell))))
    if None in names:
        raise CellError("is not a list of JEPX's areas")
    return frozenset(filter(None, names))


def _number(cell: Cell) -> str:
    if (number := code_text(cell)) and not number.isdigit():
        raise CellError("is not the number of a part")
    return number
