"""The market that is measured: a real one if MORAN_REAL_DATA is set, else one of the same size."""

import functools
import os
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from moran.files import Bids, read_bids, read_periods
from moran_engine.auction import Curve, Day, Side

Days = Sequence[Day]

DAYS = 795
_FIRST_DAY = date(2022, 6, 1)
_STEPS = {Side.DEMAND: 270, Side.SUPPLY: 140}
_CAP = 999.0


def real_file() -> Path | None:
    folder = os.environ.get("MORAN_REAL_DATA")
    return Path(folder, "jepx_1800.csv") if folder else None


def description() -> str:
    return "JEPX at 18:00" if real_file() else "made up, as MORAN_REAL_DATA is not set"


def latest(days: int) -> Days:
    """The market's last days, each with both sides."""
    file = real_file()
    return (read(file) if file else _made_up())[-days:]


def periods(days: int, count: int = 48) -> dict[str, Days]:
    """A whole day's markets by label. With more than 48, neighbours are alike."""
    own = [one[-days:] for one in _half_hours()]
    return {str(number + 1): own[number * len(own) // count] for number in range(count)}


def rescaled(days: Days, factor: float) -> Days:
    """Another market: every price and quantity is `factor` times as large."""

    def scale(curve: Curve) -> Curve:
        return Curve(curve.side, curve.prices * factor, curve.quantities * factor)

    return [Day(day.date, *(scale(day.curve(side)) for side in Side)) for day in days]


def finer(days: Days, parts: int) -> Days:
    """The same market with each step split into `parts`, at prices a hair apart."""

    def split(curve: Curve) -> Curve:
        prices = curve.prices[:, None] + 1e-4 * np.arange(parts)
        return Curve(curve.side, prices.ravel(), np.repeat(curve.quantities / parts, parts))

    return [Day(day.date, *(split(day.curve(side)) for side in Side)) for day in days]


@functools.cache
def read(file: Path) -> Days:
    return days_of(read_bids(file))


@functools.cache
def _half_hours() -> list[Days]:
    if file := real_file():
        files = sorted(file.with_name("jepx_day").glob("*.parquet"))
        return [days_of(bids) for bids in read_periods(files).values()]
    return [rescaled(_made_up(), 1 + number / 100) for number in range(48)]


def days_of(bids: Bids) -> Days:
    curves: dict[date, dict[str, Curve]] = defaultdict(dict)
    for one in bids.curves:
        curves[one.date][one.side] = Curve.from_bids(Side(one.side), one.prices, one.quantities)
    return [Day(day, **curves[day]) for day in sorted(curves)]


@functools.cache
def _made_up() -> Days:
    """A power market that clears near 15. Each day a third of the bidders think again."""
    rng = np.random.default_rng(0)
    prices = {side: np.zeros(steps - 1) for side, steps in _STEPS.items()}
    sizes = {side: np.zeros(steps - 1) for side, steps in _STEPS.items()}
    days, load = [], 0.0
    for number in range(DAYS):
        day = _FIRST_DAY + timedelta(number)
        load = 0.8 * load + rng.normal(0, 700)
        at_any_price = {
            Side.DEMAND: (_CAP, 20_000 + load - 1_500 * (day.weekday() >= 5)),
            Side.SUPPLY: (0.0, 20_000 + rng.normal(0, 300)),
        }
        curves = []
        for side, (price, quantity) in at_any_price.items():
            anew = rng.random(len(prices[side])) < (1 / 3 if number else 1)
            prices[side][anew] = rng.lognormal(np.log(15), 0.7, anew.sum()).clip(0.01, 900).round(2)
            sizes[side][anew] = rng.exponential(15_000 / _STEPS[side], anew.sum())
            bids = np.append(prices[side], price), np.append(sizes[side], quantity).round(1)
            curves.append(Curve.from_bids(side, *bids))
        days.append(Day(day, *curves))
    return days
