"""Books and plans through the client and the command line, on both databases."""

import asyncio
import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

import moran
from moran.files import Book
from moran.v1 import planning_pb2
from support import toy_market
from support.rpc import DEMAND, made_up, made_up_periods, refused
from support.servers import wait_until

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")
once = pytest.mark.parametrize("shared_server", ["sqlite"], indirect=True)

ORDERS = [("2", "buy", 500, 16.0), ("4", "sell", 300, 12.0), ("2", "sell", 200, 18.0)]
STORE = moran.Storage(500, 3000, 0.9)


def test_a_book_agrees_with_each_periods_own_what_if(client, group):
    found = group.forecast(draws=200).book(ORDERS, level=0.8, quantiles=[0.3])
    alone = client.market(f"{group.id}-2").forecast(draws=200)
    what_if = alone.price(buy=[(500, 16)], sell=[(200, 18)], level=0.8, quantiles=[0.3])
    period, fills = found.periods["2"], found.fills
    assert (period.price.upper, period.price.quantiles) == (what_if.upper, what_if.quantiles)
    assert (period.without_bids, period.shift) == (what_if.without_bids, what_if.shift)
    for name in ("probability", "full_probability", "expected_quantity"):
        assert fills[name][::2] == pytest.approx([getattr(one, name) for one in what_if.fills])
    assert found.bought.mean == pytest.approx(6 * fills["expected_quantity"][0])
    assert alone.book(ORDERS[::2], level=0.8, quantiles=[0.3]).periods[""].shift == period.shift


@once
def test_cash_is_in_the_markets_currency_and_its_risk_at_the_level_asked(market):
    tomorrow = market.forecast(draws=200)
    found = tomorrow.book([("buy", 10, 999)], risk_level=0.5)
    price = tomorrow.price(buy=[(10, 999)])
    assert (found.energy_unit, found.cash_unit, found.units_settled) == ("MWh", "JPY", True)
    assert (found.energy.mean, found.cash.mean) == (5, pytest.approx(-5000 * price.mean))
    assert found.cash.value_at_risk == pytest.approx(5000 * price.median, rel=0.02)
    assert found.cash.expected_shortfall > found.cash.value_at_risk


@once
def test_units_that_leave_the_amount_open_warn_in_this_answer_alone(client, fitted_group):
    tomorrow = client.group(fitted_group).forecast(draws=50)
    with pytest.warns(moran.MoranWarning, match="there is no quantity unit"):
        found = tomorrow.book([("1", "buy", 1, 50)])
    assert (found.units_settled, found.cash_unit) == (False, "EUR * quantity * h")
    of_the_book = set(found.basis.notices) - set(tomorrow.prices().basis.notices)
    assert {one.code for one in of_the_book} == {"cash_not_money", "impact_of_curves_alone"}


@once
def test_a_book_takes_twenty_bids_for_each_of_a_hundred_periods(api, client):
    name = api.new_group(made_up_periods(100, 10, steps=4))
    api.fit(name)
    book = [(label, "buy", 1, 30 + step) for label in range(1, 101) for step in range(20)]
    fills = client.group(name).forecast(draws=20).book(book).fills
    assert (np.diff(fills["probability"].reshape(100, 20)) >= 0).all()


@once
def test_a_period_may_be_named_by_its_start(group):
    assert group.forecast(draws=200).book([("18:00", "buy", 1, 9)]).book.periods == ("4",)


@once
@pytest.mark.parametrize(
    ("book", "field", "saying"),
    [
        ([(1, "buy", 1, 5), (5, "buy", 1, 5)], "book.periods[1]", "4 periods from 1 to 4"),
        ([("buy", 1, 5)], "book.periods[0]", "is missing"),
        ([(1, "buy", 1, 5), (1, "sell", 1, -7.25)], "book.prices[1]", "beyond the market's"),
        ([("2024-08-05", 1, "buy", 1, 5)], "book.dates[0]", "the day forecast is 2024-08-04"),
        ([(1, "buy", 1, 5)] * 201, "book", "--max-bids"),
        ([("H1", "buy", 1, 5)], "book.period_minutes", "the periods last 360"),
        (Book((), ("1",), ("buy",), (5,), (0,)), "book.quantities[0]", "above zero"),
        (Book((), ("1",), ("buy",), (np.nan,), (1,)), "book.prices[0]", "finite"),
        (Book((), ("1",), ("buy",), (5, 6), (1, 1)), "book.sides", "there are 2 prices"),
        (Book(price_unit="JPY/MWh"), "book.price_unit", "the curves have 'JPY/kWh'"),
        (Book(quantity_unit="MWh"), "book.quantity_unit", "the curves have 'MW'"),
    ],
)
def test_a_faulty_book_is_refused_by_its_field(group, book, field, saying):
    with pytest.raises(moran.MoranError, match=saying) as raised:
        group.forecast(draws=200).book(book)
    assert raised.value.metadata["field"] == field


