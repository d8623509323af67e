import datetime
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import moran
from moran._push import uploads
from moran.files import Bids, DayCurve
from support import toy_market
from support.desk import new_name

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


@pytest.fixture
def market(client):
    return client.market(new_name())


def test_rules_are_created_changed_and_unset_one_by_one(client, market):
    made = market.create(price_unit="EUR", trading_weekdays=range(1, 6), price_floor=0, price_cap=9)
    assert (made.price_floor, made.price_cap, made.trading_weekdays) == (0, 9, (1, 2, 3, 4, 5))
    changed = market.update(price_cap=None, quantity_unit="GJ")
    assert (changed.price_floor, changed.price_cap) == (0, None)
    assert (changed.price_unit, changed.quantity_unit) == ("EUR", "GJ")
    assert changed == market.info()
    assert changed in client.markets()
    with pytest.raises(moran.AlreadyExistsError):
        market.create()
    market.delete()
    with pytest.raises(moran.NotFoundError, match=market.id) as caught:
        market.info()
    assert caught.value.reason == "MARKET_NOT_FOUND"


def test_pushed_bids_come_back_as_cumulative_curves(market):
    market.push(toy_market.still({10.0: 4.0, -3.0: 5.0}, {0.0: 3.0, 5.0: 2.0}, days=1))
    demand, supply = market.history()
    assert (demand.prices.tolist(), demand.cumulative.tolist()) == ([-3, 10], [9, 4])
    assert demand.quantity_at([-4, -3, 0, 10, 11]).tolist() == [9, 9, 4, 4, 0]
    assert supply.quantity_at([-1, 0, 4, 5, 6]).tolist() == [0, 3, 3, 5, 5]
    assert (supply.date, supply.side) == (toy_market.LAST_DAY, "supply")


@pytest.mark.parametrize(
    "convert",
    [pd.DataFrame, pl.DataFrame, lambda c: np.rec.fromarrays(list(c.values()), names=list(c))],
    ids=["pandas", "polars", "numpy"],
)
def test_a_frame_stores_what_its_file_does(market, tmp_path, convert):
    columns = toy_market.bids(days=3)
    assert market.push(toy_market.write(tmp_path / "bids.csv", columns)).added == 6
    again = market.push(convert(columns))
    assert (again.added, again.replaced, again.unchanged) == (0, 0, 6)


def test_a_push_says_what_it_replaced_and_a_check_stores_nothing(market):
    market.push(toy_market.bids(days=3))
    before = market.history().to_dict()
    other = toy_market.bids(days=2, last=toy_market.day(1), seed=5)
    checked = market.push(other, validate_only=True)
    assert market.history().to_dict() == before
    for upload in (checked, market.push(other)):
        assert (upload.added, upload.replaced, upload.report.days) == (2, 2, 2)
        assert upload.replaced_dates == (toy_market.LAST_DAY,)
    assert market.delete_curves(np.datetime64("2024-08-02"), pd.Timestamp("2024-08-03 18:00")) == 4
    assert [c.date for c in market.history(side="demand")] == [
        toy_market.day(-2),
        toy_market.day(1),
    ]


def test_an_upload_and_a_history_may_be_larger_than_a_message(market):
    prices = np.arange(20_000.0)
    curves = [DayCurve(toy_market.day(-n), "supply", prices, prices + 1) for n in range(60)]
    assert market.push(Bids(tuple(curves))).added == 60
    history = market.history()
    assert [curve.date for curve in history] == [toy_market.day(n) for n in range(-59, 1)]
    assert history[-1].cumulative[-1] == (prices + 1).sum()


def test_an_upload_that_loses_its_last_message_stores_nothing(market, monkeypatch):
    whole = uploads.curve_messages
    monkeypatch.setattr(uploads, "curve_messages", lambda *given: whole(*given)[:-1])
    prices = np.arange(50_000.0)
    curves = [DayCurve(toy_market.day(-n), "supply", prices, prices + 1) for n in range(2)]
    with pytest.raises(moran.InvalidArgumentError, match="curve_count is 2, but 1"):
        market.push(Bids(tuple(curves)))
    with pytest.raises(moran.NotFoundError):
        market.info()


def test_a_unit_that_the_source_states_is_not_relabelled(market):
    curve = DayCurve(toy_market.LAST_DAY, "supply", np.ones(1), np.ones(1))
    with pytest.raises(moran.InvalidArgumentError, match="given as USD, but the file has EUR"):
        market.push(Bids((curve,), price_unit="EUR"), price_unit="USD")


