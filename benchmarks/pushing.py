"""The client's processor time to push 60 of JEPX's daily files, beside that of release 0.1.0.

Each push is a new process, timed from start to exit, and goes to new markets on one server. The two
clients take three turns each, after one push of a single file that compiles their code; medians.
The run stops with an error unless both stored the same curves.

Today's client runs `moran push NAME FILE... --each-period`. The release's command was part of its
server, so its client makes the calls that the command made. That spares it the command's imports
and printing.
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import moran
from benchmarks import native_files
from benchmarks.row import Row
from benchmarks.server import PATIENCE, Server, environment, serve

_FILES = 60
_PERIODS = 48
_TURNS = 3
_MOST_OF_THE_RELEASE = 0.5

_TODAY = Path(moran.__file__).parents[1]
_RELEASE = Path(__file__).parents[1] / "tests/release/0.1.0-5bb8ac8/client.zip"
_RELEASED_PUSH = """
import os, sys
import moran
from moran.files import read_periods

if not moran.__file__.startswith(os.environ["PYTHONPATH"]):
    sys.exit(f"{moran.__file__} is not the released client")
address, name, *files = sys.argv[1:]
with moran.Client(address) as client:
    for label, bids in read_periods(files).items():
        bids.report()
        client.market(f"{name}-{label}").push(bids)
"""


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder, serve() as server:
        files = [str(file) for file in native_files.write(Path(folder), _FILES)]
        release = Path(folder, "release")
        with zipfile.ZipFile(_RELEASE) as packed:  # Python caches no compiled code in a zip.
            packed.extractall(release)
        _push_with_both(server, release, "first", files[:1])
        turns = [_push_with_both(server, release, f"turn{n}", files) for n in range(_TURNS)]
    today, released = (statistics.median(seconds) for seconds in zip(*turns, strict=True))
    what = f"The client's processor time to push {_FILES} native files"
    detail = f"{today:.1f} s against {released:.1f} s"
    return [Row(what, "the release", today / released, _MOST_OF_THE_RELEASE, False, detail)]


def _push_with_both(
    server: Server, release: Path, name: str, files: list[str]
) -> tuple[float, float]:
    """The processor time of today's client and of the release's."""
    ours, theirs = f"{name}-today", f"{name}-release"
    command = ["-m", "moran", "push", ours, *files, "--each-period", "--server", server.address]
    today = _processor_seconds(_TODAY, command)
    released = _processor_seconds(release, ["-c", _RELEASED_PUSH, server.address, theirs, *files])
    _require_same_curves(server, ours, theirs, days=len(files))
    return today, released


def _processor_seconds(client: Path, arguments: list[str]) -> float:
    def used() -> float:  # Only children that have ended count, so the server does not.
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    done = subprocess.run(
        [sys.executable, "-P", *arguments],  # -P keeps the working folder off the path.
        env=environment() | {"PYTHONPATH": str(client)},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    if done.returncode:
        raise RuntimeError(f"the push by the client in {client} failed:\n{done.stderr}")
    return used() - before


def _require_same_curves(server: Server, ours: str, theirs: str, days: int) -> None:
    with moran.Client(server.address, timeout=PATIENCE) as client:
        for period in range(1, _PERIODS + 1):
            today, released = (
                client.market(f"{name}-{period}").history().message.curves
                for name in (ours, theirs)
            )
            if len(today) != 2 * days or today != released:
                raise RuntimeError(f"the clients did not store the same {days} days of {period=}")
