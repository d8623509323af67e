"""The words that files use for columns, sides and kinds of rows, in any case and spelling."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal, get_args

from moran._types import Side
from moran.files.cells.table import Cell, text
from moran.files.options import ReadOptions, Status

Role = Literal[
    "date", "side", "price", "quantity", "demand", "supply", "period", "part", "status", "area"
]
ROLES: tuple[Role, ...] = get_args(Role)

_LONGEST_WORD = 200
_NO_LETTERS = re.compile(r"[-+0-9.,:;/|\t ]*")
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")
CURRENCY = (
    r"(?:c|ct|cent)?(?:eur|euro|usd|gbp|jpy|yen|chf|dkk|nok|sek|pln|czk|huf|ron|aud|cad|inr"
    r"|bgn|nzd|brl|cny|krw|rub|uah|zar|kr|[€$£¥円])"
)
_AMOUNT = r"(?:[kmgt]wh?|[gm]j|mmbtu|therms?|s?m3|kg|t)"
UNIT = rf"(?:{CURRENCY}(?:[/_ ]{_AMOUNT})?|{_AMOUNT})"
_UNIT_SPELLINGS = {
    **{unit.lower(): unit for unit in ("kW", "kWh", "MWh", "GWh", "TWh", "MMBtu", "Sm3", "cEUR")},
    **{unit: unit for unit in ("therm", "therms", "m3", "kg", "t", "kr")},
    "€": "EUR",
    "euro": "EUR",
    "c€": "cEUR",
    "£": "GBP",
    "円": "JPY",
    "yen": "JPY",
}
_UNIT_SUFFIX = re.compile(rf"(.+?)(?:[_ ,/]+(?:in )?)({UNIT})", re.IGNORECASE)


def word_key(cell: Cell) -> str:
    """The letters and digits of a cell, without case, accents or width: its key in the lists."""
    letters = unicodedata.normalize("NFKD", text(cell)[:_LONGEST_WORD].casefold())
    return "".join(filter(str.isalnum, letters))


def word_keys(listing: str) -> frozenset[str]:
    return frozenset(map(word_key, listing.split()))


def split_unit(name: str) -> tuple[str, str]:
    """Part a column's name from its unit, as in "Price (EUR/MWh)" or "volume_mwh"."""
    name = " ".join(unicodedata.normalize("NFKC", name[:_LONGEST_WORD]).split())
    if match := _BRACKETED.fullmatch(name):
        return match[1], match[2].strip()
    if match := _UNIT_SUFFIX.fullmatch(name):
        return match[1], match[2]
    return name, ""


_SIDES: dict[Side, frozenset[str]] = {
    # No "a": it is "ask" in English and "buy" in French and Italian.
    "demand": word_keys(
        "demand d buy b buyer buying bid bids purchase purchases p compra c demanda kauf k "
        "nachfrage achat demande acquisto domanda koop kjøp köp køb kupno покупка спрос "
        "買 買い 買入札 需要 买 买入 매수"
    ),
    "supply": word_keys(
        "supply s sell seller selling sale sales offer offers off o ask asks venta venda v oferta "
        "verkauf angebot vente offre vendita offerta verkoop salg sälj sprzedaż продажа "
        "предложение 売 売り 売入札 供給 卖 卖出 매도"
    ),
}
STATUSES: dict[Status, frozenset[str]] = {
    "offered": word_keys("offered o ofertada submitted"),
    "matched": word_keys("matched m c casada cleared"),
}
TOTALS = word_keys(
    "total totals subtotal grand-total sum summe gesamt totale totaal suma somme average mean "
    "итого 合計 計 合计 합계"
)
PERIOD_MINUTES = {
    **dict.fromkeys(
        word_keys("hour hours hr he hour-ending delivery-hour hora ora stunde heure"), 60
    ),
    **dict.fromkeys(word_keys("half-hour 商品コード 時刻コード コマ"), 30),
    **dict.fromkeys(word_keys("quarter quarter-hour qh viertelstunde"), 15),
}
PARTS_OF_HOUR = word_keys("half-hour quarter quarter-hour qh viertelstunde")
# A moment gives the date, or the period where another column gives the date.
MOMENTS = word_keys(
    "time timestamp datetime start start-time delivery-start delivery-time zeit 日時"
)

PERIOD_WORDS = word_keys(
    "period periods delivery-period settlement-period trading-period periodo periode slot "
    "interval mtu час период"
).union(PERIOD_MINUTES)
# The first cell of a Nord Pool report, whose header holds times in place of names.
REPORT_HEADING = word_key("Bid curve chart data (Reference time)")

