"""Choose each auction's rows for one area, where a file has those of several."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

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
from moran.files.cells.vocabulary import area_keys, word_key
from moran.files.curves.splitting import Splitting
from moran.files.errors import CellError, FileError, quoted
from moran.files.exchanges import jepx
from moran.files.exchanges.conventions import Exchange
from moran.files.options import ReadOptions
from moran.files.periods.deliveries import Deliveries
from moran.files.periods.period import in_day_order, wanted_period
from moran.files.periods.timestamps import Delivery

SYSTEM = "system"


@dataclass(frozen=True)
class Alone:
    """An auction in which the area stood alone. The system's rows are kept for it."""

    parts: tuple[Codes, ...]  # the numbers of each part's rows
    with_others: bool  # whether other areas stood alone too


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaRows:
    """Auctions go by the code of their delivery.

    Attributes:
        others: Shape (rows,), those of other areas.
        area: The one that is kept; `areas` are all those seen.
        in_part: The auctions in which the rows kept are those of a part of a split exchange.
        alone: Those in which the area stood alone.
        left_out: Those that split, and so lack the joint curves that were asked for.
    """

    others: Mask | None = None
    area: str = ""
    areas: tuple[str, ...] = ()
    in_part: frozenset[int] = frozenset()
    alone: Mapping[int, Alone] = field(default_factory=dict)
    left_out: tuple[Delivery, ...] = ()
    notices: tuple[Notice, ...] = ()


def area_rows(
    table: CellTable,
    column: Column | None,
    deliveries: Deliveries,
    exchange: Exchange,
    options: ReadOptions,
    splitting: Splitting,
) -> AreaRows:
    if column is None:
        if options.area and not jepx.means_system(str(options.area)):
            raise FileError(f"{table.source}: has no column of areas; see --area-column")
        return AreaRows()
    keys = table.parse(column, lambda cell: _area_in_file(cell, exchange))
    names = {key: text(cell) or SYSTEM for key, cell in zip(keys, column.cells, strict=True)}
    asked = _asked(deliveries, options)
    if exchange is jepx.JEPX and (area := jepx.area_named(str(options.area))):
        splitting.require(table.source, (deliveries.distinct[code][0] for code in asked), area)
        return _of_named_area(
            table, np.array(keys)[column.codes], deliveries, asked, area, splitting
        )
    wanted = _wanted_areas(table, column, names, exchange, options)
    ranked = [*wanted, SYSTEM] if exchange.joins_areas and SYSTEM not in wanted else wanted
    known_as = [{key, *area_keys(cell)} for key, cell in zip(keys, column.cells, strict=True)]
    rank = np.array(
        [next((n for n, key in enumerate(ranked) if key in own), len(ranked)) for own in known_as]
    )
    # Of several areas asked for, each auction takes the first that it has.
    auctions, best = deliveries.codes, np.full(len(deliveries.distinct), len(ranked) - 1)
    np.minimum.at(best, auctions, rank[column.codes])
    kept = rank[column.codes] == best[auctions]
    if len(set(rank.tolist()) - {len(ranked)}) < (rank < len(ranked)).sum():
        _refuse_two_areas(table, column, keys, auctions, kept)
    notices = list(_of_lone_row(table, column, rank == len(ranked)))
    in_part = exchange.splits & kept & (np.array(keys) != SYSTEM)[column.codes]
    if exchange is jepx.JEPX and wanted != [SYSTEM]:
        notices.append(Code.AREA_IS_NUMBER.notice(area=",".join(wanted)))
    left_out: tuple[Delivery, ...] = ()
    if exchange.joins_areas and wanted == [SYSTEM]:
        split = sorted(set(asked) - set(auctions[kept].tolist()))
        left_out = tuple(deliveries.distinct[code] for code in split)
    return AreaRows(
        others=~kept,
        area=",".join(wanted),
        areas=tuple(names.values()),
        in_part=frozenset(np.unique(auctions[in_part]).tolist()),
        left_out=left_out,
        notices=tuple(notices),
    )


def _asked(deliveries: Deliveries, options: ReadOptions) -> list[int]:
    """The codes of the auctions that the options ask for."""
    wanted = wanted_period(options.period)
    return [
        code
        for code, (date, period) in enumerate(deliveries.distinct)
        if options.date in (None, date) and (wanted is None or period.matches(wanted))
    ]


