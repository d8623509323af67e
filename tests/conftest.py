import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from moran_service.settings import usable_cores

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("MORAN_REAL_DATA")
    if not folder:
        pytest.skip("MORAN_REAL_DATA does not name a folder of real auction data")
    return Path(folder)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests mostly wait for a lease or a timeout."""
    return usable_cores() + 1
