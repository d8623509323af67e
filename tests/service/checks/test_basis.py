"""What an answer rests on, and when it asks for a new fit."""

import csv
import io

import numpy as np
import pytest

import moran
from moran_service.store import backup
from support import toy_market
from support.desk import new_name
from support.dirty_data import DAYS, about, new_day, price
from support.rpc import QUICK
from support.servers import serve
from support.toy_market import day

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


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
    basis, with_order = market.forecast().price().basis, market.forecast().impact("buy").basis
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
        warnings = (with_order if command == "impact" else basis).warnings
        wanted = basis.fit, basis.data_digest, basis.fit_digest, "6", " | ".join(warnings)
        names = "fit", "data_digest", "fit_digest", "model_version", "warnings"
        assert {tuple(row[name] for name in names) for row in full} == {wanted}
    run(f"price {market.id} --with-basis", 2)
