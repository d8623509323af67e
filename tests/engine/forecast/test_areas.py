"""An area's price and price impact, from the files of a made-up exchange that splits."""

import io
from dataclasses import replace

import numpy as np
import pytest

from moran.files import ReadOptions, read_bids
from moran_engine.auction import Curve, Day, History, Side, Split
from moran_engine.cleaning import suspects
from moran_engine.cleaning.screening import realised
from moran_engine.forecast import intersect, predict, price_impact
from moran_engine.notices import Code
from support import split_exchange
from support.auctions import quick_fit

FIRST_TARGET, ORDERS = 120, (-300, -100, 100, 300)
AUCTIONS = split_exchange.auctions(FIRST_TARGET + 365, seed=1)


def history_of(area):
    bids = read_bids(map(io.StringIO, split_exchange.files(AUCTIONS)), ReadOptions(area=area))
    curves = [Curve.from_bids(one.side, one.prices, one.quantities) for one in bids.curves]
    return History(
        tuple(map(Day, (one.day for one in AUCTIONS), curves[::2], curves[1::2])),
        published={one.day: one.price() for one in AUCTIONS},
        splits={day: Split[split.upper()] for day, split in bids.splits},
    )


@pytest.fixture(scope="module")
def tokyo():
    return history_of("Tokyo")


def over_a_year(history):
    """Each order's mean forecast shift over its true one, and the cover of the price."""
    fit, shifts, covered = quick_fit(history.until(AUCTIONS[FIRST_TARGET - 1].day)), [], []
    for origin, target in zip(
        AUCTIONS[FIRST_TARGET - 1 :: 2], AUCTIONS[FIRST_TARGET::2], strict=False
    ):
        forecast = predict(fit, history.until(origin.day), target.day, draws=100)
        price = intersect(forecast, level=0.9).price
        covered.append(price.lower <= target.price() <= price.upper)
        for order in ORDERS:
            (rung,) = price_impact(
                forecast, Side.DEMAND if order > 0 else Side.SUPPLY, [abs(order)]
            )
            shifts.append((rung.price_shift.mean, target.price(order) - target.price()))
    drawn, true = np.reshape(shifts, (-1, len(ORDERS), 2)).mean(axis=0).T
    return drawn / true, np.mean(covered)


def test_an_areas_own_curves_give_its_impact_and_the_systems_do_not(tokyo):
    sizes, cover = over_a_year(tokyo)
    assert sizes == pytest.approx(1, abs=0.15)
    assert cover == pytest.approx(0.9, abs=0.05)
    assert (over_a_year(history_of("system"))[0] < 0.75).all()


def test_curves_of_changing_size_are_no_slips_but_another_unit_is(tokyo):
    assert set(tokyo.splits.values()) == set(Split)
    assert not suspects(tokyo)
    assert suspects(replace(tokyo, splits={}))
    slip = next(day for day in tokyo.days[200:] if day.date in tokyo.splits)
    kilowatts = (replace(c, quantities=1000 * c.quantities) for c in map(slip.curve, Side))
    (found,) = suspects(tokyo.with_days({slip.date: Day(slip.date, *kilowatts)}))
    assert (found.date, found.cause) == (slip.date, "quantity_scale")


def test_a_day_alone_takes_its_published_price_and_without_one_is_named(tokyo):
    alone = [day for day, split in tokyo.splits.items() if split == Split.STAND_IN]
    past = tokyo.until(next(day for day in alone if day > AUCTIONS[60].day))
    origin = past.days[-1].date
    far = replace(past, published={**past.published, origin: 39.0})
    assert (realised(far).prices[origin], suspects(far)) == (39, [])
    unpriced = replace(past, published={d: p for d, p in past.published.items() if d != origin})
    assert realised(unpriced).unpriced == {origin}
    fit, target = quick_fit(past), past.calendar.shift(origin, 1)
    for history, told in ((past, []), (unpriced, [(origin,)])):
        forecast = predict(fit, history, target, draws=20)
        assert [one.dates for one in forecast.notices if one.code == Code.STAND_IN_UNPRICED] == told
        assert Code.IMPACT_OF_STAND_INS in [one.code for one in forecast.response.notices]
