from contextlib import ExitStack
from functools import cache
from types import SimpleNamespace

import pytest

from moran_service.store.database import Database
from support.rpc import Api
from support.servers import serve


@pytest.fixture(scope="session")
def idle_servers(new_database):
    """A server without workers for each kind of database. Tests leave no job queued there."""
    with ExitStack() as stack:

        @cache
        def server_on(kind):
            location = new_database(kind)
            server = stack.enter_context(serve(location, "--workers", "0"))
            api, database = map(stack.enter_context, (Api(server.address), Database(location)))
            return SimpleNamespace(location=location, api=api, database=database)

        yield server_on


@pytest.fixture(params=["sqlite", "postgresql"])
def idle(request, idle_servers):
    return idle_servers(request.param)
