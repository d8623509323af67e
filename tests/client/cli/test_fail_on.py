"""Notices in the commands' JSON, and the exit code of --fail-on."""

import json

import click
import numpy as np
import pytest

from moran.cli.program import program
from support import toy_market
from support.desk import new_name

FIELDS = ["code", "column", "dates", "message", "periods"]
LAST = str(toy_market.LAST_DAY)


def met(result):
    """The codes in the one error line, which comes last."""
    *_, last = lines = result.stderr.splitlines()
    assert [line for line in lines if line.startswith("Error")] == [last]
    return set(last.removeprefix("Error: --fail-on met ").split(", "))


def codes(notices):
    assert all(sorted(one) == FIELDS for one in notices)
    return {one["code"] for one in notices}


@pytest.fixture
def slip(tmp_path):
    """Writes a file of these columns in which the last day's values are a thousandfold."""

    def write(columns, name="quantity", where=True):
        columns[name][(np.array(columns["date"]) == LAST) & where] *= 1000
        return toy_market.write(tmp_path / f"{name}.csv", columns).name

    return write


def test_only_commands_that_bring_no_notice_lack_the_flag():
    def lacking(command, path):
        if isinstance(command, click.Group):
            return [p for n, c in command.commands.items() for p in lacking(c, [*path, n])]
        return [] if any("--fail-on" in one.opts for one in command.params) else [path]

    verbs = {path[-1] for path in lacking(program(), [])}
    assert verbs == {"list", "update", "delete", "cancel", "confirm", "health"}


@pytest.mark.parametrize(
    "line",
    [
        "price short",
        "price short --json",
        "band short --csv",
        "outlook power short --horizons 1 --csv",
        "day iberia --draws 100 --json",
    ],
)
def test_the_answer_is_printed_and_the_exit_code_is_9(run, fitted, power, iberia, line):
    fitted("short")
    plain = run(f"{line} --fail-on looks_wrong")
    failed = run(f"{line} --fail-on long_gap,short_history --fail-on looks_wrong", 9)
    assert (failed.stdout, met(failed)) == (plain.stdout, {"short_history"})


def test_any_names_every_code_of_an_answer_or_a_job(run, fitted):
    serving = fitted("short").info().serving_fit
    for line, part in (("price short", "basis"), (f"jobs wait {serving}", "status")):
        result = run(f"{line} --json --fail-on any", 9)
        assert met(result) == codes(json.loads(result.stdout)[part]["notices"])
    run("posterior short --samples demand --fail-on any", 9)


def test_a_failure_keeps_its_own_exit_code(run, fitted):
    run(f"outlook {fitted('short').id} nowhere --horizons 1 --fail-on any", 3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("price any --fail-on any,look_wrong", "'look_wrong'; the nearest is looks_wrong"),
        ("price any --fail-on ''", "no notice has the code ''"),
        ("fit any --no-wait --fail-on any", "give --fail-on to `moran jobs wait`"),
    ],
)
def test_a_flag_that_could_never_fail_is_refused(run_alone, line, cause):
    assert cause in run_alone(line, 2).stderr


def test_a_push_is_stored_all_the_same(run, slip):
    name, file = new_name(), slip(toy_market.bids(days=30))
    for line, expected in (
        (f"push {name} {file} --dry-run", {"last_day_large"}),
        (f"push {name} {file}", {"last_day_large", "looks_wrong"}),
        (f"history check {name}", {"looks_wrong"}),
    ):
        result = run(f"{line} --json --fail-on any", 9)
        notices = json.loads(result.stdout)["notices"]
        assert met(result) == codes(notices) == expected
        assert notices[-1]["dates"] == [LAST]
    assert "Warning" not in result.stderr  # what a check finds is its answer


@pytest.mark.parametrize("flag", ["--dry-run", ""])
def test_each_market_of_a_groups_push_lists_its_own(run, slip, flag):
    name, bids = new_name(), toy_market.periods(days=30)
    file = slip(bids, where=bids["period"] == 2)
    result = run(f"push {name} {file} --each-period {flag} --json --fail-on any", 9)
    found = {market: codes(one["notices"]) for market, one in json.loads(result.stdout).items()}
    assert found == {f"{name}-1": set(), f"{name}-2": met(result)}


@pytest.mark.parametrize(("command", "column"), [("covariates", "load"), ("published", "price")])
def test_a_push_of_values_lists_the_servers_notices(run, client, slip, command, column):
    market, values = client.market(new_name()), toy_market.load(ahead=0)
    market.push(toy_market.bids())
    file = slip({"date": values["date"], column: values["load"] / 2_850}, column)
    result = run(f"{command} push {market.id} {file} --json --fail-on looks_wrong", 9)
    answer = json.loads(result.stdout)
    assert (answer["changedCount"], codes(answer["notices"])) == (toy_market.DAYS, {"looks_wrong"})


def test_commands_have_notices_of_their_own(run):
    name, bids = new_name(), "date,side,price,quantity\n2030-01-01,sell,1,1\n"
    cleared = run("clear - --fail-on any", 9, bids)
    assert (met(cleared), cleared.stdout.count("\n")) == ({"one_side_only"}, 2)
    assert met(run(f"groups create {name} --fail-on any", 9)) == {"group_empty"}
    assert met(run(f"markets create {name} --fail-on any", 9)) == {"market_hides_group"}
