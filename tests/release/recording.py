"""Writes a record. scripts/record-release runs this, with the release's code on the path."""

import contextlib
import io
import sys
import tempfile
from pathlib import Path

import moran
import moran_engine
import moran_service
from moran_service.cli import main
from release import command_output, command_tree, metrics, protos, python_names, released_client
from release.guarded_server import guarded_server
from release.records import write


def record(source, folder):
    for package in (moran, moran_engine, moran_service):
        assert Path(package.__file__).is_relative_to(source), f"not the release's: {package}"
    image, archive, tree = (
        folder / "protos.binpb",
        folder / "client.zip",
        command_tree.describe(main),
    )
    protos.build_image(source / "protos", image)
    released_client.pack(source / "clients/python", archive)
    write(folder / "python.json", python_names.describe())
    write(folder / "commands.json", tree)
    if untried := _untried_outputs(tree):
        sys.exit(f"Add lines to LINES in tests/release/command_output.py for: {untried}")
    lines, earlier = command_output.LINES, command_output.recorded_lines()
    if lines[: len(earlier)] != earlier or len(set(lines)) < len(lines):
        sys.exit("LINES must begin with the recorded lines, in their order, and repeat none")
    with _scratch() as scratch, guarded_server(scratch) as server:
        with command_output.shell(scratch, server) as run:
            write(folder / "output.json", {line: run(line) for line in lines})
        write(folder / "metrics.json", metrics.describe(metrics.scrape(server)))
    with _scratch() as scratch, guarded_server(scratch) as server:
        trip = released_client.run_trip(archive, archive, "blocking", server)
    if uncalled := protos.rpcs(image) - trip["rpcs"]:
        sys.exit(f"Add calls to tests/release/trip.py for: {sorted(uncalled)}")
    write(folder / "refusals.json", trip["refusals"])


def _untried_outputs(tree):
    lines = [f"moran {line} " for line in command_output.LINES]
    return [
        f"{name} {flag}"
        for name, facts in tree.items()
        for flag in ("--json", "--csv")
        if flag in facts and not any(line.startswith(f"{name} ") and flag in line for line in lines)
    ]


@contextlib.contextmanager
def _scratch():
    """An empty folder for a server, whose log is of no use to the maintainer."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        yield Path(folder)


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))
