from contextlib import ExitStack

import pytest

from support.postgres import private_cluster
from support.rpc import Api, made_up, made_up_periods
from support.servers import serve

DATABASES = ("sqlite", "postgresql")


@pytest.fixture(scope="session")
def cluster():
    with private_cluster() as running:
        yield running


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    def make(kind):
        if kind == "sqlite":
            return str(tmp_path_factory.mktemp("store") / "moran.db")
        return request.getfixturevalue("cluster").new_database()

    return make


@pytest.fixture(params=DATABASES)
def location(request, new_database):
    """An empty database of each kind."""
    return new_database(request.param)


@pytest.fixture(scope="session")
def shared_servers(new_database):
    """One server for each kind of database, started on first use. Tests keep to their markets."""
    started = {}
    with ExitStack() as stack:

        def server_on(kind):
            if kind not in started:
                server = stack.enter_context(serve(new_database(kind), "--log-level", "debug"))
                server.api = stack.enter_context(Api(server.address))
                server.fitted = server.api.new_market(
                    made_up(40), price_unit="EUR", quantity_unit="MWh", price_floor=0, price_cap=100
                )
                server.api.fit(server.fitted)
                server.group = server.api.new_group(
                    made_up_periods(4, 20), period_minutes=360, price_unit="EUR"
                )
                server.api.fit(server.group)
                started[kind] = server
            return started[kind]

        yield server_on


@pytest.fixture(params=DATABASES)
def shared_server(request, shared_servers):
    return shared_servers(request.param)


@pytest.fixture
def api(shared_server):
    return shared_server.api


@pytest.fixture
def fitted(shared_server):
    """A market of 40 days with one fit, which tests leave as it is."""
    return shared_server.fitted


@pytest.fixture
def fitted_group(shared_server):
    """A group of four six-hour periods and 20 days with one fit, which tests leave as it is."""
    return shared_server.group
