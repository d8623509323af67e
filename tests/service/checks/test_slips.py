"""Slips in the data, as a desk meets them, on both databases."""

import json

import numpy as np
import pytest

import moran
from support import toy_market
from support.desk import new_name
from support.dirty_data import about, crossings, new_day, price, warned
from support.servers import wait_until
from support.toy_market import day

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


def test_a_slip_is_named_by_the_push_the_answer_and_the_metric_until_it_is_mended(
    shared_server, market
):
    def metric():
        return shared_server.metric("moran_market_suspect_days", market=market.id)

    assert metric() == 0
    with warned(f"{day(1)} looks wrong: its quantities are about 1,000 times"):
        upload = market.push(new_day(quantity=1000), request_id="first")
    assert [(one.date, one.cause) for one in upload.suspects] == [(day(1), "quantity_scale")]
    assert market.push(new_day(quantity=1000), request_id="first").suspects == upload.suspects
    assert market.suspects() == upload.suspects
    assert market.history(day(1))[0].cumulative.max() > 1e7
    dirty = price(market)
    assert dirty.basis.warnings[0] == upload.suspects[0].description
    assert about(price(market, as_of=day(0)).basis, "looks wrong") == []
    assert metric() == 1

    assert market.push(new_day(2, seed=6)).suspects == ()
    assert about(price(market).basis, f"{day(1)} looks wrong")
    assert market.push(new_day()).suspects == ()
    mended = price(market, as_of=day(1))
    assert (mended.median, about(mended.basis, "looks wrong")) == (pytest.approx(dirty.median), [])
    assert metric() == 0


def test_strict_stores_nothing_that_looks_wrong(market):
    market.set_covariates(toy_market.load(ahead=0))
    before = market.info().data_version
    for refused, cause in (
        (lambda: market.push(new_day(price=100), strict=True), "price_scale"),
        (lambda: market.push(new_day(366), strict=True), "far_date"),
        (lambda: market.set_covariates({"load": {day(1): 0}}, strict=True), "wild_covariate"),
        (lambda: market.set_first_jumps("supply", {day(1): 2e7}, strict=True), "wild_first_jump"),
        (lambda: market.set_published_prices({day(0): 1e5}, strict=True), "wild_published_price"),
    ):
        with pytest.raises(moran.FailedPreconditionError, match="nothing was stored") as error:
            refused()
        assert (error.value.reason, error.value.metadata["cause"]) == ("LOOKS_WRONG", cause)
    assert market.info().data_version == before
    assert market.push(new_day(), strict=True).added == 2


def test_a_push_answers_only_for_what_it_sent(market):
    market.push(new_day(quantity=1000))
    assert market.set_covariates(toy_market.load(), strict=True) > 0
    assert [one.cause for one in market.suspects()] == ["quantity_scale"]


def test_the_metric_counts_only_the_latest_days(shared_server, client):
    market = client.market(new_name())
    market.push(toy_market.bids(100))
    for offset in (-70, -2):
        market.push(new_day(offset, quantity=1000))
    assert [one.date for one in market.suspects()] == [day(-70), day(-2)]
    assert shared_server.metric("moran_market_suspect_days", market=market.id) == 1


def test_a_confirmation_holds_until_what_it_confirms_changes(market):
    market.set_covariates(toy_market.load())
    market.push(new_day(quantity=1000))
    with warned(f"{day(1)} looks wrong: its load of 0"):
        market.set_covariates({"load": {day(1): 0}})
    market.confirm(day(1))
    assert (market.suspects(), about(price(market).basis, "looks wrong")) == ((), [])
    assert price(market).volume.median > 1e6
    assert market.push(new_day(quantity=1000), strict=True).unchanged == 2

    market.push(new_day(quantity=100))
    assert [one.cause for one in market.suspects()] == ["quantity_scale"]
    market.confirm(day(1))
    market.set_covariates({"load": {day(1): -999}})
    assert [one.cause for one in market.suspects()] == ["wild_covariate"]
    with pytest.raises(moran.NotFoundError, match=f"nothing stored for {day(99)}"):
        market.confirm(day(1), day(99))
    assert len(market.suspects()) == 1


def test_a_confirmation_goes_with_its_deleted_curves(market):
    before = price(market).basis.data_digest
    market.delete_curves(day(-3), day(-3))
    gapped = price(market).basis.data_digest
    market.push(new_day(-3))
    market.confirm(day(-3))
    market.delete_curves(day(-3), day(-3))
    assert price(market).basis.data_digest == gapped != before


def test_a_market_remembers_its_delivery_period(client):
    market, both = client.market(new_name()), toy_market.periods(1)

    def push(period):
        return market.push(both, moran.ReadOptions(period=period)).suspects

    assert (push(1), market.info().delivery_period) == ((), "1")
    assert "sent as delivery period 2, but the market holds period 1" in push(2)[0].description
    assert len(market.suspects()) == 1
    assert (push(1), market.suspects()) == ((), ())
    push(2)
    market.update(delivery_period="2")
    assert market.suspects() == ()


