"""Small auctions and histories for the engine's tests, and a plain clearing to check against."""

from datetime import date, timedelta
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from moran_engine.auction import Curve, Day, History, Side
from moran_engine.forecast import FitSettings, Forecast, fit_model
from moran_engine.inference import AbcSettings

MONDAY = date(2024, 1, 1)
QUICK = AbcSettings(samples=50, max_simulations=300)

# Few distinct prices make ties common, and tenths make sums inexact in floating point.
ORDERS = st.lists(
    st.tuples(st.integers(-3, 6), st.integers(1, 8).map(lambda k: k / 10)), max_size=6
)


def curve(side, bids):
    return Curve.from_bids(side, [price for price, _ in bids], [size for _, size in bids])


def plain_clearing(demand, supply):
    """(price, volume, top of the shared stretch) by the rule's own words, in exact fractions."""

    def total(bids, keep):
        return sum(Fraction(str(size)) for price, size in bids if keep(price))

    def outcome(at):
        offered = total(supply, lambda price: price <= at)
        covered = offered >= total(demand, lambda price: price > at)
        wanted = total(demand, lambda price: price >= at)
        balanced = covered and wanted >= total(supply, lambda price: price < at)
        return covered, balanced, min(offered, wanted)

    prices = sorted({price for price, _ in demand + supply})
    price = next((at for at in prices if outcome(at)[0]), None)
    if price is None or not (volume := outcome(price)[2]):
        return None, 0, None
    return price, float(volume), max(at for at in prices if outcome(at)[1:] == (True, volume))


def forecast_of(auctions, levels):
    """A forecast whose draws are the given (demand bids, supply bids) pairs."""
    levels = np.array(levels, float)
    quantities = {
        side: np.array([curve(side, auction[place]).quantity_at(levels) for auction in auctions])
        for place, side in enumerate(Side)
    }
    return Forecast(origin=MONDAY, target=day(1), horizon=1, prices=levels, quantities=quantities)


def day(number):
    return MONDAY + timedelta(int(number))


def history_of(demand, supply, days, **rules):
    """`demand` and `supply` give each day's bids from its number; either may be None."""
    numbers = range(days) if isinstance(days, int) else days
    return History(
        tuple(
            Day(
                day(number),
                demand and curve(Side.DEMAND, demand(number)),
                supply and curve(Side.SUPPLY, supply(number)),
            )
            for number in numbers
        ),
        **rules,
    )


def linear_market(load, days=None, **rules):
    """Supply of 10 for each 0.1 of price from -20 to 60, so the price is load / 100 - 20."""
    offers = [(price / 10, 10) for price in range(-199, 601)]
    return history_of(lambda t: [(100, load[t])], lambda _: offers, days or len(load), **rules)


def quick_fit(history, **settings):
    return fit_model(history, FitSettings(abc=QUICK, **settings))
