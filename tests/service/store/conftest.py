import pytest

from moran_service.store.database import Database


@pytest.fixture
def database(location):
    with Database(location) as opened:
        yield opened
