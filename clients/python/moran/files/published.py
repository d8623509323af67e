"""Read the prices that an exchange published: a date, perhaps a period, and a price."""

import datetime
import re
from dataclasses import dataclass

from moran.display.notation import listed
from moran.files.cells.table import Column
from moran.files.cells.vocabulary import (
    UNIT,
    Vocabulary,
    is_named,
    mentions_price,
    split_unit,
    standard_unit,
    word_key,
)
from moran.files.errors import FileError, quoted
from moran.files.exchanges import jepx
from moran.files.options import DETECT, ReadOptions
from moran.files.periods.dated_values import (
    Choose,
    DatedTable,
    by_date,
    dated_tables,
    holds_numbers,
    of_each_period,
    of_one_period,
)
from moran.files.periods.timestamps import Delivery
from moran.files.sources.opening import Sources


@dataclass(frozen=True)
class PricesRead:
    prices: dict[Delivery, float]
    system_by_default: bool  # whether JEPX's system price was taken because no area was named


def read_published(sources: Sources, options: ReadOptions = DETECT) -> dict[datetime.date, float]:
    """Read an exchange's published prices by date.

    The prices are in `options.price_column`, else in the column named for them, else in the only
    column of numbers. Of several, `options.area` picks the one that names it, and JEPX's summary
    gives the system price by default. An empty cell is no price. A source with periods needs
    `options.period`.

    Raises:
        FileError: A source is faulty or ambiguous, or two rows disagree on a price.
    """
    return by_date(read_prices(sources, options, of_one_period).prices)


def read_period_published(sources: Sources, options: ReadOptions = DETECT) -> dict[Delivery, float]:
    """The same by date and period. A daily price's period has no label, or `options.period`."""
    return read_prices(sources, options, of_each_period).prices


def read_prices(sources: Sources, options: ReadOptions, choose: Choose) -> PricesRead:
    found: dict[Delivery, float] = {}
    units, system_by_default = [], False
    for dated in dated_tables(sources, options, choose):
        column = _price_column(dated)
        if not (options.area or options.price_column):
            system_by_default |= jepx.is_summary(dated.columns)
        if re.fullmatch(UNIT, unit := split_unit(column.name)[1], re.IGNORECASE):
            units.append((standard_unit(unit), dated.table.source))
        if units and units[-1][0] != units[0][0]:
            each = " and ".join(f"{unit} in {source}" for unit, source in (units[0], units[-1]))
            raise FileError(f"the files have different price units, {each}; convert them to one")
        dated.add(found, column, *dated.numbers([column], "; see --price-column"))
    if not found:
        raise FileError("every price that was asked for is empty")
    return PricesRead(found, system_by_default)


def _words(name: str) -> set[str]:
    return set(map(word_key, re.split(r"[\W_]+", name)))


def _price_column(dated: DatedTable) -> Column:
    source, vocabulary = dated.table.source, Vocabulary(dated.options, ("price",), enough=1)
    names = listed(quoted(column.name) for column in dated.columns)
    if given := dated.options.price_column:
        found = [column for column in dated.columns if column.name == given.strip()]
        found = found or [column for column in dated.columns if is_named(column.name, given)]
        if not found:
            raise FileError(f"{source}: has no --price-column {quoted(given)}, only {names}")
    elif jepx.is_summary(dated.columns):
        found = [jepx.summary_column(source, dated.columns, dated.options.area)]
    else:
        numeric = list(filter(holds_numbers, dated.columns))
        # A price column that is still empty must not give way to the volume beside it.
        found = (
            [column for column in dated.columns if vocabulary.role(column.name)]
            or [column for column in numeric if mentions_price(column.name)]
            or [c for c in dated.columns if mentions_price(c.name) and c.blank().all()][:1]
            or numeric
        )
        if len(found) > 1 and (area := word_key(str(dated.options.area or ""))):
            found = [column for column in found if area in _words(column.name)] or found
    if not found:
        raise FileError(f"{source}: has no prices in {names}")
    if len(found) > 1:
        raise FileError(
            f"{source}: {listed(quoted(column.name) for column in found)} could each be the "
            "price column; choose with --price-column"
        )
    return found[0]