@once
@pytest.mark.parametrize(
    ("asset", "field", "saying"),
    [
        (moran.Storage(1, 4, 85), "plan.storage", "efficiency must be above 0"),
        (moran.Storage(1, 100, 0.9, final_charge=100), "plan.storage", "cannot be reached"),
        (moran.FlexibleVolume("buy", 99, {"1-2": (0, 1)}), "plan.volume", "add up to 12 MWh"),
        (moran.FlexibleVolume("buy", 9, {"1": (2, 1)}), "plan.volume.limits[0]", "below minimum"),
        (moran.FlexibleVolume("buy", 9, {"9": (0, 1)}), "plan.volume", "'9' is no period"),
    ],
)
def test_an_impossible_plan_is_refused_by_its_field(group, asset, field, saying):
    with pytest.raises(moran.InvalidArgumentError, match=saying) as raised:
        group.forecast(draws=200).plan(asset)
    assert raised.value.metadata["field"] == field


@once
def test_a_book_needs_both_sides_curves(api):
    name = api.new_market(made_up(12, sides=[DEMAND]))
    api.fit(name)
    with refused("FAILED_PRECONDITION", "INSUFFICIENT_DATA"):
        api.plannings.ForecastBook(planning_pb2.ForecastBookRequest(query={"market": name}))


@once
def test_every_flag_of_a_plan_reaches_it(run, group):
    def planned(flags):
        return json.loads(run(f"plan {group.id} --draws 200 --json {flags}").stdout)

    store = planned("--storage 500,3000,0.9 --start-charge 600 --final-charge 900 --cycle-cost 70")
    assert store["charges"][-1] == 900
    assert store["charges"][0] == pytest.approx(
        600 + 6 * min(store["quantities"][0], 0.9 * store["quantities"][0])
    )
    cash, auction = (one["cash"]["distribution"]["mean"] for one in (store, store["outcome"]))
    assert auction - cash == pytest.approx(70 * store["cycles"])
    volume = planned("--sell 900 --within all=..60 --within 4=20..30 --outside-price 11")
    assert set(volume["outcome"]["bids"]["prices"]) == {11}
    assert -30 <= volume["quantities"][3] <= -20
    assert min(volume["quantities"]) == -60
    bold, careful = (
        planned(f"--storage 500,3000,0.9 --caution {weight} --risk-level 0.9") for weight in (0, 1)
    )
    assert careful["riskLevel"] == 0.9
    assert careful["cash"]["expectedShortfall"] < bold["cash"]["expectedShortfall"]


@once
@pytest.mark.parametrize(
    ("command", "flags", "has_orders"),
    [
        ("day", "--storage 333.3,1234.5,0.87", True),
        ("day", "--buy 1000 --outside-price 14.123456789", True),
        ("day", "--storage 500,3000,0.01", False),
        ("price", "--buy 777.7 --outside-price 15", True),
    ],
)
def test_a_plans_book_reads_back_to_the_same_figures(
    run, group, market, command, flags, has_orders
):
    asked = f"{group.id if command == 'day' else market.id} --draws 200 --json"
    plan = json.loads(run(f"plan {asked} {flags} --book book.csv").stdout)
    header, *rows = Path("book.csv").read_text().splitlines()
    assert header.startswith("date,")
    assert {row[:10] for row in rows} == ({"2024-08-04"} if has_orders else set())
    answer = json.loads(run(f"{command} {asked} --bids book.csv").stdout)
    assert answer.pop("book")["outcome"] == plan["outcome"]
    assert answer == json.loads(run(f"{command} {asked}").stdout)