def test_an_hours_energy_and_power_are_one_unit(client):
    hourly, halves = (client.market(new_name()) for _ in range(2))
    hourly.create(period_minutes=60, quantity_unit="MWh")
    halves.create(period_minutes=30, quantity_unit="MWh")
    assert hourly.push(new_day(), quantity_unit="MW").market.quantity_unit == "MWh"
    with pytest.raises(moran.FailedPreconditionError, match="quantity_unit"):
        halves.push(new_day(), quantity_unit="MW")


def test_a_lower_cap_holds_from_the_first_day_that_allows_it(client, market):
    with pytest.raises(moran.FailedPreconditionError, match="price_limits_from"):
        market.update(price_cap=150)
    capped = new_day()
    capped["price"] = capped["price"].clip(max=150)
    market.push(capped)
    assert market.update(price_cap=150).price_limits_from == day(1)
    assert market.forecast(draws=20).curves().demand.prices.max() == 150
    assert market.push(new_day(0)).replaced == 2
    with pytest.raises(moran.InvalidArgumentError, match="cap 150"):
        market.push(new_day(2))

    group = client.group(new_name())
    group.push(toy_market.whole_days(2, count=2))
    group.update(price_cap=150, price_limits_from=day(1))
    assert client.market(f"{group.id}-2").info().price_limits_from == day(1)


def test_the_commands_check_and_confirm(run, market, tmp_path):
    toy_market.write(tmp_path / "day.csv", new_day(price=100))
    assert "nothing was stored" in run(f"push {market.id} day.csv --strict", 4).stderr
    pushed = run(f"push {market.id} day.csv --json")
    assert json.loads(pushed.stdout)["suspects"][0]["cause"] == "SUSPECT_CAUSE_PRICE_SCALE"
    assert f"Warning: {day(1)} looks wrong" in pushed.stderr
    assert f"history confirm {market.id} {day(1)}" in run(f"history check {market.id}").stdout
    run(f"history confirm {market.id} {day(1)}")
    assert run(f"history check {market.id}").stdout == "Nothing looks wrong.\n"


def test_a_day_that_looks_wrong_is_scored_once_it_is_corrected_or_confirmed(shared_server, market):
    def metric(name):
        return shared_server.metric(f"moran_market_{name}", market=market.id)

    market.push(new_day(price=100))
    market.push(new_day(2, seed=6, quantity=1000))
    market.push(new_day(3, seed=7))
    came = crossings(market)
    naive = pytest.approx(abs(came[day(3)] - came[day(0)]))
    wait_until(lambda: metric("scored_days"))
    assert (metric("scored_days"), metric("naive_price_mae")) == (1, naive)
    market.push(new_day())
    wait_until(lambda: metric("scored_days") == 2)
    market.confirm(day(2))
    wait_until(lambda: metric("scored_days") == 3)


def test_a_groups_day_is_not_scored_while_one_period_looks_wrong(shared_server, client, group):
    def metric(name):
        return shared_server.metric(f"moran_group_{name}", group=group.id)

    # The latest day is scored first, so the wrong one has had its turn once there is a score.
    days = toy_market.whole_days(2, day(2), count=3)
    wrong = (days["date"] == str(day(2))) & (days["period"] == 2)
    group.push(days | {"price": days["price"] * np.where(wrong, 100, 1)})
    came = [crossings(client.market(f"{group.id}-{label}")) for label in "123"]
    naive = pytest.approx(np.mean([abs(one[day(1)] - one[day(0)]) for one in came]))
    wait_until(lambda: metric("scored_days"))
    assert (metric("scored_days"), metric("naive_price_mae")) == (1, naive)
    group.confirm(day(2))
    wait_until(lambda: metric("scored_days") == 2)


def test_a_group_is_checked_as_one(shared_server, client, group):
    dirty = toy_market.whole_days(1, day(1), count=3)
    dirty["quantity"] = dirty["quantity"] * np.where(dirty["period"] > 1, 1000, 1)
    with pytest.raises(moran.FailedPreconditionError, match="in periods 2, 3"):
        group.push(dirty, strict=True)
    assert group.info().last_date == day(0)
    (suspect,) = group.push(dirty).suspects
    assert (suspect.date, suspect.periods, group.suspects()) == (day(1), ("2", "3"), (suspect,))
    whole = group.forecast(draws=200).prices()
    assert whole.basis.warnings[0] == suspect.description
    assert whole.periods["2"].volume.median < 1e5
    members = [price(client.market(f"{group.id}-{label}")).basis for label in (1, 2)]
    assert [len(about(basis, "looks wrong")) for basis in members] == [0, 1]
    assert shared_server.metric("moran_group_suspect_days", group=group.id) == 1
    group.confirm(day(1))
    assert group.suspects() == ()
    group.push(toy_market.whole_days(1, day(0), count=3))
    assert about(group.forecast(draws=20).prices().basis, f"replaced or deleted ({day(0)})")
