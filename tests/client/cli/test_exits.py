import json
import re
import subprocess
import sys

import pytest

import moran
from moran.cli.program import program
from support import toy_market
from support.desk import new_name
from support.servers import environment


def test_a_missing_server_is_one_line(run_alone, dead_address):
    result = run_alone("price any --timeout 1", 5)
    assert result.stdout == ""
    assert re.fullmatch(rf"Error: [^\n]*{dead_address}[^\n]*\n", result.stderr)


def test_with_tls_a_refused_connection_may_hide_a_failed_handshake(run_alone):
    assert "TLS" in run_alone("price any --timeout 1 --tls", 5).stderr
    assert "TLS" not in run_alone("price any --timeout 1", 5).stderr


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("price nowhere", 3, "nowhere"),
        ("price power --horizon 0", 2, "horizon"),
        ("price power --horizon 99999999999", 2, "horizon"),
        ("price power --level nan", 2, "level"),
        ("price power --horizon 1 --target 2024-08-05", 2, "not both"),
        ("price 'no good'", 2, "no good"),
        ("price 'query.draws as_of'", 2, "query.draws as_of'"),
        ("price power --target 2024-08-03", 2, "Error: --target must lie after the origin"),
        ("price power --as-of 2024-07-20", 4, "with the same --as-of"),
        (
            "markets update power --days-off 2030-01-01 --closed-days 2030-01-01",
            2,
            "--days-off has",
        ),
        (
            "backtest power --from 2024-08-01 --to 2024-08-03 --samples 99999999",
            2,
            "Error: --samples ",
        ),
        ("push any missing.csv", 2, "missing.csv"),
        ("markets --token-file missing", 2, "token file"),
    ],
)
def test_a_refusal_is_one_line_and_an_exit_code(run, power, line, code, cause):
    (said,) = run(line, code).stderr.splitlines()
    assert said.startswith("Error: ")
    assert cause in said


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("price any --buy 500", "QUANTITY@PRICE"),
        ("price any --sell 1,000@20", "QUANTITY@PRICE"),
        ("price any --target 03/04/2024", "2024-08-03"),
        ("price any --json --csv", "not both"),
        ("price any --plot out.txt", ".png"),
        ("outlook any --horizons 8-1", "1,3,8"),
        ("fit any --prior theta=normal:0,1", "gamma"),
        ("fit any --no-wait --plot out.png", "jobs wait"),
        ("backtest any --from 2024-01-01 --to 2024-02-01 --forecasts no/out.csv", "no folder"),
    ],
)
def test_a_mistyped_flag_is_refused_before_any_call(run_alone, line, cause):
    assert cause in run_alone(line, 2).stderr.splitlines()[-1]


def test_a_forecast_before_any_fit_says_what_to_do(run, client):
    name = client.market(new_name()).push(toy_market.bids(days=2)).market.id
    assert "fit" in run(f"price {name}", 4).stderr


def test_an_unforeseen_fault_shows_its_traceback_only_on_request(run_alone, monkeypatch):
    monkeypatch.setattr(moran.Client, "markets", lambda self: 1 / 0)
    assert run_alone("markets", 1).stderr.startswith("Error: unexpected ZeroDivisionError")
    monkeypatch.setenv("MORAN_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        run_alone("markets")


def test_a_failed_handshake_is_one_line_too(address):
    command = [sys.executable, "-m", "moran", "health", "--server", address, "--tls"]
    variables = {k: v for k, v in environment().items() if k != "GRPC_VERBOSITY"}
    result = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert result.returncode == 1
    assert re.fullmatch(r"Error: [^\n]*TLS[^\n]*\n", result.stderr)


def test_health_is_zero_or_one(run, run_alone):
    assert json.loads(run("health --json").stdout) == {"status": "SERVING"}
    assert "no server answers" in run_alone("health", 1).stderr


@pytest.mark.parametrize("name", list(program().commands))
def test_every_command_has_help(run_alone, name):
    assert f"Usage: moran {name}" in run_alone(f"{name} --help").stdout


@pytest.mark.parametrize(
    "line", ["price power", "push power bids.csv --validate-only", "jobs", "clear bids.csv"]
)
def test_client_commands_import_nothing_heavy(address, power, tmp_path, line):
    toy_market.write(tmp_path / "bids.csv", toy_market.bids(days=2))
    command = [sys.executable, "-X", "importtime", "-m", "moran", *line.split()]
    variables = environment(MORAN_SERVER=address)
    result = subprocess.run(
        command, cwd=tmp_path, env=variables, capture_output=True, text=True, check=True
    )
    imported = set(re.findall(r"^import time:.*\| +(\w+)", result.stderr, re.MULTILINE))
    assert "grpc" in imported
    heavy = {"moran_engine", "numba", "scipy", "sqlalchemy", "matplotlib", "pandas", "pyarrow"}
    assert not imported & {"moran_service", *heavy}
