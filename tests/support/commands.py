"""Fixtures for a client and a command line on the shared server of each kind of database."""

import shlex

import pytest
from click.testing import CliRunner

import moran
from moran.cli import main


@pytest.fixture
def client(shared_server):
    with moran.Client(shared_server.address, tls=False, timeout=200) as connected:
        yield connected


@pytest.fixture
def run(shared_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        variables = {"MORAN_SERVER": shared_server.address}
        result = CliRunner().invoke(main, shlex.split(line), env=variables, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run
