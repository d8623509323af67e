import csv
import io
import json
import shlex

import pandas as pd
import pytest

from support import toy_market
from support.desk import LONG_DAY, QUICK_FLAGS, new_name
from support.servers import serve

QUICK = " ".join(QUICK_FLAGS)


def rows(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def answer(result):
    return json.loads(result.stdout)


@pytest.fixture
def name():
    return new_name()


@pytest.fixture
def pushed(run, name, tmp_path):
    """The name of a group of two periods."""
    toy_market.write(tmp_path / "periods.csv", toy_market.periods(20))
    run(f"push {name} periods.csv --each-period")
    return name


def test_a_push_says_a_few_lines_and_its_advice_mends_a_day_of_25_hours(run, name, tmp_path):
    bids = toy_market.whole_days(2, LONG_DAY, hours={str(LONG_DAY): 25})
    toy_market.write(tmp_path / "days.csv", bids)
    said = run(f"push {name} days.csv --each-period").stdout.splitlines()
    advice = [line.split("moran ")[1] for line in said if line.startswith("  moran ")]
    assert len(advice) == 2
    for command in advice:
        run(f"{command} --yes")
    result = run(f"push {name} days.csv --each-period --timezone Europe/Madrid")
    said = result.stdout.splitlines()
    assert (len(said), result.stderr) == (7, "")
    assert said[1] == "  periods  24 of 60 minutes (1 to 24, 3b), Europe/Madrid"
    assert said[-1].startswith("Next: push more days, since a fit needs 10; then `moran fit")
    periods = answer(run(f"groups {name} --json"))["periods"]
    assert [period["supply"]["dayCount"] for period in periods] == [2, 2, 2, 1, *[2] * 21]


def test_a_days_periods_are_stored_all_or_none(run, client, name, tmp_path):
    toy_market.write(tmp_path / "periods.csv", toy_market.periods())
    assert "--each-period" in run(f"push {name} periods.csv", 2).stderr
    client.market(f"{name}-2").create(price_cap=100)
    assert "Error: period 2:" in run(f"push {name} periods.csv --each-period", 2).stderr
    run(f"markets {name}-1", 3)


def test_hours_become_quarter_hours(run, pushed):
    run(f"groups update {pushed} --period-minutes 60")
    assert "8 of 15 minutes" in run(f"groups update {pushed} --period-minutes 15").stdout
    quarter = "date,period,side,price,quantity\n2024-08-04,H2Q4,sell,1,1\n"
    stored = answer(run(f"push {pushed} - --each-period --json", input=quarter))
    assert list(stored) == [f"{pushed}-15m-8"]
    assert "its 10 markets" in run(f"groups delete {pushed} --yes").stdout


def test_day_shows_the_periods_in_order_then_blocks_and_spreads(run, iberia, tmp_path):
    line = "day iberia --draws 100 --block peak=08:00-20:00"
    day = answer(run(f"{line} --json --scenarios day.parquet --plot day.svg"))
    assert [period["label"] for period in day["periods"]][:5] == ["1", "2", "3", "3b", "4"]
    assert [block["name"] for block in day["blocks"]] == ["base", "peak"]
    assert ([(s["first"], s["second"]) for s in day["spreads"]], day["scenarios"]) == (
        [("peak", "base")],
        [],
    )
    base = pd.read_parquet(tmp_path / "day.parquet").price.mean()
    assert day["blocks"][0]["price"]["mean"] == pytest.approx(base)
    assert (tmp_path / "day.svg").exists()
    shown = next(row.split() for row in run(line).stdout.splitlines() if row.startswith("3b"))
    price = day["periods"][3]["price"]
    assert shown[1:5] == ["02:00", *(f"{price[end]:.2f}" for end in ("median", "lower", "upper"))]
    listed = rows(run(f"{line} --block night=1-6 --quantiles 0.1 --csv"))
    assert [row["name"] for row in listed[25:-1]] == ["base", "peak", "night", "peak-night"]
    assert float(listed[-2]["price_q0.1"]) < float(listed[-2]["price_median"])


@pytest.mark.parametrize(
    ("line", "code", "told"),
    [
        ("day iberia --block peak", 2, "peak=17-40"),
        ("day iberia --block a=1 --block a=2", 2, "a is given twice"),
        ("day iberia --spread peak,base", 2, "'peak', but the blocks are base"),
        ("day nowhere", 3, "no group nowhere"),
        ("fit nowhere", 3, "no market nowhere"),
        ("price iberia", 3, "`moran day iberia`, or name a period's market, such as iberia-1"),
        ("band groups/iberia", 2, "`moran day iberia`"),
        ("outlook iberia", 3, "`moran day iberia`"),
        ("markets update iberia --holidays ES", 3, "`moran groups update iberia`"),
        ("push groups/iberia any.csv", 2, "add --each-period"),
        ("groups update iberia --days-off 2024-02-02..2024-01-01", 2, "write it as DATES"),
        ("groups delete iberia", 2, "its 24 markets"),
        ("backtest iberia --from 2024-10-26 --to 2024-10-26 --buy 1@1", 2, "is a group"),
        ("backtest iberia-1 --from 2024-10-26 --to 2024-10-26 --keep-scenarios", 2, "is a market"),
    ],
)
def test_a_mistake_is_named(run, iberia, line, code, told):
    assert told in run(line, code).stderr


def test_a_market_keeps_a_name_that_a_group_has_too(run, pushed):
    def owner(name):
        return run(f"fit {name} {QUICK}").stdout.split("/")[0]

    assert owner(pushed) == "groups"
    assert f"as groups/{pushed}" in run(f"push {pushed} periods.csv --period 1").stderr
    assert (owner(pushed), owner(f"groups/{pushed}")) == ("markets", "groups")
    of_group = answer(run(f"posterior groups/{pushed} --json"))["name"]
    run(f"posterior {pushed} --fit {of_group}", 2)
    assert rows(run(f"jobs groups/{pushed} --csv"))[0]["name"] == of_group
    assert of_group in run("jobs").stdout.split()


def test_a_token_for_the_group_alone_finds_it(run, tmp_path):
    toy_market.write(tmp_path / "periods.csv", toy_market.periods())
    (tmp_path / "token").write_text("token-of-one-desk-only")
    tokens = {"MORAN_TOKENS": "token-of-one-desk-only write groups/desk"}
    with serve(tmp_path / "moran.db", "--workers", "0", env=tokens) as server:
        reach = shlex.join(["--server", server.address, "--token-file", "token"])
        run(f"history desk {reach}", 3)
        run(f"push desk periods.csv --each-period {reach}")
        assert "desk: 3 days" in run(f"history desk {reach}").stdout
        run(f"history other {reach}", 6)


def test_two_feeds_push_their_own_periods_with_their_own_tokens(run, tmp_path):
    tokens = ";".join(f"token-of-the-feed-{n} write desk-{n}" for n in (1, 2))
    with serve(tmp_path / "moran.db", "--workers", "0", env={"MORAN_TOKENS": tokens}) as server:

        def push(holder, period, code=0):
            (tmp_path / "token").write_text(f"token-of-the-feed-{holder}")
            bids = f"date,period,side,price,quantity\n2024-08-03,{period},sell,1,1\n"
            reach = f"--server {server.address} --token-file token"
            return run(f"push desk - --each-period --json {reach}", code, input=bids)

        assert answer(push(1, 1))["desk-1"]["addedCount"] == 1
        second = push(2, 2)
        assert answer(second)["desk-2"]["addedCount"] == 1
        assert "each period was pushed on its own" in second.stderr
        assert answer(second)["desk-2"]["notices"][-1]["code"] == "pushed_apart"
        assert "does not cover the market desk-1" in push(2, 1, 6).stderr


@pytest.mark.parametrize(("kind", "flag"), [("markets", "--period 1"), ("groups", "--each-period")])
def test_a_closed_holiday_is_no_gap(run, name, kind, flag):
    run(f"{kind} create {name} --holidays DE --closed-on-holidays --closed-days 2024-12-24")
    rows = "".join(f"2024-12-{day},1,sell,1,1\n" for day in (22, 28))
    said = run(f"push {name} - {flag}", input=f"date,period,side,price,quantity\n{rows}").stdout
    assert "gaps     2 days: 2024-12-23, 2024-12-27\n" in said


def test_groups_adopt_markets_and_fold_them_for_people(run, pushed):
    run(f"groups delete {pushed} --keep-markets --yes")
    assert f"{pushed}-1" in run("markets").stdout.split()
    (made,) = rows(run(f"groups create {pushed} --timezone Asia/Tokyo --csv"))
    assert (made["periods"], made["days"], made["time_zone"]) == ("2", "20", "Asia/Tokyo")
    shown = run("markets").stdout
    assert (f"groups/{pushed} (2 markets)" in shown, f"{pushed}-1" in shown.split()) == (
        True,
        False,
    )
    assert f"{pushed}-1" in [row["market"] for row in rows(run("markets --csv"))]
    run(f"groups update {pushed} --holidays JP --closed-days 2024-12-30..2025-01-01,2025-05-01")
    assert len(answer(run(f"markets {pushed}-2 --json"))["closedDays"]) == 4
    assert answer(run(f"groups update {pushed} --unset timezone --json"))["timeZone"] == ""
    run(f"groups delete {pushed} --keep-markets --yes")
    run(f"groups create {pushed} --market peak={pushed}-2")
    run(f"groups delete {pushed} --yes")
    run(f"markets {pushed}-1")
    run(f"markets {pushed}-2", 3)


def test_a_groups_history_is_shown_exported_and_deleted(run, pushed):
    prices = [float(rows(run(f"clear periods.csv --period {n}"))[-1]["price"]) for n in (1, 2)]
    shown = run(f"history {pushed}").stdout.splitlines()
    assert shown[0] == f"{pushed}: 20 days; 14 of them follow"
    assert list(map(float, shown[-1].split()[5:7])) == sorted(prices)
    exported = run(f"history {pushed} --csv").stdout
    assert float(rows(run("clear - --period 2", input=exported))[-1]["price"]) == prices[1]
    deleted = run(f"history delete {pushed} --from 2024-08-03 --to 2024-08-03 --yes")
    assert deleted.stdout == "Deleted 4 curves.\n"


def test_covariates_go_to_the_whole_group_or_by_period(run, pushed, tmp_path):
    toy_market.write(tmp_path / "wind.csv", toy_market.load_by_period(3, count=2))
    heat = "date,heat\n2024-08-03,30\n"
    assert "6 days, 2024-08-01 to 2024-08-06, for 2 periods" in (
        run(f"covariates push {pushed} wind.csv").stdout
    )
    run(f"covariates push {pushed} -", input=heat)
    run(f"covariates push {pushed} - --period 2 --first-jump supply", input=heat)
    listed = [line.split() for line in run(f"covariates {pushed}").stdout.splitlines()[1:]]
    assert [(row[0], row[-1]) for row in listed] == [
        ("heat", "all"),
        ("wind", "2"),
        ("supply", "1"),
    ]
    assert "Deleted 12 values" in run(f"covariates delete {pushed} wind --yes").stdout
    twice = "date,period,wind\n2024-08-03,1,5\n2024-08-03,01,6\n"
    refused = run(f"covariates push {pushed} -", 2, input=twice).stderr
    assert "line 3: wind '6' is a second value for period 1 of 2024-08-03" in refused
    otherwise = "date,period,wind\n2024-08-03,01,5\n"
    refused = run(f"covariates push {pushed} wind.csv -", 2, input=otherwise).stderr
    assert "and 5 for period 1 of 2024-08-03" in refused


def test_a_backtest_keeps_its_scenarios_for_later(run, pushed, tmp_path):
    line = f"backtest {pushed} --from 2024-08-02 --to 2024-08-03 --horizons 1 --draws 20 {QUICK}"
    assert "--keep-scenarios" in run(f"{line} --no-wait --scenarios out.csv", 2).stderr
    job = run(f"{line} --no-wait --keep-scenarios").stdout.strip()
    shown = run(f"jobs wait {job} --scenarios out.csv --plot out.png").stdout
    assert len(pd.read_csv(tmp_path / "out.csv")) == 2 * 20 * 2
    model = [row for row in rows(run(f"jobs show {job} --csv")) if row["forecaster"] == "model"]
    parts = ["all_periods", "mean", "spread", "variogram", "period1", "period2"]
    assert [row["part"] + row["period"] for row in model] == parts
    _, _, of_day = (row.split() for row in shown.splitlines() if row.startswith("model"))
    figures = [model[1]["price_crps"], model[2]["price_crps"], model[3]["variogram"]]
    assert list(map(float, of_day[1::2])) == pytest.approx(list(map(float, figures)), abs=0.006)
    second = next(row.split() for row in shown.splitlines() if row.startswith("2 "))
    assert float(second[3]) == pytest.approx(float(model[5]["price_crps"]), abs=0.006)


@pytest.mark.parametrize(("days", "code"), [(9, 4), (10, 0)])
def test_a_push_advises_a_fit_just_when_one_can_succeed(run, name, tmp_path, days, code):
    toy_market.write(tmp_path / "periods.csv", toy_market.periods(days))
    advice = run(f"push {name} periods.csv --each-period").stdout.splitlines()[-1]
    assert advice.startswith("Next: `moran fit") == (code == 0)
    run(f"fit {name} {QUICK}", code)


def test_after_a_change_of_periods_the_history_says_where_the_earlier_days_are(run, pushed):
    run(f"groups update {pushed} --period-minutes 720")
    assert "Earlier days" not in run(f"history {pushed}").stdout
    run(f"groups update {pushed} --period-minutes 360")
    assert f"longer periods, such as {pushed}-1." in run(f"history {pushed}").stdout


def test_closing_on_holidays_without_any_says_so(run, pushed):
    assert "no holiday is closed" in run(f"groups update {pushed} --closed-on-holidays").stdout
    assert "DE, with no auction" in run(f"groups update {pushed} --holidays DE").stdout
