"""Forecasts beyond a covariate's last day, on both databases."""

import json

import pytest

import moran
from support import toy_market
from support.commands import client, run
from support.desk import new_name
from support.rpc import QUICK, Api, day, made_up, made_up_periods
from support.servers import serve

__all__ = ["client", "run"]

SKIP = {"skip_missing_covariates": True}
SKIPPED = "'load' has no value for the target 2024-08-05, so the forecast does without it"

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


def with_load_until_tomorrow(handle, bids):
    handle.push(bids)
    handle.set_covariates({"load": dict(zip(*toy_market.load(1).values(), strict=True))})
    handle.fit(**QUICK).wait()
    return handle


@pytest.fixture
def market(client):
    return with_load_until_tomorrow(client.market(new_name()), toy_market.bids(20))


@pytest.fixture
def group(client):
    return with_load_until_tomorrow(client.group(new_name()), toy_market.whole_days(20, count=3))


def test_only_a_call_that_allows_it_is_answered_without_a_covariate(client, market, group):
    member, ahead = client.market(f"{group.id}-2"), client.market(f"{group.id}-3")

    def check(handle, question, horizon=2):
        def ask(horizon, **allowed):
            return getattr(handle.forecast(horizon, draws=100, **allowed), question)()

        assert any(SKIPPED in warning for warning in ask(horizon, **SKIP).basis.warnings)
        with pytest.raises(moran.FailedPreconditionError, match="skip_missing_covariates"):
            ask(horizon)  # though the other answer is cached by now
        if horizon > 1:
            assert ask(1, **SKIP) == ask(1)

    check(market, "price")
    check(group, "prices")
    check(member, "price")
    ahead.push(toy_market.bids(1, toy_market.day(1)))  # it is then forecast alone
    check(ahead, "price", horizon=1)


def test_a_value_that_comes_later_is_used(market):
    forecast = market.forecast(2, draws=100, **SKIP)
    without = forecast.price()
    market.set_covariates({"load": {toy_market.day(2): 41_000}})
    assert forecast.price() == market.forecast(2, draws=100).price()
    assert forecast.price().basis.data_digest != without.basis.data_digest


def test_every_forecast_command_takes_the_flag(run, market, group):
    for line in (
        f"forecast {market.id} --horizon 2",
        f"band {market.id} --horizon 2",
        f"price {market.id} --horizon 2 --plot price.png",
        f"impact {market.id} buy --horizon 2",
        f"max-quantity {market.id} buy --limit 20 --horizon 2",
        f"outlook {market.id} --horizons 1-2 --plot outlook.png",
        f"day {group.id} --horizon 2 --scenarios day.csv",
    ):
        answer = run(f"{line} --draws 100 --json --skip-missing-covariates")
        assert SKIPPED in answer.stderr
        assert SKIPPED in json.dumps(json.loads(answer.stdout))
        assert "--skip-missing-covariates" in run(f"{line} --draws 100", code=4).stderr


def test_live_scoring_leaves_out_a_day_that_lacks_a_covariate(location):
    load = [{"date": day(index), "covariate": "load", "value": index % 5} for index in range(15)]
    with serve(location) as server, Api(server.address) as api:
        market, group = api.new_market(made_up(15)), api.new_group(made_up_periods(2, 15))
        for name in (market, group):
            api.set_known(name, load)
            api.fit(name)
        api.upload(market, made_up([15]))
        server.wait_for("day_not_scored")
        api.upload_group(group, made_up_periods(2, [15]))
        server.wait_for("day_not_scored", 2)
        assert all("'load' has no value" in one["cause"] for one in server.events("day_not_scored"))
