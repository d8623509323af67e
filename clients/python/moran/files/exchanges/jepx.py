"""JEPX, the Japanese power exchange: cumulative curves for each half-hour."""

from collections.abc import Sequence, Set

from moran.files.cells.vocabulary import word_keys
from moran.files.exchanges.conventions import Exchange

_COLUMNS = word_keys("商品コード 入札価格 売入札量累積 買入札量累積")
_JEPX = Exchange(
    "jepx",
    quantities="cumulative",
    price_unit="JPY/kWh",
    quantity_unit="MW",
    blank_is_system=True,
    areas=r"\d+",
    time_zone="Asia/Tokyo",
)


def recognise(columns: Set[str], titles: Sequence[str]) -> Exchange | None:
    return _JEPX if columns >= _COLUMNS else None
