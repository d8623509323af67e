"""A release's client and its trip, packed in a zip and run in a process of their own."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from release.guarded_server import READER, WRITER
from release.records import FOLDER
from support.servers import environment

MODES = ("blocking", "asyncio")


def pack(client_folder, archive):
    """Zip the package and today's trip, with no time or owner, so that the bytes repeat."""
    files = {
        path.relative_to(client_folder).as_posix(): path
        for path in (client_folder / "moran").rglob("*")
        if path.is_file() and path.suffix not in (".pyc", ".pyi")
    }
    with zipfile.ZipFile(archive, "w") as packed:
        for name, path in sorted((files | {"trip.py": FOLDER / "trip.py"}).items()):
            packed.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)


def run_trip(archive, client, mode, server):
    """The report of the trip in `archive`, made by the `moran` in the folder or zip `client`."""
    with zipfile.ZipFile(archive) as packed:
        program = packed.read("trip.py").decode()
    before = _calls(server)
    # -P keeps the working folder off the path.
    command = [sys.executable, "-P", "-", mode, server.address, WRITER, READER]
    variables = environment(PYTHONPATH=str(client))
    done = subprocess.run(command, input=program, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    strays = [file for file in report["code"] if not Path(file).is_relative_to(client)]
    assert not strays, f"the trip ran another client than {client}: {strays[0]}"
    called = {rpc for rpc, count in _calls(server).items() if count > before.get(rpc, 0)}
    return report | {"rpcs": called}


def _calls(server):
    return {
        (sample.labels["grpc_service"], sample.labels["grpc_method"]): sample.value
        for family in text_string_to_metric_families(server.scrape())
        for sample in family.samples
        if sample.name == "grpc_server_started_total"
    }
