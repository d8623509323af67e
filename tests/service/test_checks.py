"""Slips, published prices and stale fits, as a desk meets them, on both databases."""

import csv
import io
import json
import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

import moran
from moran.v1 import published_pb2
from moran_service.store import backup
from support import toy_market
from support.commands import client, run
from support.desk import new_name
from support.rpc import all_pages
from support.servers import serve, wait_until
from support.toy_market import day

__all__ = ["client", "run"]

QUICK = {"samples": 40, "max_simulations": 400}
DAYS = 30

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


@pytest.fixture
def market(client):
    market = client.market(new_name())
    market.push(toy_market.bids(DAYS))
    market.fit(**QUICK).wait()
    return market


@pytest.fixture
def group(client):
    group = client.group(new_name())
    group.push(toy_market.whole_days(DAYS, count=3))
    group.fit(**QUICK).wait()
    return group


def new_day(offset=1, seed=5, **factors):
    columns = toy_market.bids(1, day(offset), seed)
    return columns | {name: columns[name] * factor for name, factor in factors.items()}


def price(market, **query):
    return market.forecast(draws=200, **query).price()


def about(basis, words):
    return [warning for warning in basis.warnings if words in warning]


def crossings(market):
    curves = market.history()
    pairs = zip(curves[::2], curves[1::2], strict=True)
    return {demand.date: demand.crossing(supply)[0] for demand, supply in pairs}


def raised(market, by=2):
    return {date: crossing + by for date, crossing in crossings(market).items()}


@contextmanager
def warned(words):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    assert any(words in str(one.message) for one in caught), [str(one.message) for one in caught]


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


def test_a_refit_outdates_the_fit_of_a_deleted_day(market):
    market.push(new_day(quantity=1000))
    wrong = market.fit(**QUICK).wait()
    market.delete_curves(day(1), day(1))
    refit = market.fit(**QUICK).wait()
    market.push(new_day())
    assert (price(market).basis.fit, market.info().serving_fit) == (refit.name, refit.name)
    assert about(price(market).basis, "refit") == []
    assert about(price(market, fit=wrong).basis, f"replaced or deleted ({day(1)}); refit")
    wrong.delete()
    latest = market.fit(**QUICK).wait()
    market.fit(as_of=day(-5), **QUICK).wait()
    assert market.info().serving_fit == latest.name


def test_a_fit_says_when_its_data_has_changed(market):
    market.delete_curves(day(-99), day(2 - DAYS))
    assert about(price(market).basis, "refit") == []
    market.push(toy_market.bids(DAYS, seed=1))
    assert about(price(market).basis, f"{DAYS} of the {DAYS} days")
    market.push(toy_market.bids(DAYS))
    assert about(price(market).basis, "refit") == []

    market.delete_curves(day(-99), day(-12))
    assert about(price(market).basis, f"{DAYS - 12} of the {DAYS} days")
    market.push(toy_market.bids(DAYS))

    market.set_covariates(toy_market.load())
    assert about(price(market).basis, "older than the covariate load")
    market.fit(covariates=[], **QUICK).wait()
    assert about(price(market).basis, "refit") == []


def test_the_digests_change_with_all_that_an_answer_reads(client, market):
    twin = client.market(new_name())
    twin.push(toy_market.bids(DAYS))
    twin.fit(seed=1, **QUICK).wait()
    ours, theirs = price(market).basis, price(twin).basis
    assert ours.data_digest == theirs.data_digest
    assert ours.fit_digest != theirs.fit_digest
    market.push(new_day())
    assert price(market, as_of=day(0)).basis.data_digest == ours.data_digest
    seen = {price(market).basis.data_digest}
    for number, change in enumerate(
        (
            lambda: market.push(new_day(-3)),
            lambda: market.set_covariates({"load": {day(0): 1}}),
            lambda: market.set_first_jumps("supply", {day(2): 21_000}),
            lambda: market.set_published_prices({day(0): 14}),
            lambda: market.update(price_cap=2000),
            lambda: market.update(days_off=[day(2)]),
            lambda: market.confirm(day(0)),
        ),
        2,
    ):
        change()
        seen.add(price(market).basis.data_digest)
        assert len(seen) == number