def _of_named_area(
    table: CellTable,
    keys: NDArray[np.str_],
    deliveries: Deliveries,
    asked: list[int],
    area: str,
    splitting: Splitting,
) -> AreaRows:
    """`keys`, of shape (rows,), are each row's part."""
    kept, in_part, alone = np.zeros(len(table), bool), set(), {}
    order = deliveries.codes.argsort(kind="stable")
    by_auction = np.split(order, np.bincount(deliveries.codes).cumsum()[:-1])
    for code in asked:
        (date, period), rows = deliveries.distinct[code], by_auction[code]
        numbers = set(keys[rows].tolist()) - {SYSTEM}
        parts = splitting.parts[date].get(period.label, {})
        # A part of one area may have a number, though it has no curves.
        parts = {n: held for n, held in parts.items() if len(held) > 1 or n in numbers}
        own = next((number for number, held in parts.items() if area in held), SYSTEM)
        if own not in numbers and numbers != parts.keys():
            raise FileError(
                f"{table.source}: period {period.label} of {date} has the curves of the parts "
                f"{listed(sorted(numbers)) or 'none'}, but spot_splitting_areas_{date:%Y%m%d}.csv "
                f"has {listed(sorted(parts)) or 'none'}; one is cut short, so download both again"
            )
        kept[rows] = keys[rows] == own
        if own != SYSTEM and len(parts[own]) < len(jepx.AREAS):
            in_part.add(code)
        elif own == SYSTEM and parts:
            lone_areas = len(jepx.AREAS) - sum(map(len, parts.values()))
            alone[code] = Alone(tuple(rows[keys[rows] == n] for n in sorted(parts)), lone_areas > 1)
    return AreaRows(
        others=~kept, area=area, areas=tuple(jepx.AREAS), in_part=frozenset(in_part), alone=alone
    )


def _of_lone_row(table: CellTable, column: Column, unwanted: Mask) -> Iterator[Notice]:
    """`unwanted` has the shape (cells,)."""
    for code in np.flatnonzero((np.bincount(column.codes) == 1) & unwanted).tolist()[:1]:
        yield Code.LONE_AREA.notice(
            column=column.name,
            source=table.source,
            place=table.place(column.first_row(code)),
            area=quoted(column.cells[code]),
        )


def split_periods_notice(left_out: Iterable[Delivery], exchange: Exchange) -> Notice:
    """One for all files, since a year may come in hundreds."""
    by_date: dict[datetime.date, set[str]] = defaultdict(set)
    for date, period in left_out:
        by_date[date].add(period.label)
    return Code.SPLIT_PERIODS_LEFT_OUT.notice(
        periods=in_day_order(set().union(*by_date.values())),
        dates=by_date,
        days=listed(f"{date} ({listed(in_day_order(by_date[date]))})" for date in sorted(by_date)),
        choice=" or ".join(f"--area {area}" for area in _area_names(exchange)),
    )


def _refuse_two_areas(
    table: CellTable, column: Column, keys: list[str], auctions: Codes, kept: Mask
) -> None:
    """One name may stand in two cells, as DE does in "DE;FR" and "DE;AT"."""
    areas = np.unique(keys, return_inverse=True)[1][column.codes]
    if len(number_combinations(auctions[kept], areas[kept])[1]) > len(np.unique(auctions[kept])):
        found = listed(map(quoted, column.take(kept).cells))
        raise FileError(f"{table.source}: --area fits each of {found}; give one in full")


def _area_names(exchange: Exchange) -> list[str]:
    """Of an exchange whose pattern lists them, as "es|pt" does."""
    return exchange.areas.upper().split("|")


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
        given = str(options.area).split(",")
        wanted = [SYSTEM if jepx.means_system(n) else _area_key(n, exchange) for n in given]
        # Where the joint curves serve for any area, a mistyped one would get them too.
        if exchange.splits and not all(
            k == SYSTEM or re.fullmatch(exchange.areas, k) for k in wanted
        ):
            if exchange is jepx.JEPX:
                raise jepx.unknown_area(table.source, options.area)
            known = listed([*_area_names(exchange), exchange.system_area])
            raise FileError(f"{table.source}: --area takes {known}, not {quoted(options.area)}")
        return wanted
    if SYSTEM in names and (exchange.blank_is_system or not column.blank().any()):
        return [SYSTEM]
    if len(names) == 1:
        return list(names)
    raise FileError(
        f"{table.source}: {quoted(column.name)} has the areas "
        f"{listed(map(quoted, names.values()))}; choose one with --area, or give "
        f"--ignore-columns {quoted(column.name)} if their bids meet in one auction"
    )
