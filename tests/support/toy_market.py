"""A made-up power market, small enough to fit in a moment."""

import csv
import datetime

import numpy as np

LAST_DAY = datetime.date(2024, 8, 3)
DAYS = 120
BOOK = {
    "period": [2, 2, 13, 19],
    "side": ["buy", "buy", "sell", "sell"],
    "price": [12, 10, 18, 15.5],
    "quantity": [500, 500, 800, 300],
}


def day(offset):
    """The day that lies `offset` days after the last one with curves."""
    return LAST_DAY + datetime.timedelta(days=offset)


def bids(days=DAYS, last=LAST_DAY, seed=0):
    """Columns date, side, price and quantity. Prices clear near 14, volumes near 26,000."""
    rng = np.random.default_rng(seed)
    ladders = {
        "demand": (np.r_[np.linspace(4, 30, 24).round(2), 999.0], 22_000),
        "supply": (np.r_[0.0, np.linspace(5, 40, 30).round(2)], 21_000),
    }
    rows, level = [], 0.0
    for back in range(days - 1, -1, -1):
        date = last - datetime.timedelta(days=back)
        level = 0.7 * level + rng.normal(0, 600)
        for side, (prices, base) in ladders.items():
            sizes = rng.gamma(3, 100 if side == "demand" else 220, len(prices))
            weekend = 1_500 * (date.weekday() >= 5)
            sizes[-1 if side == "demand" else 0] = base + (side == "demand") * (level - weekend)
            rows += [(str(date), side, p, q) for p, q in zip(prices, sizes.round(1), strict=True)]
    names = ("date", "side", "price", "quantity")
    return {n: np.array(column) for n, column in zip(names, zip(*rows, strict=True), strict=True)}


def write(path, columns):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return path


def periods(days=3):
    """The columns of a file with the delivery periods 1 and 2."""
    first, second = bids(days, seed=1), bids(days, seed=2)
    columns = {name: np.concatenate([first[name], second[name]]) for name in first}
    return columns | {"period": np.repeat([1, 2], len(first["date"]))}


def whole_days(days, last=LAST_DAY, count=24, hours=None):
    """The columns of a file with `count` periods a day, numbered as they pass and dearest at noon.

    `hours` gives the length of the days, by their ISO date, on which the clocks change.
    """
    parts = []
    for number in range(1, count + count // 24 + 1):
        part = bids(days, last, seed=number)
        part["quantity"][part["price"] == 999] += round(3_000 * np.sin(np.pi * number / count))
        has = [number <= count * (hours or {}).get(date, 24) / 24 for date in part["date"]]
        parts.append(rows_where(part | {"period": np.full(len(has), number)}, has))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def rows_where(columns, kept):
    return {name: column[kept] for name, column in columns.items()}


def own_bids(columns, quantity=1_000):
    """The part of these bids that belongs to a desk which buys so much at any price."""
    own = rows_where(columns, columns["price"] == 999)
    return own | {"quantity": np.full(len(own["price"]), float(quantity))}


def load_by_period(days, ahead=3, count=24):
    """The columns of a covariate file with periods, which reaches `ahead` days past the curves."""
    dates = np.repeat([str(day(offset)) for offset in range(1 - days, ahead + 1)], count)
    values = np.random.default_rng(4).normal(9_000, 900, len(dates)).round()
    return {"date": dates, "period": np.arange(len(dates)) % count + 1, "wind": values}


def load(ahead=10):
    """The columns of a covariate file that reaches `ahead` days past the curves."""
    dates = [str(day(offset)) for offset in range(1 - DAYS, ahead + 1)]
    return {"date": dates, "load": np.random.default_rng(3).normal(40_000, 900, len(dates)).round()}


def weather(ahead=1):
    """The columns of a covariate file with a temperature in Celsius, and rain in millimetres."""
    rng = np.random.default_rng(5)
    dates = [str(day(offset)) for offset in range(1 - DAYS, ahead + 1)]
    spells = 18 + 13 * np.sin(np.arange(DAYS + 10) / 3)  # cold and hot ones, of some days each
    temperature, rain = rng.normal(spells, 2), rng.uniform(0, 12, DAYS + 10)
    columns = {"temperature": temperature, "rain": rain}
    return {"date": dates} | {name: one[: len(dates)].round(1) for name, one in columns.items()}


def with_weather(columns):
    """These bids with more demand on the cold and the hot days of `weather`. Rain does nothing."""
    known = weather()
    added = dict(zip(known["date"], 12 * (known["temperature"] - 18) ** 2, strict=True))
    more = np.array([added[date] for date in columns["date"]]).round()
    return columns | {"quantity": columns["quantity"] + (columns["price"] == 999) * more}


def still(demand, supply, days=40):
    """A market whose {price: quantity} curves never change."""
    rows = [
        (str(day(-back)), side, price, quantity)
        for back in range(days)
        for side, steps in (("demand", demand), ("supply", supply))
        for price, quantity in steps.items()
    ]
    return dict(zip(("date", "side", "price", "quantity"), zip(*rows, strict=True), strict=True))
