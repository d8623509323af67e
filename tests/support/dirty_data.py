"""New days for the toy market, and what its answers warn of."""

import warnings
from contextlib import contextmanager

from support import toy_market
from support.toy_market import day

DAYS = 30


def new_day(offset=1, seed=5, **factors):
    columns = toy_market.bids(1, day(offset), seed)
    return columns | {name: columns[name] * factor for name, factor in factors.items()}


def price(market, **query):
    return market.forecast(draws=200, **query).price()


def about(basis, words):
    return [warning for warning in basis.warnings if words in warning]


def crossings(market):
    curves = market.history()
    pairs = zip(curves[::2], curves[1::2], strict=True)
    return {demand.date: demand.crossing(supply)[0] for demand, supply in pairs}


def raised(market, by=2):
    return {date: crossing + by for date, crossing in crossings(market).items()}


@contextmanager
def warned(words):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    assert any(words in str(one.message) for one in caught), [str(one.message) for one in caught]
