"""The client as others get it: installed alone, seen by a type checker, and in Node."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import openpyxl
import pytest

from support.desk import need, new_name
from support.servers import environment

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")

ROOT = Path(__file__).parents[2]

ALONE = """
import asyncio, importlib.resources, importlib.util, json, sys
import moran

async def ask():
    async with moran.AsyncClient() as client:
        try:
            await client.market("nowhere").info()
        except moran.NotFoundError as error:
            assert error.reason == "MARKET_NOT_FOUND"
        return await client.market("power").forecast().price(buy=[(500, 20.0)])

with moran.Client() as client:
    bids = {"date": ["2024-08-03"], "side": ["buy"], "price": [1.0], "quantity": [1.0]}
    assert client.market("alone").push(bids, validate_only=True).added == 1
    tomorrow = client.market("power").forecast()
    price = tomorrow.price(buy=[(500, 20.0)])
    try:
        tomorrow.plot()
    except ImportError as error:
        advice = str(error)
assert asyncio.run(ask()) == price
assert moran.__file__.startswith(sys.prefix)
assert (importlib.resources.files("moran") / "py.typed").is_file()
heavy = ("moran_engine", "moran_service", "numba", "scipy", "sqlalchemy", "pandas", "matplotlib")
print(json.dumps([price.median, advice, list(filter(importlib.util.find_spec, heavy))]))
"""

TYPED = """
from typing import assert_type
import moran

def blocking(client: moran.Client) -> None:
    market: moran.Market = client.market("power")
    assert_type(market.fit(seed=1).wait(), moran.FitJob)
    assert_type(market.forecast(1).price(buy=[(500, 20.0)]).median, float | None)
    market.fit(sed=1)  # type: ignore[call-arg]

async def awaited(client: moran.AsyncClient) -> None:
    market: moran.Market[moran.Async] = client.market("power")
    assert_type(await (await market.fit()).wait(), moran.FitJob[moran.Async])
    assert_type(await market.forecast(1).price(), moran.Price)
    market.forecast(1).price().median  # type: ignore[attr-defined]
"""


def run(*command, folder, check=True, **variables):
    done = subprocess.run(
        command, cwd=folder, env=environment(**variables), capture_output=True, text=True
    )
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


@pytest.fixture(scope="module", params=["newest", "oldest"])
def light(request, tmp_path_factory):
    """The `bin` folder of a new environment with only the client, on such dependencies."""
    versions, tmp_path = request.param, tmp_path_factory.mktemp("light")
    source = shutil.copytree(ROOT / "clients/python", tmp_path / "source")
    floors = tomllib.loads((source / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = [floor.replace(">=", "==") for floor in floors if versions == "oldest"]
    if sys.version_info >= (3, 13):  # the oldest NumPy has no wheel here
        pins = [pin for pin in pins if not pin.startswith("numpy")]
    run(sys.executable, "-m", "venv", "--without-pip", "env", folder=tmp_path)
    python = tmp_path / "env/bin/python"
    pip = (sys.executable, "-m", "pip", "--python", python)
    install = (*pip, "install", "--quiet", "--no-compile")
    if not os.environ.get("CI"):  # where the installation below must succeed anyway
        probe = run(*install, "--retries=1", "--dry-run", "tqdm", folder=tmp_path, check=False)
        need(probe.returncode == 0, "no package registry can be reached")
    run(*install, source, *pins, folder=tmp_path)
    return python.parent


@pytest.fixture
def command(light, address, tmp_path):
    """Runs the light client's `moran` script, and checks its exit code."""

    def command(line, code=0):
        words = (light / "moran", *line.split())
        done = run(*words, folder=tmp_path, check=False, MORAN_SERVER=address, PYTHONPATH="")
        assert done.returncode == code, done.stdout + done.stderr
        return done

    return command


