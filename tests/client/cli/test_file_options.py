import dataclasses
import datetime
import re
from pathlib import Path

import click
from click.testing import CliRunner

from moran.cli.options.files import file_options
from moran.files import ReadOptions

ROOT = Path(__file__).parents[3]
FLAGS = {"--" + field.name.replace("_", "-") for field in dataclasses.fields(ReadOptions)}


@click.command()
@click.argument("market")
@file_options
def command(market, options):
    return market, options


def run(*arguments):
    return CliRunner().invoke(command, arguments, standalone_mode=False).return_value


def test_flags_arrive_as_one_keyword():
    assert run("tokyo") == ("tokyo", ReadOptions())
    _, options = run("tokyo", "--period", "3b", "--date-order", "DMY", "--date", "2030-01-02")
    assert options == ReadOptions(period="3b", date_order="dmy", date=datetime.date(2030, 1, 2))


def test_where_may_be_repeated():
    _, options = run("tokyo", "--where", "auction=day-ahead", "--where", "note=a=b, c")
    assert options.conditions() == [("auction", "day-ahead"), ("note", "a=b, c")]


def test_every_flag_that_a_message_names_exists():
    code = "".join(p.read_text("utf-8") for p in ROOT.glob("clients/python/moran/files/**/*.py"))
    named = set(re.findall(r"--[a-z][a-z-]+", code))
    assert "--decimal" in named
    assert named <= FLAGS


def test_every_flag_is_in_the_manual():
    manual = (ROOT / "docs/reference/formats.md").read_text("utf-8")
    assert set(re.findall(r"--[a-z][a-z-]+", manual)) >= FLAGS
