"""OMIE, the Iberian power exchange: single bids, both offered and matched."""

import datetime
from collections.abc import Sequence, Set
from dataclasses import replace

from moran.files.cells.vocabulary import word_keys
from moran.files.exchanges.conventions import Exchange

_COLUMNS = word_keys("fecha tipo-oferta ofertada-o-casada-c")
_OMIE = Exchange(
    "omie",
    quantities="bids",
    price_unit="EUR/MWh",
    former_price_unit=(datetime.date(2010, 6, 1), "cEUR/kWh"),
    quantity_unit="MWh",
    decimal="comma",
    date_order="dmy",
    system_area="MI",
    areas="es|pt",
    splits=True,
    joins_areas=True,
    time_zone="Europe/Madrid",
    central_european=True,
    bid_columns=word_keys("tipología-de-oferta"),
    misses_price="they lack the flows from France and hold complex orders that were rejected",
)


def recognise(columns: Set[str], titles: Sequence[str]) -> Exchange | None:
    if not columns >= _COLUMNS:
        return None
    gives_power = any("potencia" in name for name in columns)
    return replace(_OMIE, quantity_unit="MW") if gives_power else _OMIE
