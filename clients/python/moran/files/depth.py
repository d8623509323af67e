"""Read depth: the prices that auctions would have had with orders added."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from moran.display.notation import listed
from moran.files.cells.table import Cell, Column
from moran.files.cells.vocabulary import UNIT, Role, Vocabulary, is_named, split_unit, standard_unit
from moran.files.errors import CellError, FileError, quoted
from moran.files.exchanges import jepx
from moran.files.options import ReadOptions
from moran.files.periods.dated_values import Choose, DatedTable, dated_tables
from moran.files.periods.timestamps import Delivery
from moran.files.sources.opening import Sources

_ROLES: tuple[Role, ...] = ("quantity", "price", "side")


class StatedUnit(NamedTuple):
    of: str  # "price" or "quantity"
    unit: str
    source: str


@dataclass(frozen=True)
class DepthRead:
    """What the sources hold.

    Attributes:
        prices: By delivery and then by quantity, which is negative for a sale.
        units: Each unit that a source states.
        of_system: The sources that are JEPX's, and so hold the depth of its system price.
    """

    prices: dict[Delivery, dict[float, float]] = field(default_factory=dict)
    units: list[StatedUnit] = field(default_factory=list)
    of_system: list[str] = field(default_factory=list)


def read_depth(sources: Sources, options: ReadOptions, choose: Choose) -> DepthRead:
    """Of tables with a quantity and a price in each row, or of JEPX's `virtualprice` files."""
    found, names = DepthRead(), []
    for dated in dated_tables(sources, options, choose, one_row_each=False):
        names.append(dated.table.source)
        read = _of_jepx if jepx.added_orders(dated.columns) else _of_rows
        for column, quantities, prices in read(dated, found):
            _add(found, dated, column, quantities, prices)
    if not any(quantity for prices in found.prices.values() for quantity in prices):
        raise FileError(
            f"{listed(names)}: no row that was asked for has an order and the price after it"
        )
    return found


def _add(
    found: DepthRead,
    dated: DatedTable,
    column: Column,
    quantities: list[float],
    prices: list[float],
) -> None:
    for row, (key, quantity, price) in enumerate(zip(dated.keys, quantities, prices, strict=True)):
        if key is None or math.isnan(price):
            continue
        earlier = found.prices.setdefault(key, {}).setdefault(quantity, price)
        if earlier != price:
            cause = (
                f"is a second price for the quantity {quantity:g} in its auction, after "
                f"{earlier:g}; keep one, and write a sale as a negative quantity"
            )
            raise dated.table.error(row, column, cause)


# A column of prices, with each row's quantity and price.
_Prices = Iterator[tuple[Column, list[float], list[float]]]


def _of_jepx(dated: DatedTable, found: DepthRead) -> _Prices:
    """Its own system price is often wrong, and is left unread."""
    source, area = dated.table.source, dated.options.area
    if area and not jepx.means_system(str(area)):
        raise FileError(
            f"{source}: JEPX clears only the system price again, so this is not the depth of "
            f"--area {quoted(area)}; push it to the system's group"
        )
    found.of_system.append(source)
    found.units.append(StatedUnit("price", jepx.JEPX.price_unit, source))
    found.units.append(StatedUnit("quantity", jepx.JEPX.quantity_unit, source))
    sizes, columns = zip(*jepx.added_orders(dated.columns), strict=True)
    for size, column, prices in zip(sizes, columns, dated.numbers(list(columns), ""), strict=True):
        yield column, [size] * len(prices), prices


def _of_rows(dated: DatedTable, found: DepthRead) -> _Prices:
    table, vocabulary = dated.table, Vocabulary(dated.options, _ROLES, enough=2)
    quantity, price, side = (_column(dated, vocabulary, role) for role in _ROLES)
    if quantity is None or price is None:
        role = "price" if quantity else "quantity"
        raise FileError(
            f"{table.source}: has no {role} column; name it with --{role}-column; beside the "
            f"date it has {listed(quoted(column.name) for column in dated.columns)}"
        )
    for role, column in (("quantity", quantity), ("price", price)):
        if re.fullmatch(UNIT, unit := split_unit(column.name)[1], re.IGNORECASE):
            found.units.append(StatedUnit(role, standard_unit(unit), table.source))
    quantities, prices = dated.numbers([quantity, price], "")

    def sign(cell: Cell) -> int:
        if not (named := vocabulary.side(cell)):
            raise CellError("is neither demand nor supply; see --demand-word and --supply-word")
        return 1 if named == "demand" else -1

    signs = table.parse(side, sign) if side else []
    for row, size in enumerate(quantities):
        if math.isnan(size) and not math.isnan(prices[row]):
            raise table.error(row, quantity, "is missing")
        if side and signs[side.codes[row]] < 0:
            quantities[row] = -abs(size) + 0.0
        elif side and size < 0:
            raise table.error(row, quantity, "is negative, but its side buys")
    yield price, quantities, prices


def _column(dated: DatedTable, vocabulary: Vocabulary, role: Role) -> Column | None:
    free = [one for one in dated.columns if vocabulary.role(one.name) in (role, None)]
    if given := vocabulary.given.get(role):
        found = [one for one in free if is_named(one.name, given)]
    else:
        found = [one for one in free if vocabulary.role(one.name)]
        found = found or [one for one in free if vocabulary.loose_role(one.name) == role]
    if len(found) > 1:
        raise FileError(
            f"{dated.table.source}: {listed(quoted(one.name) for one in found)} could each be the "
            f"{role} column; choose with --{role}-column"
        )
    return found[0] if found else None
