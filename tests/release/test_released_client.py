import zipfile

import pytest

from release import protos
from release.guarded_server import guarded_server
from release.records import RELEASES, ROOT, breaks, each_release, read, require_no_breaks
from release.released_client import MODES, run_trip

TODAYS_CLIENT = ROOT / "clients/python"
FIRST, LATEST = RELEASES[0] / "client.zip", RELEASES[-1] / "client.zip"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with guarded_server(tmp_path_factory.mktemp("trip")) as server:
        yield server


@pytest.fixture(scope="module")
def trip(server):
    """Each trip ends with an empty server, so all start alike. None is made twice."""
    reports = {}

    def report(*key):
        if key not in reports:
            reports[key] = run_trip(*key, server)
        return reports[key]

    return report


@each_release
@pytest.mark.parametrize("mode", MODES)
def test_the_released_client_makes_every_call_and_meets_the_same_refusals(release, mode, trip):
    archive = release / "client.zip"
    report = trip(archive, archive, mode)
    assert protos.rpcs(release / "protos.binpb") - report["rpcs"] == set()
    require_no_breaks(read(release / "refusals.json"), report["refusals"])


@each_release
@pytest.mark.parametrize("mode", MODES)
def test_the_released_trip_gets_the_same_from_todays_client(release, mode, trip):
    """The latest trip has every step of the earlier ones, so today's client makes only that."""
    archive = release / "client.zip"
    released, today = trip(archive, archive, mode), trip(LATEST, TODAYS_CLIENT, mode)
    require_no_breaks(released["answers"], today["answers"])
    require_no_breaks(released["refusals"], today["refusals"])


def edited_client(folder, file, old, new):
    with zipfile.ZipFile(FIRST) as packed:
        packed.extractall(folder)
    text = (folder / file).read_text()
    assert old in text
    (folder / file).write_text(text.replace(old, new))
    return folder


def test_a_call_that_the_server_lacks_is_reported(trip, tmp_path):
    client = edited_client(tmp_path, "moran/_methods.py", '"CreateMarket"', '"MakeMarket"')
    with pytest.raises(AssertionError, match="does not know this call"):
        trip(FIRST, client, "blocking")


def test_a_different_answer_is_reported(trip, tmp_path):
    client = edited_client(
        tmp_path, "moran/results/prices.py", "fill.expected_quantity,", "-fill.expected_quantity,"
    )
    released, edited = trip(FIRST, FIRST, "blocking"), trip(FIRST, client, "blocking")
    found = breaks(released["answers"], edited["answers"])
    assert found[0].startswith("price > fills > 0 > expected_quantity: was ")


def test_the_installed_client_cannot_stand_in_for_the_released_one(server, tmp_path):
    with zipfile.ZipFile(tmp_path / "client.zip", "w") as packed:
        packed.writestr(
            "trip.py", "import json, moran; print(json.dumps({'code': [moran.__file__]}))"
        )
    with pytest.raises(AssertionError, match="ran another client"):
        run_trip(tmp_path / "client.zip", tmp_path / "client.zip", "blocking", server)