def test_the_data_digest_ignores_values_for_days_after_the_target(market):
    market.set_covariates({"load": {day(1): 1}})
    before = price(market).basis.data_digest
    market.set_covariates({"load": {day(2): 1}})
    assert price(market).basis.data_digest == before


def test_the_data_digest_knows_a_day_that_was_sent_as_another_period(market):
    market.update(delivery_period="1")
    market.push(new_day() | {"period": np.full(len(new_day()["date"]), 2)})
    foreign = price(market).basis.data_digest
    market.update(delivery_period="2")
    assert price(market).basis.data_digest != foreign


def test_a_basis_comes_again_after_a_restore_only_with_its_answer(new_database, tmp_path):
    def answers(location, *changes):
        with serve(location) as server, moran.Client(server.address, tls=False) as client:
            market = client.market("gas")
            return [(change(market), price(market))[1] for change in changes]

    def begin(market):
        market.push(toy_market.bids(DAYS))
        market.push(new_day(-3, quantity=1000))
        market.confirm(day(-3))
        market.set_published_prices({day(0): 15})
        market.fit(**QUICK).wait()

    live, restored = map(new_database, ("sqlite", "postgresql"))
    (before,) = answers(live, begin)
    backup.back_up(live, tmp_path / "backup")
    backup.restore(tmp_path / "backup", restored)
    (lost,) = answers(live, lambda market: market.push(new_day(seed=1)))
    again, other = answers(restored, lambda _: None, lambda market: market.push(new_day(seed=2)))
    assert again == before
    assert other.basis.data_version == lost.basis.data_version
    assert other.basis.data_digest != lost.basis.data_digest


def test_csv_can_carry_the_basis(run, market):
    market.push(new_day(quantity=1000))
    basis = market.forecast().price().basis
    for line in ("price", "forecast", "band", "outlook --horizons 1", "impact buy"):
        command, *rest = line.split()
        plain, full = (
            list(
                csv.DictReader(
                    io.StringIO(run(f"{command} {market.id} {' '.join(rest)} {flags}").stdout)
                )
            )
            for flags in ("--csv", "--csv --with-basis")
        )
        assert list(full[0])[: len(plain[0])] == list(plain[0])
        wanted = basis.fit, basis.data_digest, basis.fit_digest, "4", " | ".join(basis.warnings)
        names = "fit", "data_digest", "fit_digest", "model_version", "warnings"
        assert {tuple(row[name] for name in names) for row in full} == {wanted}
    run(f"price {market.id} --with-basis", 2)


def test_the_commands_check_and_confirm(run, market, tmp_path):
    toy_market.write(tmp_path / "day.csv", new_day(price=100))
    assert "nothing was stored" in run(f"push {market.id} day.csv --strict", 4).stderr
    pushed = run(f"push {market.id} day.csv --json")
    assert json.loads(pushed.stdout)["suspects"][0]["cause"] == "SUSPECT_CAUSE_PRICE_SCALE"
    assert f"Warning: {day(1)} looks wrong" in pushed.stderr
    assert f"history confirm {market.id} {day(1)}" in run(f"history check {market.id}").stdout
    run(f"history confirm {market.id} {day(1)}")
    assert run(f"history check {market.id}").stdout == "Nothing looks wrong.\n"