@once
def test_books_and_plans_have_tables_csv_and_pictures(run, group, market):
    Path("day.csv").write_text("period;side;price;quantity\n2;buy;16,5;500\n")
    Path("one.csv").write_text("side,price,quantity\nsell,14,200\nbuy,999,5\n")
    for line, saying, periods in (
        (f"day {group.id} --bids day.csv --block a=1-2", "Without the book:", 4),
        (f"price {market.id} --bids one.csv --risk-level 0.9", "Expected shortfall at 90%", 1),
        (f"plan {group.id} --storage 500,3000,0.9", "Cycles:", 4),
        (f"plan {market.id} --buy 500 --outside-price 15", "Traded outside", 1),
    ):
        said = run(f"{line} --draws 200 --plot out.svg").stdout
        assert saying in said
        assert "could be better" not in said
        assert "The day's cash (JPY)" in Path("out.svg").read_text()
        Path("out.svg").unlink()
        rows = list(csv.DictReader(io.StringIO(run(f"{line} --draws 200 --csv").stdout)))
        assert [row["kind"] for row in rows[-periods - 2 :]] == [
            "bid",
            *["period"] * periods,
            "day",
        ]
        assert float(rows[-1]["cash_expected_shortfall"]) >= float(rows[-1]["cash_value_at_risk"])


@once
@pytest.mark.parametrize(
    ("line", "code", "saying"),
    [
        ("day {market} --bids book.csv", 3, "use `moran price {market} --bids FILE`"),
        ("price {market} --bids book.csv", 2, "this market has no periods"),
        ("price {market} --bids book.csv --buy 1@2", 2, "put all orders in the book"),
        ("day {group} --risk-level 0.9", 2, "give --bids"),
        ("day {group} --date 2024-08-04", 2, "--date says how to read the file"),
        ("day {group} --bids book.csv --decimal comma", 2, "not a number with --decimal comma"),
        ("day {group} --own-bids book.csv", 2, "your past bids have no dates"),
        ("plan {group}", 2, "say what to plan for"),
        ("plan {group} --buy 1 --sell 1", 2, "plan for one of"),
        ("plan {group} --buy 1 --cycle-cost 0", 2, "--cycle-cost needs --storage"),
        ("plan {group} --storage 1,1,1 --within 1", 2, "--within needs --buy"),
        ("plan {group} --buy 1 --within 1=5", 2, "PERIODS[=MIN..MAX]"),
        ("plan {market} --storage 1,4,0.9", 2, "plan it on a group"),
        ("backtest {group} {days} --plans out.csv", 2, "need --storage"),
        ("backtest {group} {days} --caution 0.5", 2, "--caution needs"),
        ("backtest {market} {days} --storage 1,4,0.9", 2, "--storage: a store trades"),
        ("backtest {market} {days} --buy 5 --buy 5@2", 2, "either bids or a plan"),
    ],
)
def test_a_wrong_command_says_what_to_do(run, group, market, line, code, saying):
    toy_market.write(Path("book.csv"), toy_market.BOOK)
    words = {"market": market.id, "group": group.id, "days": "--from 2024-08-03 --to 2024-08-03"}
    assert saying.format(**words) in run(line.format(**words), code).stderr


@once
def test_asyncio_gives_the_same_answers(shared_server, group):
    async def ask():
        async with moran.AsyncClient(shared_server.address, tls=False) as client:
            tomorrow = client.group(group.id).forecast(draws=200)
            return await asyncio.gather(tomorrow.book(ORDERS), tomorrow.plan(STORE))

    book, plan = asyncio.run(ask())
    tomorrow = group.forecast(draws=200)
    assert book.message == tomorrow.book(ORDERS).message
    assert plan.message == tomorrow.plan(STORE).message


@once
def test_no_book_plan_or_past_bid_is_logged(shared_server, group):
    size, price = 77.7131, 13.9713
    own = [("2024-08-03", 1, "buy", size, price)]
    tomorrow = group.forecast(draws=50, own_bids=own)
    tomorrow.book([(1, "buy", size, price)])
    tomorrow.plan(moran.FlexibleVolume("buy", size, outside_price=price))
    with pytest.raises(moran.InvalidArgumentError, match=str(size)):
        tomorrow.plan(moran.FlexibleVolume("buy", size, {"1": (0, 1)}))
    plan = moran.Storage(size, size, 0.9, cycle_cost=price)
    job = group.backtest("2024-08-03", "2024-08-03", draws=20, plan=plan, own_bids=own, samples=40)
    job.wait().plans()
    wait_until(lambda: "ListBacktestPlans" in shared_server.log)
    assert "ForecastBook" in shared_server.log
    assert [secret for secret in (size, price) if str(secret) in shared_server.log] == []