def test_suspect_data_is_warned_of_at_the_callers_line(market):
    columns = toy_market.bids(days=10)
    columns["quantity"][columns["date"] == str(toy_market.LAST_DAY)] = 0
    with pytest.warns(moran.MoranWarning, match="last day is empty") as caught:
        market.push(columns)
    assert caught[0].filename == __file__


def test_known_values_are_set_listed_and_removed(market):
    market.create()
    assert market.set_covariates(pd.DataFrame({"date": ["2024-08-01"], "load": [0.0]})) == 1
    assert market.set_covariates({"holiday": {toy_market.day(0): 1, "2024-08-04": 0}}) == 2
    assert market.set_first_jumps("demand", pd.Series([7.5], pd.to_datetime(["2024-08-05"]))) == 1
    assert market.set_covariates({"holiday": {toy_market.day(0): None}}) == 1
    assert market.known_values().to_dict() == {
        "date": [datetime.date(2024, 8, day) for day in (1, 4, 5)],
        "kind": ["covariate", "covariate", "first_jump"],
        "name": ["load", "holiday", "demand"],
        "value": [0.0, 0.0, 7.5],
    }


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m: m.forecast(horizon=1, target="2024-08-04"), "not both"),
        (lambda m: m.forecast(horizon=1.5), "horizon is not valid"),
        (lambda m: m.forecast(seed=-1), "seed is not valid"),
        (lambda m: m.forecast(as_of=20240803), "a day must be a date"),
        (lambda m: m.forecast().price(buy=(500, 20.0)), r"buy takes a list of \(quantity, price\)"),
        (lambda m: m.forecast().price(sell=pl.DataFrame({"size": [1]})), "sell takes"),
        (lambda m: m.forecast().impact("demand"), "buy or sell"),
        (lambda m: m.fit(model="best"), "one of anchored, paper"),
        (lambda m: m.fit(sed=1), "'sed' is no setting"),
        (lambda m: m.fit(priors={"p": (0, 1)}), "moran.Gamma or"),
        (lambda m: m.update(cap=1), "'cap' is no rule"),
        (lambda m: m.push(Bids(()), moran.ReadOptions(period=2)), "take no options"),
        (lambda m: m.update(), "name a rule"),
        (lambda m: m.set_covariates({"load": {"2024-08-01": np.nan}}), "2024-08-01 is NaN"),
    ],
)
def test_a_wrong_argument_is_named_before_anything_is_sent(dead_address, mistake, message):
    with moran.Client(dead_address) as client:
        market = client.market("any")
        with pytest.raises(moran.InvalidArgumentError, match=message):
            mistake(market)


def test_covariates_may_be_pandas_series_by_date(market):
    market.create()
    load = pd.Series([1.0, np.nan, 3.0], pd.date_range("2024-08-01", periods=3), name="load")
    assert (market.set_covariates(load), market.set_covariates({"wind": 2 * load})) == (2, 2)
    known = market.known_values().to_dict()
    assert (known["name"], known["value"]) == (["load", "wind"] * 2, [1, 2, 3, 6])
    with pytest.raises(moran.InvalidArgumentError, match="needs a name"):
        market.set_covariates(load.rename(None))


def test_a_series_in_utc_is_stored_as_its_frame_is(market):
    market.create()
    load = pd.Series(
        [1.0, 2.0], pd.date_range("2024-07-31 15:00", periods=2, tz="UTC"), name="Load"
    )
    tokyo = moran.ReadOptions(timezone="Asia/Tokyo")
    assert market.set_covariates(load.to_frame(), tokyo) == 2
    assert market.set_covariates(load, tokyo) == market.set_covariates({"Load": load}, tokyo) == 0


def test_curves_made_by_hand_may_be_lists_or_empty(market):
    day = toy_market.LAST_DAY
    curves = DayCurve(day, "demand", [], []), DayCurve(day, "supply", [7, 2], [1, 1])
    upload = pickle.loads(pickle.dumps(market.push(Bids(curves))))
    assert (upload.added, upload.report.lowest_price, upload.report.highest_price) == (2, 2, 7)
    with pytest.raises(moran.InvalidArgumentError, match="side must be one of demand, supply"):
        market.push(Bids((DayCurve(day, "sell", [1], [1]),)))
