"""What a column without a role seems to hold, by its name and its values.

A column of bidders or bid numbers tells the bids of one auction apart, and its rows add up. A
column of auctions, zones, versions, periods or units tells auctions apart, and its rows never do.
"""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from moran._notices.codes import Code
from moran._notices.notice import Notice
from moran.display.notation import listed
from moran.files.cells.table import Cell, Column, code_text, text
from moran.files.cells.vocabulary import (
    CURRENCY,
    PERIOD_WORDS,
    UNIT,
    name_words,
    split_unit,
    standard_unit,
    word_key,
    word_keys,
)
from moran.files.errors import FileError, quoted

Holds = Literal["bids", "auctions", "areas", "versions", "periods", "currencies", "units"]
# These stay the same through a series, where a version may differ by day.
OF_A_SERIES: tuple[Holds, ...] = ("auctions", "areas", "currencies", "units")

_WORDS: dict[Holds, frozenset[str]] = {
    "currencies": word_keys(
        "currency ccy curr währung waehrung devise monnaie moneda divisa moeda valuta waluta "
        "валюта 通貨 货币 통화"
    ),
    "units": word_keys("uom unit-of-measure price-unit quantity-unit volume-unit maßeinheit"),
    "periods": PERIOD_WORDS
    | word_keys(
        "ptu isp timeslot timestep duration granularity resolution intervall intervalle intervalo "
        "intervallo uur timme tunti godzina hodina 時間帯 时段"
    ),
    "versions": word_keys(
        "version ver revision rev vintage snapshot run-id publication published pub asof "
        "versione versão versie versjon wersja fassung revisione версия 版 版本 バージョン"
    ),
    "areas": word_keys(
        "area zone bzn region country hub gebiet marktgebiet preisgebiet gebotszone preiszone "
        "regelzone land pays pais paese zona regione område elområde prisområde budområde strefa "
        "obszar зона регион エリア 地域 区域"
    ),
    "auctions": word_keys(
        "auction market session product commodity exchange scenario round auktion markt "
        "produkt sitzung szenario enchère marché produit séance subasta mercado sesión producto "
        "escenario leilão sessão asta mercato sessione prodotto veiling auksjon marked marknad "
        "aukcja rynek sesja аукцион рынок 市場 市场 オークション"
    ),
}
_OF_A_BID = word_keys(
    "bidder participant partecipant trader unit owner agent member plant station generator asset "
    "facility resource duid operator company firm party counterparty portfolio account customer "
    "supplier buyer seller technology tech fuel step segment tranche band rank merit transaction "
    "submitted submission entered entry bid-time order-time bid-timestamp order-timestamp "
    "order-type bid-type offer-type bieter teilnehmer anlage kraftwerk betreiber technologie "
    "unité centrale opérateur filière unidad agente tecnología tramo operatore unità impianto "
    "участник 事業者"
)
# These name a bid only by themselves: "bid id" and "awarded price" do, but not "price area".
_OF_A_BID_ALONE = word_keys(
    "id ids uuid no nr num number ref reference row line index bid order offer gebot "
    "oferta offerta price quantity qty volume awarded accepted cleared"
)
_AUCTION_NAMES = r"dayahead|intraday.*|dam?|idm?|(?:ida|crida|lida|mia?)\d|mgp"
_UNIT_IN_WORDS = r"\D*\b(?:[kmgt]wh?|[gm]j)\b\D*"
_MARKET_BEFORE_BIDDER = re.compile(r"^market(?=[ _-]?(?:part|operator|agent|member))", re.I)
_SERIAL_NUMBER = re.compile(r"\d{3}")


def holds(column: Column) -> Holds | None:
    """What the column holds, or None if that is not clear."""
    name = _MARKET_BEFORE_BIDDER.sub("", split_unit(column.name)[0])
    words = {*name_words(name), word_key(name)}
    named = next((kind for kind, known in _WORDS.items() if words & known), None)
    if named == "areas" and "time" in words:
        return None
    if by_values := _by_values(column):
        return by_values
    if words & _OF_A_BID and named != "units":
        return None if named else "bids"
    if named == "versions" and words & {"bid", "order", "offer"}:
        return None  # Each bid may have a version of its own.
    alone = name_words(name) and _OF_A_BID_ALONE.issuperset(name_words(name))
    return named or ("bids" if alone else None)


def _by_values(column: Column) -> Holds | None:
    def all_match(pattern: str, spelled: Callable[[Cell], str] = text) -> bool:
        values = (spelled(cell) for cell in column.cells if text(cell))
        return all(re.fullmatch(pattern, value, re.IGNORECASE) for value in values)

    # A single letter, such as T, is more likely a bidder than a tonne.
    if not any(len(text(cell)) > 1 or not text(cell).isascii() for cell in column.cells):
        return None
    if all_match(CURRENCY):
        return "currencies"
    if all_match(f"{UNIT}|{_UNIT_IN_WORDS}"):
        return "units"
    return "auctions" if all_match(_AUCTION_NAMES, word_key) else None


def value_key(cell: Cell) -> str:
    """One spelling for 2 and 2.0, for DK1 and dk1, and for EUR and its sign."""
    return standard_unit(code_text(cell))


@dataclass(frozen=True)
class Stated:
    """The values that a column of auctions, areas, currencies or units has in one source."""

    source: str
    column: str
    holds: Holds
    values: frozenset[str]


def stated_in(source: str, column: Column, kind: Holds) -> Stated:
    values = {value_key(cell) for cell in column.cells} - {""}
    if kind == "auctions":  # An auction's serial number or date changes daily.
        values = {value for value in values if not _SERIAL_NUMBER.search(value)}
    return Stated(source, column.name, kind, frozenset(values))


def check_one_series(stated: Sequence[Stated]) -> list[Notice]:
    """Refuse a series whose currency or unit changes; warn of one whose auction or area does."""
    groups: dict[tuple[Holds, str], list[Stated]] = {}
    distinct = {(one.source, one.holds, one.column) for one in stated}  # Sources may share a name.
    columns = Counter((source, kind) for source, kind, _ in distinct)
    for one in stated:
        # Files may name a column differently, so names count only where a file has several.
        name = word_key(one.column) if columns[one.source, one.holds] > 1 else ""
        groups.setdefault((one.holds, name), []).append(one)
    notices = []
    for (kind, _), group in groups.items():
        first = group[0]
        values = sorted({value for one in group for value in one.values})
        if len(values) < 2:
            continue
        other = next((one for one in group if one.values != first.values), first)
        sources = " and ".join(dict.fromkeys((first.source, other.source)))
        found = f"{sources}: {quoted(first.column)} has the {kind} {listed(map(quoted, values))}"
        choice = where_flag(first.column, values[0])
        if kind in ("currencies", "units"):
            raise FileError(f"{found}; convert them to one, or choose with {choice}")
        notices.append(
            Code.SERIES_MIXED.notice(
                column=first.column, found=found, choice=choice, name=quoted(first.column)
            )
        )
    return notices


def where_flag(column: str, value: Cell) -> str:
    """The flag that chooses this value, as a shell takes it."""
    condition = f"{column[:60]}={text(value)[:60]}"
    return f"--where {shlex.quote(condition)}"
