"""JEPX's daily curve files: two real days if MORAN_REAL_DATA is set, else two of the same size.

A file has cumulative curves for 48 half-hours, of the system and of split areas, in 39,000 rows.
"""

from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks import markets

_DAYS = (date(2024, 4, 1), date(2024, 4, 2))
_HEADER = (
    "電力受渡日,商品コード,入札価格(円/kWh),売入札量累積(MW),買入札量累積(MW),分断エリア連番\n"
)
_ROWS_BY_AREA = {"": 390, "0": 250, "1": 170}  # The system's curve has no area.


def write(folder: Path, days: int) -> list[Path]:
    """Files of consecutive days, which repeat the two days' bids in turn."""
    originals = [(day, _original(day)) for day in _DAYS]
    files = []
    for number in range(days):
        old, content = originals[number % len(originals)]
        new = _DAYS[0] + timedelta(number)
        files.append(folder / _name(new))
        files[-1].write_bytes(content.replace(_row_start(old), _row_start(new)))
    return files


def _name(day: date) -> str:
    return f"spot_bid_curves_{day:%Y%m%d}.csv"


def _row_start(day: date) -> bytes:
    return f"\n{day:%Y%m%d},".encode()


def _original(day: date) -> bytes:
    file = markets.real_file()
    return (file.with_name("native") / _name(day)).read_bytes() if file else _made_up(day)


def _made_up(day: date) -> bytes:
    rng = np.random.default_rng(day.toordinal())
    levels = np.unique(rng.lognormal(np.log(15), 0.7, 4_000).round(2))
    lines = [_HEADER]
    for period in range(1, 49):
        for area, rows in _ROWS_BY_AREA.items():
            prices = np.sort(rng.choice(levels, rows, replace=False))
            sizes, offered = rng.exponential(75, rows), rng.random(rows) < 1 / 3
            supply = rng.uniform(5_000, 25_000) + np.cumsum(sizes * offered)
            demand = rng.uniform(5_000, 25_000) + np.cumsum((sizes * ~offered)[::-1])[::-1]
            lines += (
                f"{day:%Y%m%d},{period},{price:.2f},{sell:.1f},{buy:.1f},{area}\n"
                for price, sell, buy in zip(prices, supply, demand, strict=True)
            )
    return "".join(lines).encode()