def test_published_prices_are_reported_and_aimed_at(run, market, tmp_path):
    own, stored, published = price(market), market.history().message, raised(market)
    toy_market.write(tmp_path / "prices.csv", {"date": published, "price": published.values()})
    said = run(f"published push {market.id} prices.csv").stdout
    assert "on average they cross 2 away, and 2 too low" in said
    assert "of demand at any price" in said
    listed = market.published_prices(day(-9))
    assert listed["price"] - listed["crossing_price"] == pytest.approx([2] * 10)
    assert (market.info().published_days, len(market.known_values())) == (DAYS, 0)
    assert market.history().message == stored
    assert price(market).median == pytest.approx(own.median + 2, abs=1)
    assert market.set_published_prices(pd.Series(published).rename(index=pd.Timestamp)) == 0
    run(f"published delete {market.id} --from {day(-99)} --to {day(0)} --yes")
    assert price(market).median == own.median


def test_pages_of_published_prices_hold_each_price_once(api, group):
    prices = {(day(offset), label): 15 for label in "123" for offset in (-2, -1, 0)}
    group.set_published_prices(prices)
    request = published_pb2.ListPublishedPricesRequest(market=group.name, page_size=2)
    listed = all_pages(api.publishedprices.ListPublishedPrices, request, "values")
    assert [(one.date, one.period) for one in listed] == [(str(on), label) for on, label in prices]


def test_a_price_before_its_curves_is_the_origin(run, market):
    market.set_published_prices({day(1): 15})
    basis = price(market).basis
    assert (basis.last_curves, basis.origin, basis.target) == (day(0), day(1), day(2))
    assert f"and the published prices up to {day(1)}" in run(f"price {market.id}").stdout
    earlier = price(market, as_of=day(0))
    assert (earlier.basis.origin, about(earlier.basis, "published")) == (day(0), [])
    known = price(market, target=day(1))
    assert known.median == earlier.median
    assert about(known.basis, f"the price of {day(1)} is published already")


def test_the_live_score_waits_for_the_published_price(shared_server, market):
    def metric(name):
        return shared_server.metric(f"moran_market_{name}", market=market.id)

    published = raised(market)
    market.set_published_prices(published)
    given = market.forecast().price().median
    market.push(new_day())
    for came in (16.5, 17.5):
        market.set_published_prices({day(1): came})
        wait_until(lambda came=came: metric("price_mae") == pytest.approx(abs(given - came)))
    assert metric("naive_price_mae") == pytest.approx(abs(published[day(0)] - 17.5))
    market.set_published_prices({day(1): None})
    assert metric("scored_days") == 0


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


def test_a_market_takes_its_own_period_from_a_file_of_all(client):
    market = client.market(new_name())
    market.push(toy_market.periods(1), moran.ReadOptions(period=2))
    market.set_published_prices({"date": [str(day(0))] * 2, "period": [1, 2], "price": [11, 12]})
    assert market.published_prices()["price"].tolist() == [12]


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


def test_a_group_takes_published_prices_by_period(shared_server, client, group):
    own = group.forecast(draws=200).prices()
    published = {
        (date, label): value
        for label in "123"
        for date, value in raised(client.market(f"{group.id}-{label}")).items()
    }
    assert group.set_published_prices(published) == 3 * DAYS
    assert group.published_prices().miss.mean == pytest.approx(-2)
    aimed = group.forecast().prices()
    base = [one.blocks["base"].price.median for one in (own, aimed)]
    assert base[1] == pytest.approx(base[0] + 2, abs=1)
    assert aimed.periods["2"].last_price == published[day(0), "2"]
    with pytest.raises(moran.InvalidArgumentError, match="give its period"):
        group.set_published_prices({day(1): 15})

    group.set_published_prices({(day(1), "1"): 17})
    assert group.forecast(draws=20).prices().basis.origin == day(0)
    group.set_published_prices({(day(1), label): 17 for label in "23"})
    assert group.forecast(draws=20).prices().basis.origin == day(1)
    group.push(toy_market.whole_days(1, day(1), count=3))
    error = pytest.approx(abs(base[1] - 17))
    wait_until(lambda: shared_server.metric("moran_group_mean_price_mae", group=group.id) == error)
