import pytest

from moran import ReadOptions
from support import toy_market
from support.commands import client, run
from support.desk import QUICK, no_settings
from support.rpc import new_id

__all__ = ["client", "no_settings", "run"]

_RULES = {"price_unit": "JPY/kWh", "quantity_unit": "MW", "price_floor": 0, "price_cap": 999}
_made = {}  # ids by server and kind


def _fitted(client, server, kind, bids, minutes):
    names = _made.setdefault(server.address, {})
    if kind not in names:
        handle = getattr(client, kind)(new_id())
        handle.create(**_RULES, period_minutes=minutes)
        handle.push(bids, ReadOptions(period_minutes=minutes))
        handle.fit(**QUICK).wait()
        names[kind] = handle.id
    return getattr(client, kind)(names[kind])


@pytest.fixture
def group_bids():
    """The fourth period is dear enough for a store to earn on."""
    bids = toy_market.whole_days(20, count=4)
    bids["quantity"] += 9_000 * ((bids["period"] == 4) & (bids["price"] == 999))
    return bids


@pytest.fixture
def group(client, shared_server, group_bids):
    """Four periods of six hours, in JPY/kWh and MW. Tests leave its data as it is."""
    return _fitted(client, shared_server, "group", group_bids, 360)


@pytest.fixture
def market(client, shared_server):
    """One half-hour, likewise."""
    return _fitted(client, shared_server, "market", toy_market.bids(20), 30)
