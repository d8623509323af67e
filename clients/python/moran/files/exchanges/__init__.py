"""The exchanges whose files are known, with one module for each.

A module's `recognise` gets the word keys of a table's column names and of the cells above its
header, and gives the exchange's conventions if the table is one of its files.
"""

from moran.files.cells.table import CellTable, text
from moran.files.cells.vocabulary import split_unit, word_key
from moran.files.exchanges import epex, jepx, omie
from moran.files.exchanges.conventions import Exchange

_RECOGNISERS = (jepx.recognise, omie.recognise, epex.recognise)


def recognise(table: CellTable) -> Exchange:
    """The exchange whose columns the table has."""
    columns = {word_key(n) for c in table.columns for n in (c.name, split_unit(c.name)[0])}
    titles = [word_key(text(cell)) for row in table.titles for cell in row]
    found = (recogniser(columns, titles) for recogniser in _RECOGNISERS)
    return next(filter(None, found), Exchange())
