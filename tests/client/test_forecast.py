import grpc
import numpy as np
import pandas as pd
import polars as pl
import pytest

import moran
from moran.v1 import auction_pb2, forecast_pb2, forecast_pb2_grpc
from support import toy_market
from support.desk import new_name

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


def test_a_price_holds_what_the_stubs_answer(address, power):
    request = forecast_pb2.ForecastIntersectionRequest(
        query={"market": "markets/power", "horizon": 3, "draws": 300, "seed": 4},
        level=0.8,
        probabilities=[0.25],
        bids=[
            {"side": auction_pb2.SIDE_DEMAND, "quantity": 900, "price": 14},
            {"side": auction_pb2.SIDE_SUPPLY, "quantity": 100, "price": 0},
        ],
    )
    with grpc.insecure_channel(address) as channel:
        raw = forecast_pb2_grpc.ForecastServiceStub(channel).ForecastIntersection(request)
    price = power.forecast(3, draws=300, seed=4).price(
        buy=[(900, 14)], sell=[(100, 0)], level=0.8, quantiles=[0.25]
    )
    assert price.message == raw
    for ours, theirs in (
        (price, raw.price),
        (price.volume, raw.volume),
        (price.without_bids, raw.price_without_bids),
        (price.volume_without_bids, raw.volume_without_bids),
        (price.stretch_top, raw.stretch_top),
        (price.shift, raw.price_shift),
    ):
        assert (ours.mean, ours.median) == (theirs.mean, theirs.median)
        assert (ours.lower, ours.upper) == (theirs.lower, theirs.upper)
        assert ours.quantiles == {0.25: theirs.quantiles[0]}
    assert [(f.action, f.quantity, f.price, f.expected_quantity) for f in price.fills] == [
        ("buy", 900, 14, raw.fills[0].expected_quantity),
        ("sell", 100, 0, 100),
    ]
    assert (price.basis.origin, price.basis.target) == (toy_market.day(0), toy_market.day(3))
    assert (price.basis.market, price.basis.model) == ("power", "anchored")


def test_bids_may_be_pairs_arrays_or_frames(power):
    columns = {"price": [20.0, 14.0], "quantity": [500.0, 300.0]}
    expected = power.forecast().price(buy=[(500, 20), (300, 14)])
    pairs = np.array([[500, 20], [300, 14]])
    for bids in (pairs, map(tuple, pairs), pd.DataFrame(columns), pl.DataFrame(columns)):
        assert power.forecast(np.int64(1)).price(buy=bids) == expected


def test_the_fill_probability_is_that_of_one_bid(power):
    tomorrow = power.forecast(target=toy_market.day(1))
    assert tomorrow.price(buy=[(1, 999)]).fill_probability == 1
    assert tomorrow.price(buy=[(1, 0.5)]).fill_probability == 0
    with pytest.raises(ValueError, match="2 bids, not one"):
        _ = tomorrow.price(buy=[(1, 999), (1, 0.5)]).fill_probability


def test_a_price_of_zero_is_not_no_trade(fitted):
    zero, apart = (fitted(name).forecast().price(quantiles=[0.5]) for name in ("zero", "apart"))
    assert (zero.median, zero.no_trade_probability, zero.quantiles) == (0, 0, {0.5: 0})
    assert (apart.median, apart.no_trade_probability, apart.quantiles) == (None, 1, {})


def test_bands_lie_around_the_median_curves(power):
    curves, bands = power.forecast().curves(), power.forecast().band(0.9, simultaneous=True)
    assert (bands.level, bands.simultaneous) == (0.9, True)
    for curve, band in zip((curves.demand, curves.supply), bands, strict=True):
        np.testing.assert_allclose(curve.quantity_at(band.prices), band.median)
        assert (band.lower <= band.median).all()
        assert (band.median <= band.upper).all()
        assert (band.lower < band.upper).any()
    assert power.forecast().curves("nearest_draw").to_dict() != curves.to_dict()


def test_a_side_that_was_not_fitted_is_none(fitted):
    tomorrow = fitted("supply").forecast()
    assert tomorrow.curves().demand is None
    assert [band.side for band in tomorrow.band()] == ["supply"]
    with pytest.raises(moran.FailedPreconditionError):
        tomorrow.price()


def test_buying_lifts_the_price_and_selling_lowers_it(power):
    tomorrow = power.forecast()
    up, down = (tomorrow.impact(action, np.array([0, 3000])) for action in ("buy", "sell"))
    assert down.rungs[1].price.mean < tomorrow.price().mean < up.rungs[1].price.mean
    assert up.to_dict()["shift_mean"] == [0, up.rungs[1].shift.mean]


def test_the_largest_quantity_keeps_the_price_within_its_limit(power):
    tomorrow = power.forecast()
    most = tomorrow.max_quantity("buy", 20, probability=0.8)
    within, beyond = (
        tomorrow.price(buy=[(most.quantity * share, 999)], quantiles=[0.8]).quantiles[0.8]
        for share in (0.95, 1.3)
    )
    assert within <= 20 < beyond
    assert most.to_dict()["price_limit"] == [20]


def test_each_question_of_a_batch_succeeds_or_fails_alone(client, power):
    tomorrow = power.forecast()
    questions = [tomorrow, client.market("nowhere").forecast(), tomorrow.scenario(buy=[(9, 20)])]
    prices = client.prices(questions)
    assert prices[::2] == [tomorrow.price(), tomorrow.price(buy=[(9, 20)])]
    with pytest.raises(moran.NotFoundError, match="nowhere"):
        prices[1]
    frame = prices.to_polars()
    assert frame["market"].to_list() == ["power", "nowhere", "power"]
    assert frame["error"].is_null().to_list() == [True, False, True]
    assert frame["bid1_quantity"].to_list() == [None, None, 9]
    assert len(client.prices([])) == 0


def test_refusals_carry_their_reason_and_place(client, power):
    market = client.market(new_name())
    market.push(toy_market.bids(days=2))
    with pytest.raises(moran.FailedPreconditionError) as unfitted:
        market.forecast().price()
    assert unfitted.value.reason == "NO_FIT"
    with pytest.raises(moran.InvalidArgumentError) as wrong:
        power.forecast().price(level=95)
    assert wrong.value.metadata["field"] == "level"


def test_warnings_in_answers_reach_the_caller(fitted):
    tomorrow = fitted("short").forecast()
    for ask in (tomorrow.price, tomorrow.curves, tomorrow.band, lambda: tomorrow.impact("buy")):
        with pytest.warns(moran.MoranWarning) as caught:
            answer = ask()
        assert tuple(str(warning.message) for warning in caught) == answer.basis.warnings


def test_a_frame_of_both_sides_is_not_taken_as_one(power):
    orders = pd.DataFrame({"Side": ["buy", "sell"], "quantity": [5, 7], "price": [20, 9]})
    for frame in (orders, orders.to_records(index=False)):
        with pytest.raises(moran.InvalidArgumentError, match="column Side has 'sell'"):
            power.forecast().price(buy=frame)
    fills = power.forecast().price(buy=orders[:1], sell=orders[1:]).fills
    assert [(fill.action, fill.quantity) for fill in fills] == [("buy", 5), ("sell", 7)]