_CUMULATIVE = re.compile("cumulative|cumulated|cumul|cum|acumulad[ao]|kumuliert|累積")
_AMOUNTS = word_keys("quantity quantities qty volume volumes vol amount 量")
_NAMES: dict[Role, frozenset[str]] = {
    "date": word_keys(
        "date dates delivery-date delivery-day gas-day flow-date datum liefertag lieferdatum fecha "
        "дата 日付 年月日 受渡日 電力受渡日 日期 날짜"
    ),
    "side": word_keys(
        "side sides buy-sell sell-buy sale-purchase purchase-sale bid-ask bid-offer demand-supply "
        "supply-demand direction tipo-oferta seite kauf-verkauf richtung sens lado lato сторона "
        "売買 売買区分"
    ),
    "price": word_keys(
        "price prices bid-price limit-price preis prix precio preço prezzo prijs pris cena цена "
        "precio-compra-venta precio-c-v 価格 入札価格 价格 가격"
    ),
    "quantity": _AMOUNTS
    | word_keys(
        "bid-quantity bid-volume menge volumen quantité cantidad quantidade quantità объем "
        "количество energía-compra-venta potencia-compra-venta energía-c-v 数量 入札量 수량"
    ),
    **{
        side: frozenset(
            name
            for called in _SIDES[side]
            for amount in ("", *_AMOUNTS)
            for name in (called + amount, amount + called)
            if len(called) > 1 or not called.isascii()
        )
        for side in _SIDES
    },
    "period": PERIOD_WORDS,
    "status": word_keys("status offered-matched ofertada-o-casada-c"),
    "area": word_keys(
        "area zone bidding-zone bidding-area region country pais zona エリア 分断エリア連番"
    ),
}
# These count only where no column has a surer name.
_LOOSE_NAMES: dict[Role, frozenset[str]] = {
    "date": MOMENTS | word_keys("day data tag jour dia giorno dday bid-offer-date-dt"),
    "side": word_keys("type order-type bid-type curve purpose b-s tipo typ side-descr purpose-cd"),
    "price": word_keys("unit-price energy-price-no"),
    "quantity": word_keys("size energy power energia mw mwh quantity-no"),
    "period": word_keys("interval-no"),
    "area": word_keys("zona-mercato zone-cd"),
}


class Vocabulary:
    """The built-in words together with those of the options, for one kind of table."""

    def __init__(self, options: ReadOptions, roles: Sequence[Role], enough: int) -> None:
        """`roles` are the columns to look for, and a header names at least `enough` of them."""
        self.options = options
        self.roles = roles
        self.enough = enough
        self.given: dict[Role, str] = {
            role: name for role in roles if (name := getattr(options, f"{role}_column", None))
        }
        self.ignored = {word_key(name) for name in (options.ignore_columns or "").split(",")} - {""}
        self._own_sides: dict[str, Side] = {
            (word_key(called) or called): side
            for side in _SIDES
            if (called := getattr(options, f"{side}_word"))
        }

    def role(self, name: str) -> Role | None:
        """The role that a column's name clearly gives it."""
        for role, given in self.given.items():
            if is_named(name, given):
                return role
        return self._look_up(name, _NAMES)

    def loose_role(self, name: str) -> Role | None:
        return self._look_up(name, _LOOSE_NAMES)

    def side(self, cell: Cell) -> Side | None:
        key = word_key(cell)
        # "1" and "-1" have the same letters and digits, so the text as written goes first.
        for side in _SIDES:
            if getattr(self.options, f"{side}_word") == text(cell):
                return side
        if key in self._own_sides and not key.isdigit():
            return self._own_sides[key]
        return next((side for side, known in _SIDES.items() if key in known), None)

    def knows(self, cell: str) -> bool:
        area = self.options.area
        return bool(
            self.role(cell) or self.side(cell) or (area and word_key(cell) == word_key(area))
        )

    def _look_up(self, name: str, names: dict[Role, frozenset[str]]) -> Role | None:
        if _NO_LETTERS.fullmatch(name):  # The search for a header asks about rows of data too.
            return None
        keys = {word_key(name), word_key(split_unit(name)[0])}
        keys |= {_CUMULATIVE.sub("", key) or "quantity" for key in keys if key}
        return next((role for role in self.roles if keys & names.get(role, frozenset())), None)


def standard_unit(unit: str) -> str:
    """One spelling for a unit, so that "€/MWH" and "eur_mwh" compare equal, if it is known."""
    if not re.fullmatch(UNIT, unit, re.IGNORECASE):
        return unit
    parts = re.split("[/_ ]", unit.lower())
    return "/".join(_UNIT_SPELLINGS.get(part, part.upper()) for part in parts)


def is_named(name: str, given: str) -> bool:
    """Whether the user means this column, with or without its unit."""
    return bool(word_key(given)) and word_key(given) in (
        word_key(name),
        word_key(split_unit(name)[0]),
    )


def name_words(name: str) -> list[str]:
    """The keys of the words in a column's name, whether "Bid ID", "BID_ID" or "BidId"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:_LONGEST_WORD])
    return [word_key(word) for word in re.findall(r"[^\W\d_]+", parted)]


def area_keys(cell: Cell) -> set[str]:
    """The keys of an area's cell and of its parts, as in "NORD;CNOR" or "BZN|DK1"."""
    return set(map(word_key, (cell, *re.split("[;|]", text(cell))))) - {""}


def mentions_price(name: str) -> bool:
    """As "Day-ahead Price" and "Spotpreis" do."""
    return any(word.endswith(tuple(_NAMES["price"])) for word in name_words(name))


def is_cumulative(name: str) -> bool:
    key = word_key(name)
    return bool(_CUMULATIVE.search(key)) and not re.search("no[nt]cum|document", key)
