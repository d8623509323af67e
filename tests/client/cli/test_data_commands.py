import csv
import io
import json
import os
import subprocess

import pytest

from support import toy_market
from support.desk import new_name
from support.servers import MORAN, environment

HEADER = "date,side,price,quantity\n"


def rows(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


@pytest.fixture
def name():
    return new_name()


@pytest.fixture
def gappy(tmp_path):
    columns = toy_market.bids(days=6)
    kept = columns["date"] != "2024-08-01"
    toy_market.write(
        tmp_path / "bids.csv", {name: column[kept] for name, column in columns.items()}
    )


def test_push_says_what_it_read_and_replaced(run, name, gappy, tmp_path):
    said = run(f"push {name} bids.csv").stdout
    for part in ("5 days, 2024-07-29 to 2024-08-03", "1 day: 2024-08-01", "0 to 999", "10 new"):
        assert part in said
    toy_market.write(tmp_path / "late.csv", toy_market.bids(days=1, seed=9))
    assert "nothing was stored" in run(f"push {name} late.csv --validate-only").stdout
    assert "2 replaced (2024-08-03)" in run(f"push {name} late.csv").stdout
    answer = json.loads(run(f"push {name} late.csv --json").stdout)
    assert (answer["addedCount"], answer["unchangedCount"]) == (0, 2)


def test_a_dry_run_needs_no_server(run_alone, gappy):
    assert "nothing was sent" in run_alone("push any bids.csv --dry-run").stdout
    report = json.loads(run_alone("push any bids.csv --dry-run --json").stdout)
    assert (report["days"], report["gaps"]) == (5, [["2024-08-01", "2024-08-01"]])


def test_clear_tells_zero_from_no_trade(run_alone):
    bids = (
        "2024-01-01,demand,5,0.1\n2024-01-01,demand,6,0.2\n2024-01-01,supply,0,9\n"
        "2024-01-02,demand,1,4\n2024-01-02,supply,2,4\n"
        "2024-01-03,demand,3,4\n2024-01-03,supply,-2.5,7\n"
        "2024-01-04,demand,3,4\n"
    )
    result = run_alone("clear -", input=HEADER + bids)
    assert result.stdout.splitlines() == [
        "date,price,volume",
        "2024-01-01,0.0,0.3",
        "2024-01-02,,0.0",
        "2024-01-03,-2.5,4.0",
        "2024-01-04,,0.0",
    ]
    assert "Warning: no supply on 2024-01-04" in result.stderr


def test_clear_gives_the_published_prices(run_alone, real_data):
    ours = {
        r["date"]: float(r["price"]) for r in rows(run_alone(f"clear {real_data}/jepx_1800.csv"))
    }
    with (real_data / "jepx_1800.prices.csv").open() as file:
        assert ours == {row["date"]: float(row["price"]) for row in csv.DictReader(file)}


def test_markets_are_created_listed_changed_and_deleted(run, name):
    run(f"markets create {name} --price-floor 0 --price-cap 23 --trading-weekdays 1-5")
    assert "Mon Tue Wed Thu Fri\n" in run(f"markets {name}").stdout
    changed = json.loads(run(f"markets update {name} --unset price-cap --json").stdout)
    assert (changed["priceFloor"], "priceCap" in changed) == (0, False)
    assert name in run("markets").stdout.split()
    run(f"markets create {name}", 4)
    assert "--yes" in run(f"markets delete {name}", 2).stderr
    run(f"markets delete {name} --yes")
    assert f"markets/{name}" not in [
        m["name"] for m in json.loads(run("markets --json").stdout)["markets"]
    ]


def test_a_users_text_stays_text(run, name):
    run(f"markets create {name} --price-unit '=1+1' --quantity-unit '[red]t[/]'")
    (row,) = (row for row in rows(run("markets --csv")) if row["market"] == name)
    assert row["price_unit"] == "'=1+1"
    assert "[red]t[/]" in run("markets").stdout
    assert "\x1b" not in run("push any '\x1b[2J.csv' --dry-run", 2).output


def test_history_is_shown_exported_and_deleted(run, name, gappy, tmp_path):
    run(f"push {name} bids.csv")
    last = rows(run("clear bids.csv"))[-1]
    shown = run(f"history {name} --plot history.svg").stdout.splitlines()[-1].split()
    assert shown[1:3] == ["2024-08-03", f"{float(last['price']):.2f}"]
    assert (tmp_path / "history.svg").exists()
    exported = run(f"history {name} --csv").stdout
    assert rows(run("clear -", input=exported))[-1] == last
    deleted = run(f"history delete {name} --from 2024-08-01 --to 2024-08-09 --yes")
    assert deleted.stdout == "Deleted 4 curves.\n"


def test_covariates_and_first_jumps_are_pushed_listed_and_deleted(run, name, tmp_path):
    toy_market.write(tmp_path / "load.csv", toy_market.load(ahead=2))
    run(f"markets create {name}")
    assert "Changed 122 values" in run(f"covariates push {name} load.csv").stdout
    run(f"covariates push {name} load.csv --first-jump demand")
    listed = run(f"covariates {name}").stdout.splitlines()[1].split()
    assert listed == ["load", "covariate", "2024-04-06", "2024-08-05", "122"]
    run(f"covariates delete {name} wind --yes", 3)
    run(f"covariates delete {name} load --yes")
    assert {row["kind"] for row in rows(run(f"covariates {name} --csv"))} == {"first_jump"}
    run(f"covariates delete {name} demand --first-jump --yes")
    assert run(f"covariates {name}").stdout == "None.\n"


def test_weekends_without_curves_are_named_once_and_hide_no_gap(run_alone):
    days = [f"2030-03-{day:02}" for day in (4, 5, 6, 7, 8, 11, 12, 13, 14, 18, 19, 20)]
    bids = HEADER + "".join(f"{day},sell,1,1\n" for day in days)
    said = run_alone("push gas - --dry-run", input=bids).stdout
    assert "gaps     1 day: 2030-03-15\n" in said
    assert "never on Sat, Sun" in said
    assert "moran markets update gas --trading-weekdays 1,2,3,4,5" in said


def test_a_reader_that_leaves_does_not_stop_the_push(address, client, name, gappy, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*MORAN, "push", name, tmp_path / "bids.csv", "--server", address]
    done = subprocess.run(command, env=environment(), stdout=writing, stderr=writing)
    os.close(writing)
    assert (done.returncode, client.market(name).info().supply.days) == (0, 5)


def test_an_unread_covariate_column_is_one_line_of_warning(run, name):
    run(f"markets create {name}")
    result = run(f"covariates push {name} -", input="date,load,remark\n2030-03-04,1,calm\n")
    assert result.stderr == "Warning: standard input: no numbers in 'remark'; not read\n"
