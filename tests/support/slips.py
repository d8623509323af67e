"""A made-up power market whose load is known, and the slips that people make in its days."""

from dataclasses import replace

import numpy as np

from moran_engine.auction import Curve, Day, History, Side
from support.auctions import day


def loads(days, seed=0):
    weekend = np.arange(days) % 7 >= 5
    return (1000 - 80 * weekend + np.random.default_rng(seed).normal(0, 40, days)).round()


def market(days=100, seed=0, imports=None, **rules):
    """Prices clear near 60. The curves lack each day's `imports`."""
    rng, load = np.random.default_rng([seed, 1]), loads(days, seed)

    def auction(number):
        asks = np.r_[0, np.sort(rng.uniform(10, 150, 30)).round(2)]
        offers = np.r_[650, rng.uniform(20, 50, 30).round(1)]
        offers[0] -= 0 if imports is None else imports[number]
        limits = np.r_[np.sort(rng.uniform(10, 150, 9)).round(2), 3000]
        bids = np.r_[rng.uniform(5, 15, 9).round(1), load[number]]
        return Day(
            day(number),
            Curve.from_bids(Side.DEMAND, limits, bids),
            Curve.from_bids(Side.SUPPLY, asks, offers),
        )

    return History(tuple(map(auction, range(days))), **rules)


def changed(auction, change, sides=tuple(Side)):
    for curve in map(auction.curve, sides):
        steps = change(curve.prices.copy(), curve.quantities.copy())
        auction = auction.with_curve(Curve.from_bids(curve.side, *steps))
    return auction


def scaled(prices=1, quantities=1, sides=tuple(Side)):
    return lambda auction: changed(auction, lambda p, q: (p * prices, q * quantities), sides)


def one_step(side, step, price=1, quantity=1):
    def change(prices, quantities):
        prices[step] *= price
        quantities[step] *= quantity
        return prices, quantities

    return lambda auction: changed(auction, change, [side])


def cut(side, kept):
    return lambda auction: changed(auction, lambda p, q: (p[kept], q[kept]), [side])


def swapped(auction):
    demand, supply = (
        replace(auction.curve(b), side=a) for a, b in zip(Side, reversed(Side), strict=True)
    )
    return Day(auction.date, demand, supply)


def cumulative(auction):
    curves = map(auction.curve, Side)
    return Day(auction.date, *(replace(curve, quantities=curve.cumulative) for curve in curves))


def with_slip(history, places, slip):
    places = {place % len(history.days) for place in np.atleast_1d(places).tolist()}
    days = (slip(one) if place in places else one for place, one in enumerate(history.days))
    return replace(history, days=tuple(days))


def same_curves(one, other):
    return [auction.date for auction in one.days] == [
        auction.date for auction in other.days
    ] and all(
        np.allclose(part, its, rtol=1e-11, atol=0)
        for side in Side
        for part, its in zip(one.stacked(side), other.stacked(side), strict=True)
    )
