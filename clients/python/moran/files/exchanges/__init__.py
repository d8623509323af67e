"""The exchanges whose files are known, with one module for each.

A module's `recognise` gets the word keys of a table's column names and of the cells above its
header, and gives the exchange's conventions if the table is one of its files.
"""

from moran.files.cells.table import CellTable, text
from moran.files.cells.vocabulary import split_unit, word_key
from moran.files.exchanges import epex, gme, henex, jepx, nord_pool, omie
from moran.files.exchanges.conventions import Exchange
from moran.files.options import ReadOptions

_RECOGNISERS = (jepx.recognise, omie.recognise, epex.recognise, henex.recognise, gme.recognise)


def recognise(table: CellTable, options: ReadOptions) -> tuple[CellTable, Exchange]:
    """The table with one bid or vertex a row, and the exchange whose columns it has."""
    if nord_pool.is_report(table):
        return nord_pool.as_vertices(table, options), nord_pool.NORD_POOL
    columns = {word_key(n) for c in table.columns for n in (c.name, split_unit(c.name)[0])}
    titles = [word_key(text(cell)) for row in table.titles for cell in row]
    found = (recogniser(columns, titles) for recogniser in _RECOGNISERS)
    return table, next(filter(None, found), Exchange())
