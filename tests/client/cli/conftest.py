import shlex

import pytest
from click.testing import CliRunner

from moran.cli import main


def runner(server):
    def run(line, code=0, input=None):
        result = CliRunner().invoke(
            main, shlex.split(line), input, {"MORAN_SERVER": server}, catch_exceptions=False
        )
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture
def run(address, tmp_path, monkeypatch):
    """Runs a command line against the server, in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    return runner(address)


@pytest.fixture
def run_alone(dead_address, tmp_path, monkeypatch):
    """The same without a server."""
    monkeypatch.chdir(tmp_path)
    return runner(dead_address)
