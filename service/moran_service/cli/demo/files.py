"""The made-up files that the demo loads, and that the manual's examples read."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import product
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from moran.plots.canvas import step_corners
from moran_engine.auction import Bid, Calendar, Curve, Day, GroupHistory, History, Side
from moran_engine.evaluation.past import price_of
from moran_engine.evaluation.synthetic import gas_market
from moran_engine.evaluation.synthetic.power import CAP, FLOOR, power_exchange
from moran_service.calendars import public_holidays

Row = Sequence[object]

GAS_DAYS, POWER_DAYS = 366, 167
HOLIDAYS = "DE"
FIRST_JUMP_FILES = {Side.DEMAND: "operator-buys.csv", Side.SUPPLY: "operator-sells.csv"}

_SEED = 1
_FIRST_POWER_DAY = date(2025, 1, 1)
_ZONE = ZoneInfo("Europe/Berlin")  # which EPEX SPOT's layout implies
_BID_COLUMNS = ("date", "side", "price", "quantity")
_EPEX_COLUMNS = ("Date", "Week", "Week Day", "Hour", "Price", "Volume", "Sale/Purchase")
_BOOK = ((4, "buy", 78, 200), (14, "buy", 62, 300), (14, "buy", 55, 300), (20, "sell", 120, 400))
_OWN_PURCHASE = 300  # MW in every hour, out of the load that takes any price
_OFFERED_HOUR = "13"
_DEPTH_DAYS, _DEPTH_ORDERS = 60, (-1000, -250, 250, 1000)
_LEFT_BY_BLOCKS = 0.5, 0.9  # the least and the largest share of an order


def write_all(folder: Path) -> None:
    """Each market has one more day than its history, for the files that end in -next."""
    (folder / "downloads").mkdir(parents=True)
    _write_gas(folder, gas_market(GAS_DAYS + 1, _SEED))
    calendar = Calendar(days_off=public_holidays(HOLIDAYS, "holidays"))
    power = power_exchange(_FIRST_POWER_DAY, POWER_DAYS + 1, calendar, _ZONE, _SEED)
    *past, last = power.dates
    for day in past:
        _write_download(folder / "downloads" / f"curves_{day:%Y%m%d}.csv", power, day)
    _write_download(folder / "power-next.csv", power, last)
    hour = next(one for period, one in power.histories.items() if period.label == _OFFERED_HOUR)
    _write_weather(folder, hour)
    _write_offered(folder, hour.days[:-1])
    _write_orders(folder, power, past)
    _write_depth(folder, power, past[-_DEPTH_DAYS:])


def _write_gas(folder: Path, gas: History) -> None:
    *past, last = gas.days
    _write(folder / "gas.csv", [_BID_COLUMNS, *_bids(past)])
    _write(folder / "gas-next.csv", [_BID_COLUMNS, *_bids([last])])
    in_megajoules = ((*keys, 1000 * quantity) for *keys, quantity in _bids([last]))
    _write(folder / "gas-slip.csv", [_BID_COLUMNS, *in_megajoules])
    for side, name in FIRST_JUMP_FILES.items():
        _write(folder / name, [("date", "quantity"), *gas.first_jumps[side].items()])


def _write_download(path: Path, power: GroupHistory, day: date) -> None:
    """One day in the layout of EPEX SPOT's aggregated curves."""
    dated = f"{day:%d/%m/%Y}", day.isocalendar().week, day.isoweekday()
    rows: list[Row] = [["# Aggregated Curves - simulated by moran demo"], _EPEX_COLUMNS]
    for period, history in power.histories.items():
        if auction := history.on(day):
            for side, word in ((Side.SUPPLY, "Sell"), (Side.DEMAND, "Purchase")):
                rows += [(*dated, period.label, *at, word) for at in _corners(auction.curve(side))]
    _write(path, rows)


def _corners(curve: Curve) -> Iterator[tuple[float, float]]:
    """Price and cumulative quantity at both ends of each step, by rising price."""
    quantities, prices = step_corners(curve.side.value, curve.prices, curve.cumulative)
    return zip(prices.tolist(), quantities.tolist(), strict=True)


def _write_weather(folder: Path, history: History) -> None:
    columns, names = history.covariates.values(), ("date", *history.covariates)
    *known, later = ((day, *(one[day] for one in columns)) for day in next(iter(columns)))
    _write(folder / "weather.csv", [names, *known])
    _write(folder / "weather-next.csv", [names, later])


def _write_offered(folder: Path, days: Sequence[Day]) -> None:
    """One hour's curves without the imports, and the prices that it really had."""
    offered = ((day, side, price, size) for day, side, price, size in _bids(days) if price > FLOOR)
    _write(folder / "offered.csv", [_BID_COLUMNS, *offered])
    prices = ((day.date, day.clearing.price) for day in days)
    _write(folder / "published.csv", [("date", "price"), *prices])


def _write_orders(folder: Path, power: GroupHistory, past: Iterable[date]) -> None:
    columns = ("period", "side", "price", "quantity")
    _write(folder / "book.csv", [columns, *_BOOK])
    own = (
        (day, period.label, "buy", CAP, _OWN_PURCHASE)
        for day in past
        for period in power.periods_on(day)
    )
    _write(folder / "my-bids.csv", [("date", *columns), *own])


def _write_depth(folder: Path, power: GroupHistory, days: Sequence[date]) -> None:
    """As if block orders that the curves lack took up a part of every new order."""
    rng = np.random.default_rng(_SEED)
    rows: list[Row] = [("date", "period", "quantity", "price")]
    for day, (period, history) in product(days, power.histories.items()):
        if auction := history.on(day):
            left = rng.uniform(*_LEFT_BY_BLOCKS)
            for order in _DEPTH_ORDERS:
                side, limit = (Side.DEMAND, CAP) if order > 0 else (Side.SUPPLY, FLOOR)
                price = price_of(auction, [Bid(side, limit, left * abs(order))])
                rows.append((day, period.label, order, price))
    _write(folder / "depth.csv", rows)


def _bids(days: Iterable[Day]) -> Iterator[tuple[date, Side, float, float]]:
    for day in days:
        for curve in map(day.curve, Side):
            for price, quantity in zip(
                curve.prices.tolist(), curve.quantities.tolist(), strict=True
            ):
                yield day.date, curve.side, price, quantity


def _write(path: Path, rows: Iterable[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