def test_the_client_installs_alone_and_gets_a_price(light, address, power, tmp_path):
    python = light / "python"
    printed = run(python, "-I", "-c", ALONE, folder=tmp_path, MORAN_SERVER=address).stdout
    median, advice, heavy = json.loads(printed)
    assert median == power.forecast().price(buy=[(500, 20.0)]).median
    assert "pip install matplotlib" in advice
    assert heavy == []


def test_the_light_command_pushes_clears_and_prices(command, client, power, tmp_path):
    (tmp_path / "bids.csv").write_text(
        "date,side,price,quantity\n2024-01-01,buy,9,4\n2024-01-01,sell,2.5,7\n"
    )
    name = new_name()
    assert "2 new curves" in command(f"push {name} bids.csv").stdout
    assert len(client.market(name).history()) == 2
    assert command("clear bids.csv").stdout == "date,price,volume\n2024-01-01,2.5,4.0\n"
    assert f" {power.forecast().price().median:.2f} " in command("price power").stdout


def test_the_light_command_says_how_to_get_the_server(command):
    assert re.search(r"\n  serve .*needs the server", command("--help").stdout)
    for line in ("serve", "serve --listen 127.0.0.1:0 -x", "demo --help", "backup copy.db"):
        done = command(line, 2)
        (advice,) = (done.stdout + done.stderr).splitlines()
        assert re.search("pip uninstall moran-client.*checkout", advice)
        assert "pip install moran" not in advice


def test_the_light_command_knows_its_version(command, light, tmp_path):
    project = tomllib.loads((ROOT / "clients/python/pyproject.toml").read_text())["project"]
    expected = f"moran, version {project['version']}\n"
    assert command("--version").stdout == expected
    assert run(light / "python", "-Im", "moran", "--version", folder=tmp_path).stdout == expected


def test_the_light_command_names_a_missing_extra_in_one_line(command, power, tmp_path):
    (tmp_path / "bids.parquet").write_bytes(b"PAR1")
    openpyxl.Workbook().save(tmp_path / "bids.xlsx")
    for line, code, package in (
        ("clear bids.parquet", 2, "pyarrow"),
        ("clear bids.xlsx", 2, "python-calamine"),
        ("history power --plot history.png", 1, "matplotlib"),
    ):
        assert re.fullmatch(f"Error: .*: pip install {package}\n", command(line, code).stderr)


def test_a_type_checker_tells_the_two_clients_apart(tmp_path):
    need(run(sys.executable, "-m", "mypy", "-V", folder=tmp_path, check=False).stdout, "no mypy")
    (tmp_path / "desk.py").write_text(TYPED)
    flags = ("--strict", "--follow-imports=silent")
    assert "Success" in run(sys.executable, "-m", "mypy", *flags, "desk.py", folder=tmp_path).stdout


def test_the_node_example_gets_the_same_price(address, power, tmp_path):
    need(shutil.which("node") and shutil.which("npm"), "Node.js is not installed")
    shutil.copytree(ROOT / "protos", tmp_path / "protos")
    skipped = shutil.ignore_patterns("node_modules")
    folder = shutil.copytree(ROOT / "clients/node", tmp_path / "clients/node", ignore=skipped)
    flags = (
        "--no-audit",
        "--no-fund",
        "--no-package-lock",
        "--ignore-scripts",
        "--fetch-retries=1",
    )
    installed = run("npm", "install", *flags, folder=folder, check=False)
    need(installed.returncode == 0, f"npm cannot install: {installed.stderr}")

    printed = run("node", "price.js", "power", "500@14", folder=folder, MORAN_SERVER=address).stdout
    price = power.forecast().price(buy=[(500, 14)])
    assert json.loads(printed) == {
        "target": "2024-08-04",
        "unit": "JPY/kWh",
        "median": price.median,
        "lower": price.lower,
        "upper": price.upper,
        "fillProbability": price.fill_probability,
    }
    failed = run("node", "price.js", "nowhere", folder=folder, check=False, MORAN_SERVER=address)
    assert (failed.returncode, "NOT_FOUND" in failed.stderr) == (1, True)
