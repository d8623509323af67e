"""What the exchanges' files do not say about themselves."""

import datetime
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from moran.files.options import DateOrder, Decimal, Quantities
from moran.files.table import Table, text
from moran.files.vocabulary import split_unit, word, words


@dataclass(frozen=True)
class Exchange:
    """An exchange's conventions; an unknown exchange has none.

    Attributes:
        signature: Column names that together mark its files.
        system_area: What its area column holds for the system curve.
        areas: A pattern for all else that it holds.
        central_european: Whether its days follow the clock changes of Central Europe.
        counts_elapsed: Whether it numbers periods as they pass (1 to 25), not by the wall clock.
    """

    name: str = ""
    signature: frozenset[str] = frozenset()
    quantities: Quantities | None = None
    price_unit: str = ""
    quantity_unit: str = ""
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    system_area: str = ""
    areas: str = ".*"
    central_european: bool = False
    counts_elapsed: bool = True


JEPX = Exchange(
    "jepx",
    words("商品コード 入札価格 売入札量累積 買入札量累積"),
    quantities="cumulative",
    price_unit="JPY/kWh",
    quantity_unit="MW",
    areas=r"\d+",
)
OMIE = Exchange(
    "omie",
    words("fecha tipo-oferta ofertada-o-casada-c"),
    quantities="bids",
    price_unit="EUR/MWh",
    quantity_unit="MWh",
    decimal="comma",
    date_order="dmy",
    system_area="MI",
    areas="es|pt",
    central_european=True,
)
EPEX = Exchange(
    "epex",
    words("date week week-day hour price volume sale-purchase"),
    quantities="sloped",
    price_unit="EUR/MWh",
    quantity_unit="MW",
    date_order="dmy",
    central_european=True,
    counts_elapsed=False,
)

_OMIE_FIRST_DAY_IN_EUROS = datetime.date(2010, 6, 1)
_EPEX_OTHER_CURRENCIES = {"greatbritain": "GBP/MWh", "poland": ""}


def recognise(table: Table) -> Exchange:
    """The exchange whose columns the table has."""
    names = {word(n) for c in table.columns for n in (c.name, split_unit(c.name)[0])}
    if names.issuperset(JEPX.signature):
        return JEPX
    if names.issuperset(OMIE.signature):
        return replace(OMIE, quantity_unit="MW") if _mention(names, "potencia") else OMIE
    if names.issuperset(EPEX.signature):
        title = [word(text(cell)) for row in table.titles for cell in row]
        for country, unit in _EPEX_OTHER_CURRENCIES.items():
            if _mention(title, country):
                return replace(EPEX, price_unit=unit)
        return EPEX
    return Exchange()


def price_units(exchange: Exchange, dates: Iterable[datetime.date]) -> set[str]:
    """The units in which the exchange quoted prices on those dates."""
    if exchange.name != OMIE.name:
        return {exchange.price_unit}
    return {"cEUR/kWh" if date < _OMIE_FIRST_DAY_IN_EUROS else OMIE.price_unit for date in dates}


def _mention(names: Collection[str], part: str) -> bool:
    return any(part in name for name in names)
