"""The manual's examples run as written, on made-up data, each page against a new server."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import moran
from moran.cli.program import program
from moran_service.cli import main
from moran_service.server import local_server
from support import toy_market
from support.desk import need, no_settings
from support.servers import environment

__all__ = ["no_settings"]

ROOT = Path(__file__).parent.parent
PAGES = (
    "README.md",
    "docs/walkthrough.md",
    "docs/groups.md",
    "docs/planning.md",
    "docs/covariates.md",
    "docs/checks.md",
    "docs/published.md",
    "docs/api.md",
    "docs/model.md",
    "docs/inference.md",
    "clients/python/README.md",
)
USUAL_ADDRESS = re.compile(r"(localhost|127\.0\.0\.1):50051")
# These run for ever, at length or on a database, and have tests of their own.
NOT_RUN = re.compile(r"moran (serve|worker|backup|restore|demo|study)\b")


def examples(page):
    """The page's Python blocks and its `moran` and `buf curl` lines, as (language, text)."""
    text = (ROOT / page).read_text()
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            yield language, code
        elif language in ("", "sh", "bash", "shell", "console"):
            for line in code.replace("\\\n", "").splitlines():
                line = line.removeprefix("$ ").removeprefix(".venv/bin/")
                if line.startswith(("moran ", "buf curl ")) and not NOT_RUN.match(line):
                    yield "sh", line


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with the files that the manual speaks of, and the address of an empty server."""
    toy_market.write(tmp_path / "bids.csv", toy_market.bids())
    toy_market.write(tmp_path / "today.csv", toy_market.bids(days=1, last=toy_market.day(1)))
    toy_market.write(tmp_path / "periods.csv", toy_market.periods())
    toy_market.write(tmp_path / "load.csv", toy_market.load())
    for name, columns in {
        "prices.csv": {"date": toy_market.load(0)["date"], "price": [15.0] * toy_market.DAYS},
        "days.csv": toy_market.whole_days(21),
        "next-day.csv": toy_market.whole_days(1, toy_market.day(1)),
        "weather.csv": toy_market.weather(),
        "book.csv": toy_market.BOOK,
        "my-bids.csv": toy_market.own_bids(toy_market.whole_days(21)),
        "wind.csv": toy_market.load_by_period(21),
    }.items():
        toy_market.write(tmp_path / name, columns)
    with local_server(tmp_path / "moran.db") as address:
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("MORAN_SERVER", address)
        yield address


def run(line, address):
    """What a command line prints. Plain `moran` lines run in this process, which is far quicker."""
    if plain := re.fullmatch(r"moran ([^|<>*$&;]*?)(?:> *(\S+))? *(?:#.*)?", line):
        result = CliRunner().invoke(main, shlex.split(plain[1]))
        assert result.exit_code == 0, f"{line}\n{result.output}"
        if plain[2]:
            Path(plain[2]).write_text(result.stdout)
        return result.stdout
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    need(shutil.which(line.split()[0], path=path), f"not installed: {line}")
    variables = environment(MORAN_SERVER=address, PATH=path)
    command = ["bash", "-o", "pipefail", "-c", line]
    done = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    return done.stdout


@pytest.mark.filterwarnings("ignore::moran.MoranWarning")
@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run(page, desk):
    found = list(examples(page))
    assert found, f"{page} has no example"
    names = {}
    for language, written in found:
        code = USUAL_ADDRESS.sub(desk, written)
        if language == "python":
            exec(compile(code, page, "exec"), names)
        elif code.startswith("buf curl"):
            assert json.loads(run(code, desk))["price"]["median"] > 0
        else:
            run(code, desk)
    for picture in re.findall(r"[\w-]+\.(?:png|svg|pdf)", " ".join(code for _, code in found)):
        assert Path(picture).stat().st_size > 5_000


def test_the_api_page_names_every_client_command_and_exception():
    page = (ROOT / "docs/api.md").read_text()
    commands = program().commands
    errors = [name for name in moran.__all__ if name.endswith("Error")]
    assert [name for name in (*commands, *errors) if f"`{name}" not in page] == []
