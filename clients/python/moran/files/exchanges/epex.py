"""EPEX SPOT, the power exchange of much of Europe: the vertices of sloped curves."""

from collections.abc import Sequence, Set
from dataclasses import replace

from moran.files.cells.vocabulary import word_keys
from moran.files.exchanges.conventions import Exchange

_COLUMNS = word_keys("date week week-day hour price volume sale-purchase")
_EPEX = Exchange(
    "epex",
    quantities="sloped",
    price_unit="EUR/MWh",
    quantity_unit="MW",
    date_order="dmy",
    time_zone="Europe/Berlin",
    central_european=True,
    counts_elapsed=False,
)
_BY_COUNTRY = {
    # A British file does not say whether its hours are London's or the continent's.
    "greatbritain": replace(_EPEX, price_unit="GBP/MWh", time_zone=""),
    "poland": replace(_EPEX, price_unit=""),
}


def recognise(columns: Set[str], titles: Sequence[str]) -> Exchange | None:
    if not columns >= _COLUMNS:
        return None
    for country, exchange in _BY_COUNTRY.items():
        if any(country in title for title in titles):
            return exchange
    return _EPEX
