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
    central_european=True,
    counts_elapsed=False,
)
_OTHER_CURRENCIES = {"greatbritain": "GBP/MWh", "poland": ""}


def recognise(columns: Set[str], titles: Sequence[str]) -> Exchange | None:
    if not columns >= _COLUMNS:
        return None
    for country, unit in _OTHER_CURRENCIES.items():
        if any(country in title for title in titles):
            return replace(_EPEX, price_unit=unit)
    return _EPEX
