import pytest

from support import toy_market
from support.commands import client, run
from support.desk import new_name
from support.dirty_data import DAYS
from support.rpc import QUICK

__all__ = ["client", "run"]


@pytest.fixture
def market(client):
    market = client.market(new_name())
    market.push(toy_market.bids(DAYS))
    market.fit(**QUICK).wait()
    return market


@pytest.fixture
def group(client):
    group = client.group(new_name())
    group.push(toy_market.whole_days(DAYS, count=3))
    group.fit(**QUICK).wait()
    return group
