"""JEPX, the Japanese power exchange: cumulative curves for each half-hour, and its other files."""

import re
from collections.abc import Sequence, Set

from moran.files.cells.table import Cell, Column
from moran.files.cells.vocabulary import split_unit, word_key, word_keys
from moran.files.errors import FileError, quoted
from moran.files.exchanges.conventions import Exchange

AREAS = {
    "Hokkaido": "北海道",
    "Tohoku": "東北",
    "Tokyo": "東京",
    "Chubu": "中部",
    "Hokuriku": "北陸",
    "Kansai": "関西",
    "Chugoku": "中国",
    "Shikoku": "四国",
    "Kyushu": "九州",
}
JEPX = Exchange(
    "jepx",
    quantities="cumulative",
    price_unit="JPY/kWh",
    quantity_unit="MW",
    blank_is_system=True,
    areas=r"\d+",
    time_zone="Asia/Tokyo",
    splits=True,
)

_COLUMNS = word_keys("商品コード 入札価格 売入札量累積 買入札量累積")
_SYSTEM_PRICE, _AREA_PRICE = word_key("システムプライス"), word_key("エリアプライス")
_BY_KEY = {word_key(name): area for area, own in AREAS.items() for name in (area, own)}
_ORDER = re.compile(r"([売買])(\d+)mw")


def recognise(columns: Set[str], titles: Sequence[str]) -> Exchange | None:
    return JEPX if columns >= _COLUMNS else None


def area_named(name: Cell) -> str | None:
    """An area's English name, from that or its Japanese one."""
    return _BY_KEY.get(word_key(name))


def means_system(name: Cell) -> bool:
    return word_key(name) in ("system", _SYSTEM_PRICE)


def unknown_area(source: str, name: object) -> FileError:
    return FileError(
        f"{source}: JEPX has no area {quoted(name)}; --area takes {', '.join(AREAS)}, their "
        "Japanese names, or system"
    )


def is_summary(columns: Sequence[Column]) -> bool:
    """Whether these are the columns of `spot_summary`, which has every area's price."""
    return any(word_key(column.name).startswith(_AREA_PRICE) for column in columns)


def summary_column(source: str, columns: Sequence[Column], area: object) -> Column:
    """The area's prices in `spot_summary`, or the system's without one."""
    by_key = {word_key(split_unit(column.name)[0]): column for column in columns}
    if not area or means_system(str(area)):
        wanted, called = _SYSTEM_PRICE, "system price"
    elif name := area_named(str(area)):
        wanted, called = _AREA_PRICE + word_key(AREAS[name]), f"price of {name}"
    else:
        raise unknown_area(source, area)
    if wanted not in by_key:
        raise FileError(f"{source}: has no column with the {called}; see --price-column")
    return by_key[wanted]


def added_orders(columns: Sequence[Column]) -> list[tuple[float, Column]]:
    """The columns of `virtualprice`, each with its order in MW. A sale is negative."""
    found = ((_ORDER.fullmatch(word_key(split_unit(c.name)[0])), c) for c in columns)
    return [(float(m[2]) * (-1 if m[1] == "売" else 1), column) for m, column in found if m]
