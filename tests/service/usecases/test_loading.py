"""What a group's forecast reads from the database, and what it takes from the cache."""

from datetime import date, timedelta

import numpy as np
import pytest

from moran_engine.auction import Curve, Side
from moran_service.limits import MIB
from moran_service.store import curves, day_keys, fitted_curves, groups, histories, markets
from moran_service.store.curves import CurveMetadata
from moran_service.store.database import Database
from moran_service.store.markets import Description
from moran_service.usecases.answers import kept_curves
from moran_service.usecases.answers.loading import Source
from moran_service.usecases.answers.queries import Query
from moran_service.usecases.capacity.cache import Cache
from support.rpc import Api, made_up
from support.servers import serve

LOOKBACK, LATEST = 12, 3


def day(index):
    return date(999, 12, 20) + timedelta(int(index))


class Period:
    """The only one of its group."""

    def __init__(self, connection):
        self.connection, self.cache, self.rng = connection, Cache(MIB), np.random.default_rng(0)
        for name in ("groups/zone", "zone-1"):
            markets.add(connection, name, Description())
        row, self.market = (markets.get(connection, name) for name in ("groups/zone", "zone-1"))
        groups.add_member(connection, row, self.market, "1", None)
        self.group = groups.load(connection, row)

    def put(self, days, sides=tuple(Side)):
        for index in days:
            for side in sides:
                curve = Curve.from_bids(side, *self.rng.random((2, self.rng.integers(4))))
                row = day(index), curve, CurveMetadata.of(curve)
                curves.put(self.connection, self.market.id, [row])

    def read(self, last=date.max):
        stored = kept_curves.GroupCurves(self.connection, self.cache, self.group, last)
        return [spelled(stored.latest_days(self.market, count)) for count in (LATEST, LOOKBACK)]


def spelled(days):
    both = ((one.date, one.curve(side)) for one in days for side in Side)
    return [(when, curve.prices.tolist(), curve.quantities.tolist()) for when, curve in both]


@pytest.fixture
def period(location, monkeypatch):
    monkeypatch.setattr(kept_curves, "lookback", lambda _: LOOKBACK)
    with Database(location) as database, database.write() as connection:
        yield Period(connection)


def test_after_any_changes_the_days_are_those_that_are_stored(period):
    rng, connection = np.random.default_rng(1), period.connection
    for _ in range(150):
        for _ in range(rng.integers(4)):
            sides = [side for side in Side if rng.random() < 0.7]
            period.put(rng.integers(30, size=2), sides)
        if rng.random() < 0.4:
            first = rng.integers(30)
            curves.remove(connection, period.market.id, day(first), day(first + rng.integers(6)))
        last = day(rng.integers(30)) if rng.random() < 0.3 else date.max
        (whole,) = histories.of_group(connection, period.group, last, LOOKBACK).histories.values()
        assert period.read(last) == [spelled(whole.days[-LATEST:]), spelled(whole.days)]


def test_only_the_days_that_changed_are_read_and_each_once(period, monkeypatch):
    period.put(range(20))
    period.read()
    read, stacked = [], curves.stacked

    def noting(*arguments):
        days, stack = stacked(*arguments)
        read.extend(days)
        return days, stack

    monkeypatch.setattr(curves, "stacked", noting)
    period.read()
    period.put([10, 20])
    period.read()
    assert sorted(read) == [day(10), day(10), day(20), day(20)]


def test_a_source_is_looked_up_again_only_after_a_change(location):
    with serve(location) as server, Api(server.address) as api, Database(location) as database:
        api.fit(name := api.new_market(made_up(20)))
        query = Query(name.removeprefix("markets/"))
        with database.connect() as connection:
            source = Source.of(connection, query)
            assert source.renewed(connection, query) is source
            api.upload(name, made_up([20]))
            assert source.renewed(connection, query).origin == source.origin + timedelta(1)


def test_a_fits_keys_follow_from_the_day_keys(period):
    """Or each forecast would ask the database again whether the fit's curves have changed."""
    period.put(range(5))
    read = fitted_curves.keys(period.connection, period.market, day(1), day(3))
    seen = day_keys.latest(period.connection, period.market.id, date.max, 5)
    assert [fitted_curves._all_among(read, [seen[first:]]) for first in (1, 2)] == [True, False]
