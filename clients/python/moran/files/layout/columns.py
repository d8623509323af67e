"""Which column plays which role."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from moran.display.notation import listed
from moran.files.cells.dates import is_date
from moran.files.cells.numbers import is_number
from moran.files.cells.table import CellTable, Column, text
from moran.files.cells.vocabulary import (
    MOMENTS,
    PARTS_OF_HOUR,
    PERIOD_MINUTES,
    Role,
    Vocabulary,
    is_named,
    word_key,
)
from moran.files.errors import FileError, quoted
from moran.files.layout.unread_columns import holds
from moran.files.options import ReadOptions

_SAMPLE_CELLS = 10
_MINUTE_AND_SECOND = re.compile(r"\d:(\d\d)(?::(\d\d))?")


@dataclass(frozen=True)
class Layout:
    """Positions of columns, which hold for any selection of a table's rows.

    Attributes:
        others: The columns with no role, except those that the options ignore.
    """

    positions: Mapping[Role, int]
    others: tuple[int, ...]

    def columns(self, table: CellTable) -> dict[Role, Column]:
        return {role: table.columns[position] for role, position in self.positions.items()}


def find_layout(table: CellTable, vocabulary: Vocabulary, period_column: str = "") -> Layout:
    """Give roles by the options, then by the exchange's `period_column`, then by their names."""
    free = {
        position: column.name
        for position, column in enumerate(table.columns)
        if not any(is_named(column.name, name) for name in vocabulary.ignored)
    }
    positions: dict[Role, int] = {}

    def assign(role: Role, found: list[int]) -> None:
        if len(found) > 1:
            names = " and ".join(quoted(free[position]) for position in found[:2])
            raise FileError(
                f"{table.source}: {names} could each be the {role} column; "
                f"choose with --{role}-column, or rename one"
            )
        if found:
            positions[role] = found[0]
            del free[found[0]]

    for role, given in vocabulary.given.items():
        exact = [position for position, name in free.items() if name == given.strip()]
        assign(role, exact or [p for p, name in free.items() if is_named(name, given)])
        if role not in positions:
            raise FileError(
                f"{table.source}: has no --{role}-column {quoted(given)}; {_columns_seen(table)}"
            )
    if period_column and "period" not in positions:
        assign("period", [p for p, name in free.items() if word_key(name) == period_column])
    if "part" in vocabulary.roles:
        hours = [
            n for n in (c.name for c in table.columns) if PERIOD_MINUTES.get(word_key(n)) == 60
        ]
        assign("part", [p for p, name in free.items() if hours and word_key(name) in PARTS_OF_HOUR])
    for look_up in (vocabulary.role, vocabulary.loose_role):
        for role in vocabulary.roles:
            if role not in positions and not _is_replaced(role, positions):
                assign(role, [p for p, name in free.items() if look_up(name) == role])
    if vocabulary.options.area and "area" not in positions:
        assign("area", [p for p in free if _names_areas(table.columns[p])][:1])
    if "date" not in positions and _has_timestamps(table, positions.get("period")):
        positions["date"] = positions.pop("period")
    if "period" not in positions:
        moments = [p for p, name in free.items() if word_key(name) in MOMENTS]
        if "price" in positions:
            moments = [p for p in moments if not _has_times_of_entry(table.columns[p])]
        assign("period", moments[:1])
    if "period" not in positions and "part" in positions:
        positions["period"] = positions.pop("part")
    return Layout(positions, tuple(free))


def _names_areas(column: Column) -> bool:
    """Not so a column like "Load - BZN|DK1", which holds an area's numbers."""
    return holds(column) == "areas" and not any(map(is_number, column.cells))


def _has_timestamps(table: CellTable, position: int | None) -> bool:
    cells = () if position is None else table.columns[position].cells[:_SAMPLE_CELLS]
    # A range's start is enough, so that a fault in its end is named when it is parsed.
    starts = (text(cell).split(" - ")[0].partition("(")[0] for cell in cells)
    return any(":" in start and is_date(start) for start in starts)


def _has_times_of_entry(column: Column) -> bool:
    """Bids are entered at any moment, but periods start and end on multiples of five minutes."""
    times = [time for cell in column.cells if (time := _MINUTE_AND_SECOND.search(text(cell)))]
    seconds = [60 * int(time[1]) + int(time[2] or 0) for time in times]
    return sum(0 < second % 300 < 299 for second in seconds) > max(len(seconds) / 2, 1)


def _is_replaced(role: Role, positions: Mapping[Role, int]) -> bool:
    """Quantities come in one column beside the side, or in a column for each side."""
    if role in ("demand", "supply"):
        return "quantity" in positions
    return role in ("side", "quantity") and ("demand" in positions or "supply" in positions)


def require_bid_columns(
    table: CellTable, layout: Layout, options: ReadOptions, *, own: bool = False
) -> None:
    """The caller's `own` orders need no date, and their quantities' signs may give the side."""
    roles = layout.positions.keys()
    by_side = roles & {"demand", "supply"}
    if by_side and roles & {"side", "quantity"}:
        raise FileError(
            f"{table.source}: has both a side or quantity column and a column of "
            f"{min(by_side)}; name the quantities with --quantity-column, or use --ignore-columns"
        )
    if "price" not in roles:
        raise missing_column(table, "price")
    if not by_side and "quantity" not in roles:
        raise missing_column(table, "quantity")
    if own:
        return
    if not by_side and "side" not in roles and not options.side:
        raise missing_side(table)
    if "date" not in roles and not options.date:
        raise missing_column(table, "date", " or give --date YYYY-MM-DD")


def missing_side(table: CellTable) -> FileError:
    return missing_column(table, "side", " or give --side demand or --side supply")


def missing_column(table: CellTable, role: Role, alternative: str = "") -> FileError:
    names = [column.name for column in table.columns]
    if any(is_date(name) or is_number(name) for name in names):
        return FileError(
            f"{table.source}: has no header that names a {role} column; name the columns "
            f"in order with --header, as in --header date,side,price,quantity"
        )
    separator = "; if that is several, give --separator" if len(names) == 1 else ""
    encoding = "" if "".join(names).isascii() else "; if they are garbled, give --encoding"
    return FileError(
        f"{table.source}: has no {role} column; name it with --{role}-column{alternative}; "
        f"{_columns_seen(table)}{separator}{encoding}"
    )


def _columns_seen(table: CellTable) -> str:
    return f"its columns are {listed(quoted(column.name) for column in table.columns) or 'none'}"
