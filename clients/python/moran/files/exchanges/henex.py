"""HEnEx, the Greek power exchange: the vertices of sloped curves."""

from collections.abc import Sequence, Set

from moran.files.cells.vocabulary import word_keys
from moran.files.exchanges.conventions import Exchange

_COLUMNS = word_keys("side-descr dday sort quantity unitprice")
_HENEX = Exchange(
    "henex",
    quantities="sloped",
    price_unit="EUR/MWh",
    quantity_unit="MW",
    time_zone="Europe/Berlin",  # The market's day is that of the coupled auction, not of Athens.
    central_european=True,
    period_column="sort",
    bid_columns=word_keys("aa"),
)


def recognise(columns: Set[str], titles: Sequence[str]) -> Exchange | None:
    return _HENEX if columns >= _COLUMNS else None
