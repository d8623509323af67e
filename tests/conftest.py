import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from moran_service.settings import usable_cores
from support import forking

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

TESTS = Path(__file__).parent
# Files of a minute or more. Begun late, one would keep a single worker busy after the others.
LONG_FILES = ("manual/test_examples.py", "manual/test_site.py", "client/test_distribution.py")


@pytest.fixture(scope="session", autouse=True)
def _quick_starts():
    with forking.allowed():
        yield


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("MORAN_REAL_DATA")
    if not folder:
        pytest.skip("MORAN_REAL_DATA does not name a folder of real auction data")
    return Path(folder)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """More than the cores, since many tests mostly wait for a job, a lease or a timeout."""
    return usable_cores() + 2


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Under xdist, start long files first, and spread the files that wait among those that compute.

    The tests of `service/processes` wait most, and are all begun in the first half.
    """
    if "PYTEST_XDIST_WORKER" not in os.environ:
        return
    folders = {}
    for file in dict.fromkeys(item.path for item in items):
        folders.setdefault(file.parent, []).append(file)
    starts = {}  # as a share of the whole run
    for folder, files in folders.items():
        span = 0.5 if folder == TESTS / "service/processes" else 1.0
        starts |= {file: span * (place + 0.5) / len(files) for place, file in enumerate(files)}
    starts |= {TESTS / name: 0.0 for name in LONG_FILES}
    items.sort(key=lambda item: (starts[item.path], item.path))


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks the objects of every library that a test imports
