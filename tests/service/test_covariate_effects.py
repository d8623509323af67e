"""What covariates do, as a desk asks for it, on both databases."""

import csv
import io
import json

import numpy as np
import pytest

import moran
from moran.v1 import effect_pb2
from support import toy_market
from support.commands import client, run
from support.desk import new_name
from support.rpc import QUICK, Api, all_pages, day, made_up_periods, member, refused
from support.servers import serve

__all__ = ["client", "run"]

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


def weather():
    columns = toy_market.weather()
    dates = columns.pop("date")
    return {name: dict(zip(dates, values, strict=True)) for name, values in columns.items()}


def fitted_with_weather(handle, bids, **request):
    handle.push(toy_market.with_weather(bids), price_unit="EUR/MWh", quantity_unit="MW")
    handle.set_covariates(weather())
    handle.fit(**QUICK, **request).wait()
    return handle


@pytest.fixture
def market(client):
    return fitted_with_weather(client.market(new_name()), toy_market.bids())


@pytest.fixture
def group(client):
    group = client.group(new_name())
    group.create(period_minutes=180)
    return fitted_with_weather(group, toy_market.whole_days(25, count=8))


def test_cold_and_heat_raise_demand_and_the_price(market):
    answer = market.covariate_effects()
    assert (answer.fit, answer.origin) == (market.info().serving_fit, toy_market.LAST_DAY)
    rain, temperature = answer.effects
    assert (rain.covariate, temperature.covariate, rain.period) == ("rain", "temperature", "")
    assert temperature.price[temperature.values == temperature.reference] == pytest.approx(0)
    assert (temperature.price_lower <= temperature.price + 1e-9).all()
    assert (temperature.price <= temperature.price_upper + 1e-9).all()
    for end in (0, -1):
        assert temperature.price[end] > 1
        assert temperature.demand[end] > 3 * abs(temperature.supply[end])
        assert temperature.price[end] > 3 * abs(rain.price).max()


def test_a_fit_that_saw_later_data_is_refused(market):
    earlier, serving = toy_market.day(-30), market.info().serving_fit
    for named in (None, serving):
        with pytest.raises(moran.FailedPreconditionError) as raised:
            market.covariate_effects(as_of=earlier, fit=named)
        assert raised.value.reason == "FIT_SAW_LATER_DATA"
    fit = market.fit(as_of=earlier, **QUICK).wait()
    then = market.covariate_effects(as_of=earlier)
    assert (then.fit, then.origin) == (fit.name, earlier)
    assert market.covariate_effects(fit=fit).origin == toy_market.LAST_DAY
    market.delete_curves(toy_market.day(-29), toy_market.LAST_DAY)
    assert market.covariate_effects(fit=fit).to_dict() == then.to_dict()
    with pytest.raises(moran.InvalidArgumentError, match="must be one of"):
        market.covariate_effects(fit="markets/other/fitJobs/1")


def test_covariates_that_came_or_went_after_the_fit_are_named(client, market, fitted):
    market.covariate_effects()
    gone = dict.fromkeys(weather()["rain"])
    market.set_covariates({"rain": gone, "sun": {toy_market.LAST_DAY: 1}})
    answer = market.covariate_effects()
    assert [effect.covariate for effect in answer.effects] == ["temperature"]
    assert "older than the covariate sun" in answer.warnings[-2]
    assert "rain is left out" in answer.warnings[-1]
    market.set_covariates({"temperature": gone})
    for handle, reason in (
        (market, "MISSING_KNOWN_VALUE"),
        (client.market(fitted), "NO_COVARIATES"),
    ):
        with pytest.raises(moran.FailedPreconditionError) as raised:
            handle.covariate_effects()
        assert raised.value.reason == reason


def test_a_group_has_them_by_period_and_a_member_its_own(api, client, group):
    answer = group.covariate_effects()
    assert [(one.covariate, one.period) for one in answer.effects] == [
        (name, str(label)) for name in ("rain", "temperature") for label in range(1, 9)
    ]
    request = effect_pb2.ListCovariateEffectsRequest(market=group.name, page_size=5)
    paged = all_pages(api.effects.ListCovariateEffects, request, "effects")
    assert paged == list(answer.message.effects)
    third = client.market(f"{group.id}-3")
    own = third.covariate_effects()
    assert own.fit == third.info().serving_fit
    for alone, shared in zip(own.effects, answer.effects[2::8], strict=True):
        assert alone.period == ""
        np.testing.assert_array_equal(alone.price, shared.price)
    third.push(toy_market.bids(1, toy_market.day(1)))
    assert third.covariate_effects().origin == toy_market.day(1)


def test_the_command_prints_and_draws_a_markets(run, market):
    text = run(f"covariates effects {market.id} --plot effects.png").stdout
    assert all(word in text for word in ("temperature", "95% low", "EUR/MWh", "Supply", "MW"))
    rows = list(csv.DictReader(io.StringIO(run(f"covariates effects {market.id} --csv").stdout)))
    effects = json.loads(run(f"covariates effects {market.id} --json").stdout)["effects"]
    assert [float(row["price"]) for row in rows] == [p for one in effects for p in one["price"]]
    figure = market.covariate_effects().plot()
    assert [axes.get_xlabel() for axes in figure.axes] == ["rain", "temperature"]


def test_the_command_shows_a_few_periods_of_a_group(run, client, group):
    group.set_covariates(toy_market.load_by_period(25, count=8))
    group.fit(**QUICK).wait()
    text = run(f"covariates effects {group.id} --plot effects.png").stdout
    shown = ["03:00", "06:00", "12:00", "18:00"]
    headings = [line.split() for line in text.splitlines() if "12:00" in line]
    assert headings[:2] == [["rain", *shown], ["temperature", *shown]]
    assert headings[2] == [word for start in shown for word in ("wind", start)]
    rows = csv.DictReader(io.StringIO(run(f"covariates effects {group.id} --csv").stdout))
    assert len({row["period"] for row in rows}) == 8
    assert not client.market(f"{group.id}-1").covariate_effects().warnings


def test_a_market_with_one_side_has_only_its_quantities(client, run):
    bids = toy_market.bids(30)
    demand = toy_market.rows_where(bids, bids["side"] == "demand")
    market = fitted_with_weather(client.market(new_name()), demand)
    effect = market.covariate_effects().effects[1]
    assert (effect.price, effect.supply, len(effect.demand)) == (None, None, len(effect.values))
    text = run(f"covariates effects {market.id} --plot effects.png").stdout
    assert "Demand" in text
    assert "Price" not in text


def test_a_read_token_reaches_those_of_its_own_markets(location):
    tokens = f"{'w' * 16} write;{'r' * 16} read g-1"
    with (
        serve(location, env={"MORAN_TOKENS": tokens}) as server,
        Api(server.address, token="w" * 16) as writer,
        Api(server.address, token="r" * 16) as reader,
    ):
        writer.upload_group("groups/g", made_up_periods(2, 15))
        values = [{"date": day(i), "covariate": "load", "value": i % 5} for i in range(15)]
        writer.set_known("groups/g", values)
        writer.fit("groups/g")
        ask, request = reader.effects.ListCovariateEffects, effect_pb2.ListCovariateEffectsRequest
        assert len(ask(request(market=member("groups/g", 1))).effects) == 1
        for name in ("groups/g", member("groups/g", 2)):
            with refused("PERMISSION_DENIED", "MARKET_NOT_ALLOWED"):
                ask(request(market=name))
