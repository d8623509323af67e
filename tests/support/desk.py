"""Fixtures for tests that use Moran as a desk does: one real server, with fitted markets."""

import datetime
import functools
import itertools
import os
import socket
import warnings

import pytest

import moran
from support import toy_market
from support.servers import environment, serve

QUICK = {"samples": 64, "max_simulations": 3_000}
QUICK_FLAGS = ("--samples", "64", "--max-simulations", "3000")
# Runs until it is cancelled, since no path matches the data this closely.
ENDLESS = {"thresholds": moran.Thresholds(1e-9, 1e-9, 1e-9), "max_simulations": 10**9}

LONG_DAY = datetime.date(2024, 10, 27)  # of 25 hours in Europe

_numbers = itertools.count()


def new_name():
    return f"market-{next(_numbers)}"


def need(available, reason):
    """Skip a test whose tool is missing, except in CI, where that is a failure."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    """Keep clients away from the developer's own server and token."""
    for name in os.environ.keys() - environment().keys() - {"MORAN_REAL_DATA"}:
        monkeypatch.delenv(name)


@pytest.fixture
def dead_address():
    """A port of our own on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("desk") / "moran.db") as server:
        yield server.address


@pytest.fixture(scope="session")
def client(address):
    with moran.Client(address, tls=False, timeout=200) as client:
        yield client


@pytest.fixture(scope="session")
def fitted(client):
    """Gives a fitted market by its name. Tests only read these."""
    markets = {
        "power": lambda: toy_market.bids(),
        "short": lambda: toy_market.bids(days=30),
        "zero": lambda: toy_market.still({5.0: 10.0}, {0.0: 20.0}),
        "apart": lambda: toy_market.still({1.0: 10.0}, {9.0: 10.0}),
        "supply": lambda: toy_market.still({}, {2.0: 10.0, 7.0: 5.0}),
    }

    @functools.cache
    def fit(name):
        market = client.market(name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", moran.MoranWarning)
            market.push(markets[name](), price_unit="JPY/kWh", quantity_unit="MW")
            market.fit(**QUICK).wait()
        return market

    return fit


@pytest.fixture(scope="session")
def power(fitted):
    return fitted("power")


@pytest.fixture(scope="session")
def backtest(power):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", moran.MoranWarning)
        job = power.backtest(
            toy_market.day(-13), toy_market.day(0), horizons=[1, 3], draws=200, **QUICK
        )
        return job.wait()


@pytest.fixture(scope="session")
def iberia(client):
    """A fitted group of 24 hours, whose curves end on the eve of `LONG_DAY`. Tests only read it."""
    group = client.group("iberia")
    bids = toy_market.whole_days(20, LONG_DAY - datetime.timedelta(days=1))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", moran.MoranWarning)
        zone = moran.ReadOptions(timezone="Europe/Madrid")
        group.push(bids, zone, price_unit="EUR/MWh", quantity_unit="MW")
        group.fit(as_of="2024-10-25", **QUICK).wait()
    return group
