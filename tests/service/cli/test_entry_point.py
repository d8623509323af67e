"""How the server's commands reach the client's `moran`."""

import os
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from click.testing import CliRunner

from moran.cli import distribution
from moran_service.cli import COMMANDS, main
from support.servers import environment

PROJECT = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]


@pytest.fixture
def installed(tmp_path):
    """Runs the `moran` script's function beside the entry points that pyproject.toml declares."""
    info = tmp_path / f"moran-{PROJECT['version']}.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Name: moran\nVersion: {PROJECT['version']}\n")
    (info / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n{name} = {target}\n"
            for group, entries in PROJECT["entry-points"].items()
            for name, target in entries.items()
        )
    )
    module, function = PROJECT["scripts"]["moran"].split(":")
    script = f"from {module} import {function}; {function}(prog_name='moran')"
    path = os.pathsep.join([str(tmp_path), *sys.path])

    def run(*arguments):
        command = [sys.executable, "-X", "importtime", "-c", script, *arguments]
        variables = environment(PYTHONPATH=path)
        return subprocess.run(command, env=variables, capture_output=True, text=True, check=True)

    return run


def test_the_script_has_the_servers_commands_and_loads_them_only_when_needed(installed):
    serve = installed("serve", "--help")
    assert "--listen" in serve.stdout
    assert "moran_service" in serve.stderr
    assert "moran_service" not in installed("price", "--help").stderr
    listing = installed("--help").stdout
    assert "Run the server, with a worker" in listing
    assert "needs the server" not in listing
    assert installed("--version").stdout == f"moran, version {PROJECT['version']}\n"


@pytest.fixture
def no_entry_points(monkeypatch):
    monkeypatch.setattr(metadata, "entry_points", lambda group: [])


@pytest.mark.parametrize("name", [command.name for command in COMMANDS] + ["price"])
def test_the_servers_own_main_needs_no_entry_point(no_entry_points, name):
    assert f"Usage: moran {name}" in CliRunner().invoke(main, [name, "--help"]).stdout


def test_the_light_client_has_a_placeholder_for_each_command(no_entry_points):
    placeholders = {command.name for command in distribution.server_commands()}
    assert placeholders == {command.name for command in COMMANDS}
