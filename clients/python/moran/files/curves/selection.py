"""Choose among rows that describe one auction in several ways, and must never be added up."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from moran._notices.codes import Code
from moran._notices.notice import Notice
from moran.display.notation import listed
from moran.files.cells.table import (
    Cell,
    CellTable,
    Codes,
    Column,
    Mask,
    code_text,
    number_combinations,
    text,
)
from moran.files.cells.vocabulary import STATUSES, Role, area_keys, word_key
from moran.files.errors import CellError, FileError, quoted
from moran.files.exchanges.conventions import Exchange
from moran.files.options import ReadOptions, Status

SYSTEM = "system"


@dataclass(frozen=True, eq=False)
class Selection:
    """Rows to leave out by kind, each of shape (rows,); the area kept, and all those seen."""

    unwanted: dict[str, Mask]
    area: str
    areas: tuple[str, ...]
    notices: tuple[Notice, ...] = ()


def select(
    table: CellTable,
    columns: Mapping[Role, Column],
    auctions: Codes,
    exchange: Exchange,
    options: ReadOptions,
) -> Selection:
    """Keep one status and one area. `auctions`, shape (rows,), numbers each row's delivery."""
    unwanted = {}
    if "status" in columns:
        unwanted.update(_other_status(table, columns["status"], options.status))
    elif options.status == "matched":
        raise FileError(f"{table.source}: has no column of matched rows; see --status-column")
    if "area" not in columns:
        if options.area and word_key(options.area) != SYSTEM:
            raise FileError(f"{table.source}: has no column of areas; see --area-column")
        return Selection(unwanted, "", ())
    column = columns["area"]
    keys = table.parse(column, lambda cell: _area_in_file(cell, exchange))
    names = {key: text(cell) or SYSTEM for key, cell in zip(keys, column.cells, strict=True)}
    wanted = _wanted_areas(table, column, names, exchange, options)
    known_as = [{key, *area_keys(cell)} for key, cell in zip(keys, column.cells, strict=True)]
    rank = np.array(
        [next((n for n, key in enumerate(wanted) if key in own), len(wanted)) for own in known_as]
    )
    # Of several areas asked for, each auction takes the first that it has.
    best = np.full(int(auctions.max()) + 1, len(wanted) - 1)
    np.minimum.at(best, auctions, rank[column.codes])
    unwanted["other areas"] = rank[column.codes] != best[auctions]
    if len(set(rank.tolist()) - {len(wanted)}) < (rank < len(wanted)).sum():
        _refuse_two_areas(table, column, keys, auctions, ~unwanted["other areas"])
    counts = np.bincount(column.codes)
    lone_areas = np.flatnonzero((counts == 1) & (rank == len(wanted))).tolist()
    notices = tuple(
        Code.LONE_AREA.notice(
            column=column.name,
            source=table.source,
            place=table.place(column.first_row(code)),
            area=quoted(column.cells[code]),
        )
        for code in lone_areas[:1]
    )
    return Selection(unwanted, ",".join(wanted), tuple(names.values()), notices)


def _refuse_two_areas(
    table: CellTable, column: Column, keys: list[str], auctions: Codes, kept: Mask
) -> None:
    """One name may stand in two cells, as DE does in "DE;FR" and "DE;AT"."""
    areas = np.unique(keys, return_inverse=True)[1][column.codes]
    if len(number_combinations(auctions[kept], areas[kept])[1]) > len(np.unique(auctions[kept])):
        found = listed(map(quoted, column.take(kept).cells))
        raise FileError(f"{table.source}: --area fits each of {found}; give one in full")


def _area_key(cell: Cell, exchange: Exchange) -> str:
    key = word_key(code_text(cell))
    return SYSTEM if key == word_key(exchange.system_area) else key


def _area_in_file(cell: Cell, exchange: Exchange) -> str:
    """A damaged cell must not pass for another area, which would drop its row."""
    key = _area_key(cell, exchange)
    if key != SYSTEM and not re.fullmatch(exchange.areas, key):
        raise CellError(f"is not an area of {exchange.name.upper()}")
    return key


def _wanted_areas(
    table: CellTable,
    column: Column,
    names: dict[str, str],
    exchange: Exchange,
    options: ReadOptions,
) -> list[str]:
    if options.area:
        return [_area_key(name, exchange) for name in str(options.area).split(",")]
    if SYSTEM in names and (exchange.blank_is_system or not column.blank().any()):
        return [SYSTEM]
    if len(names) == 1:
        return list(names)
    raise FileError(
        f"{table.source}: {quoted(column.name)} has the areas "
        f"{listed(map(quoted, names.values()))}; choose one with --area, or give "
        f"--ignore-columns {quoted(column.name)} if their bids meet in one auction"
    )


def _other_status(table: CellTable, column: Column, wanted: Status | None) -> dict[str, Mask]:
    def status(cell: Cell) -> Status:
        for name, known in STATUSES.items():
            if word_key(cell) in known:
                return name
        raise CellError(
            f"is neither offered nor matched; if all rows count, give "
            f"--ignore-columns {quoted(column.name)}"
        )

    known = any(word_key(cell) in called for cell in column.cells for called in STATUSES.values())
    if len(column.cells) == 1 and not known and wanted != "matched":
        return {}
    statuses = table.parse(column, status)
    if wanted is None and "offered" not in statuses:
        raise FileError(f"{table.source}: has matched rows only; read them with --status matched")
    other: Status = "offered" if wanted == "matched" else "matched"
    return {other: np.array([status == other for status in statuses])[column.codes]}
