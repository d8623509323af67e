import csv
import io
import json

import pytest
from google.protobuf import json_format

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")

QUESTIONS = {
    "forecast power --estimate nearest-draw": lambda day: day.curves("nearest_draw"),
    "band power --level 0.8 --simultaneous": lambda day: day.band(0.8, simultaneous=True),
    "price power --buy 500@20 --buy 1@0 --sell 90@5 --level 0.8 --quantiles 0.1": lambda day: (
        day.price(buy=[(500, 20), (1, 0)], sell=[(90, 5)], level=0.8, quantiles=[0.1])
    ),
    "impact power sell --quantities 0,700": lambda day: day.impact("sell", [0, 700]),
    "max-quantity power buy --limit 20 --probability 0.7": lambda day: day.max_quantity(
        "buy", 20, probability=0.7
    ),
}


@pytest.mark.parametrize("line", QUESTIONS, ids=lambda line: line.split()[0])
def test_each_form_holds_the_clients_answer(run, power, line):
    answer = QUESTIONS[line](power.forecast(3, draws=200, seed=5))
    line += " --horizon 3 --draws 200 --seed 5"
    printed = json_format.Parse(run(f"{line} --json").stdout, type(answer.message)())
    assert printed == answer.message
    expected = io.StringIO()
    answer.to_csv(expected)
    assert run(f"{line} --csv").stdout == expected.getvalue()
    readable = run(line).stdout
    assert all(part in readable for part in ("Tue 2024-08-06", "JPY/kWh", "MW"))
    assert len(readable.splitlines()) < 35


def test_the_price_table_shows_the_bids_effect(run, power):
    price = power.forecast().price(buy=[(2000, 999)])
    lines = [line.split() for line in run("price power --buy 2000@999").stdout.splitlines()]
    figures = [f"{value:.2f}" for value in (price.median, price.mean, price.lower, price.upper)]
    assert ["Price", "with", "your", "bids", "JPY/kWh", *figures] in lines
    assert ["buy", "2,000", "999", "100%", "100%", "2,000"] in lines


def test_json_shows_a_price_of_zero_and_leaves_out_none(run, fitted):
    fitted("zero"), fitted("apart")
    zero = json.loads(run("price zero --horizon 1 --json").stdout)
    assert [zero["price"][name] for name in ("mean", "median", "lower", "upper")] == [0] * 4
    assert zero["noTradeProbability"] == 0
    apart = json.loads(run("price apart --json").stdout)
    assert "median" not in apart.get("price", {})
    assert "Chance of no trade: 100%" in run("price apart").stdout


@pytest.mark.parametrize("market", ["zero", "apart"])
@pytest.mark.parametrize(
    "line",
    ["forecast {}", "band {}", "outlook {}", "impact {} buy", "max-quantity {} sell --limit 0"],
)
def test_odd_markets_give_tables(run, fitted, market, line):
    printed = run(line.format(fitted(market).id)).stdout
    assert "2024-08-04" in printed
    assert not {"nan", "None", "inf"} & set(printed.split())


def test_an_outlook_answers_what_it_can_and_fails_for_the_rest(run, power):
    result = run("outlook power nowhere --horizons 1-2,8 --csv", 3)
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [row["target"] for row in rows] == ["2024-08-04", "2024-08-05", "2024-08-11", "", "", ""]
    assert result.stderr.count("Error: nowhere") == 1


def test_warnings_go_once_to_standard_error(run, fitted):
    warning, *_ = fitted("short").forecast().price().basis.warnings
    result = run("price short --json --plot short.png")
    assert result.stderr.count(f"Warning: {warning}") == 1
    assert warning in json.loads(result.stdout)["basis"]["warnings"]


@pytest.mark.parametrize(
    "line",
    ["forecast power", "band power", "outlook power", "impact power buy", "posterior power"],
)
def test_plot_draws_a_picture(run, power, tmp_path, line):
    run(f"{line} --plot out.png")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_a_bid_that_makes_the_trade_shows_the_risk_without_it(run, fitted):
    fitted("apart")
    assert "no trade: 0%, or 100% without your bids" in run("price apart --buy 1@9").stdout


def test_the_posterior_of_another_markets_fit_is_refused(run, fitted, power):
    other = fitted("apart").info().serving_fit
    assert "not a fit of power" in run(f"posterior power --fit {other}", 2).stderr
