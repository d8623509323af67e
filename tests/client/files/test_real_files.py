"""The exchanges' own files give the prices that the exchanges published."""

import csv
from functools import partial

import numpy as np
import pytest

from moran.files import read_periods, read_published
from moran.files.depth import read_depth
from moran.files.periods.dated_values import of_each_period
from moran.files.published import read_period_published
from moran_engine.auction import Curve, clear


def clearings(bids):
    curves = [Curve.from_bids(c.side, c.prices, c.quantities) for c in bids.curves]
    return [clear(*sides) for sides in zip(curves[0::2], curves[1::2], strict=True)]


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
def test_jepx(read, real_data, encoding):
    paths = sorted(real_data.glob("native/spot_bid_curves_*.csv"))
    periods = read([path.read_text("utf-8").encode(encoding) for path in paths], read_periods)
    assert len(periods) == 48
    prices = {label: [c.price for c in clearings(periods[label])] for label in ("1", "25", "37")}
    assert prices == {"1": [8.57, 9.39], "25": [0.01, 0.01], "37": [13.09, 14.29]}


def test_omie(read, real_data):
    path = real_data / "native/OfferAndDemandCurve_1_20090102.TXT"
    assert clearings(read(path))[0].price == 4.994
    (matched,) = clearings(read(path, status="matched"))
    assert (matched.price, matched.volume) == (5.369, pytest.approx(25_312.1))


def test_epex_steps_clear_beside_the_crossing_of_the_slopes(read, real_data):
    path = real_data / "native/auction_aggregated_curves_dk1_20240519.csv"
    rows = list(csv.reader(path.read_text().splitlines()))[2:]
    grid = np.arange(-499, 1000, 0.005)
    periods = read(path, read_periods)
    errors = []
    for hour, bids in periods.items():
        supply, demand = (
            np.interp(grid, *np.array([r[4:6] for r in rows if r[3::3] == [hour, side]], float).T)
            for side in ("Sell", "Purchase")
        )
        errors.append(abs(clearings(bids)[0].price - grid[np.argmax(supply >= demand)]))
    assert len(errors) == 24
    assert np.median(errors) < 0.05
    assert max(errors) < 0.5


def test_nord_pool(read, real_data):
    periods = read(real_data / "native/nordpool_mcp_20170214.xlsx", read_periods)
    published = read(real_data / "native/nordpool_mcp_20170214.prices.csv", read_period_published)
    assert len(published) == 24
    assert {label: clearings(bids)[0].price for label, bids in periods.items()} == pytest.approx(
        {period.label: price for (_, period), price in published.items()}, abs=0.1
    )


def test_henex(read, real_data):
    periods = read(real_data / "native/20240910_EL-DAM_AggrCurves_EN_v01.xlsx", read_periods)
    assert [clearings(periods[h])[0].price for h in ("1", "13", "20")] == [228.7, 167.7, 635.64]


def test_entsoe(read, real_data):
    path = real_data / "native/entsoe_prices_2023.csv"
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    at_two = [float(row[1]) for row in rows if row[0][11:16] == "02:00" and row[1].strip("-")]
    assert list(read(path, read_published, period="02:00").values()) == at_two


def test_a_long_series(read, real_data):
    bids = read(real_data / "jepx_1800.csv")
    with (real_data / "jepx_1800.prices.csv").open() as file:
        published = [float(row["price"]) for row in csv.DictReader(file)]
    assert [clearing.price for clearing in clearings(bids)] == published
    report = bids.report()
    assert (report.days, report.gaps, report.suspect) == (795, (), ())


@pytest.mark.parametrize("area", ["Tokyo", "Kansai", "Hokkaido", "Kyushu"])
def test_a_japanese_areas_own_curves_cross_at_its_price(read, real_data, area):
    native = real_data / "native"
    periods = read(sorted(native.glob("spot_[bs][ip]*.csv")), read_periods, area=area)
    prices = read(native / "spot_summary_2024.csv", read_period_published, area=area)
    misses = [
        clearing.price - prices[key]
        for key in prices
        for bids in [periods[key[1].label]]
        for curve, clearing in zip(bids.curves[::2], clearings(bids), strict=True)
        if curve.date == key[0] and (key[0], "stand_in") not in bids.splits
    ]
    assert sum(len(bids.curves) for bids in periods.values()) == 2 * len(prices) == 192
    assert len(misses) > 60
    assert misses == pytest.approx([0] * len(misses), abs=0.011)


def test_jepx_depth(read, real_data):
    reader = partial(read_depth, choose=of_each_period)
    found = read(real_data / "native/virtualprice_2024.csv", reader).prices
    first = next(iter(found.values()))
    assert (len(found), len(first), first[1000], first[-1000]) == (96, 6, 8.93, 8.46)
