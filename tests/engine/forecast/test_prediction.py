"""What both models promise, on ordinary and on awkward markets."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moran_engine.auction import Calendar, History, Side
from moran_engine.auction.curves import rising
from moran_engine.errors import InsufficientDataError, InvalidInputError
from moran_engine.evaluation.synthetic import gas_market
from moran_engine.forecast import FitSettings, Model, band, fit_model, intersect, predict
from support.auctions import ORDERS, QUICK, day, history_of, quick_fit

pytestmark = [
    pytest.mark.parametrize("model", Model),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]
GAS = gas_market(60)
LAST = GAS.days[-1].date


def forecast(history, model, horizon=1):
    target = history.calendar.shift(history.days[-1].date, horizon)
    return predict(quick_fit(history, model=model), history, target, draws=200)


def assert_valid(found):
    assert (np.diff(found.prices) > 0).all()
    for side, rows in found.quantities.items():
        assert np.isfinite(rows).all()
        assert (np.diff(rising(rows, side), prepend=0) >= 0).all()


def test_every_draw_is_a_pair_of_step_curves_from_floor_to_cap(model):
    found = forecast(GAS, model, 8)
    assert_valid(found)
    assert (found.prices[0], found.prices[-1], found.draws) == (0, 23, 200)
    assert intersect(found).price.median == pytest.approx(8, abs=1.5)
    assert "history is short (60 days" in found.warnings[0]


def test_one_seed_gives_one_answer_whatever_the_workers(model):
    asked, target = FitSettings(model=model, abc=QUICK, seed=3), GAS.calendar.shift(LAST, 2)
    one, two = (fit_model(GAS, asked, workers=workers) for workers in (1, 2))
    first, second, other = (
        predict(fit, GAS, target, draws=50, seed=seed).side(Side.SUPPLY)
        for fit, seed in ((one, None), (two, 3), (two, 4))
    )
    assert np.array_equal(first, second)
    assert not np.array_equal(first, other)


def test_a_checkpoint_stops_the_draws(model):
    def leave():
        raise InterruptedError

    with pytest.raises(InterruptedError):
        predict(quick_fit(GAS, model=model), GAS, GAS.calendar.shift(LAST, 1), checkpoint=leave)


def test_a_known_first_jump_is_where_every_draw_starts(model):
    found = forecast(GAS, model, 3)
    for side in Side:
        assert (rising(found.side(side), side)[:, 0] == GAS.first_jumps[side][found.target]).all()
    unknown = forecast(replace(GAS, first_jumps={}), model, 3)
    assert unknown.side(Side.DEMAND)[:, -1].std() > 0


@pytest.mark.parametrize(("bid", "offer"), [(10, 7.3), (5, 0), (-2, -40), (4, 4)])
def test_a_constant_market_of_single_steps_stays_near_its_price(model, bid, offer):
    history = history_of(lambda _: [(bid, 5)], lambda _: [(offer, 8)], 20, floor=-50, cap=50)
    found = forecast(history, model, 3)
    assert_valid(found)
    answer = intersect(found)
    if model == Model.ANCHORED:
        assert (answer.price.lower, answer.price.upper) == (offer, offer)
        assert answer.volume.mean == pytest.approx(5)
    assert answer.price.median == pytest.approx(offer, abs=0.1 if model == Model.ANCHORED else 8)


def test_curves_that_never_meet_give_no_trade(model):
    history = history_of(lambda t: [(1, 5 + t % 3)], lambda t: [(9, 8 + t % 2)], 30)
    assert intersect(forecast(history, model)).no_trade_probability > 0.9


def test_one_side_alone_is_forecast_but_not_crossed(model):
    history = replace(GAS, days=tuple(replace(one, demand=None) for one in GAS.days))
    found = forecast(history, model)
    assert_valid(found)
    assert list(found.quantities) == [Side.SUPPLY]
    with pytest.raises(InsufficientDataError, match="needs demand curves"):
        intersect(found)


def test_a_horizon_counts_trading_days(model):
    weekdays = [number for number in range(40) if number % 7 < 5]
    history = history_of(
        lambda t: [(9, 5 + t % 3)],
        lambda _: [(1, 4), (3, 9)],
        weekdays,
        calendar=Calendar((1, 2, 3, 4, 5)),
    )
    fit = quick_fit(history, model=model)
    assert predict(fit, history, day(42)).horizon == 1
    with pytest.raises(InvalidInputError, match="Saturday"):
        predict(fit, history, day(40))


def test_a_fit_that_saw_later_days_is_refused(model):
    fit = quick_fit(GAS, model=model)
    with pytest.raises(InvalidInputError, match="after the origin"):
        predict(fit, GAS.until(GAS.days[-2].date), LAST)
    with pytest.raises(InvalidInputError, match="must lie after"):
        predict(fit, GAS, LAST)


@pytest.mark.parametrize("days", [0, 9])
def test_too_short_a_history_says_how_many_days_it_takes(model, days):
    with pytest.raises(InsufficientDataError, match=f"has {days} days .* at least 10"):
        fit_model(History(GAS.days[:days]), FitSettings(model=model))


@settings(max_examples=40)
@given(
    auctions=st.lists(
        st.tuples(ORDERS, ORDERS, st.sampled_from([1, 1, 2, 900])), min_size=10, max_size=14
    ),
    horizon=st.sampled_from([1, 2, 9, 365]),
    scale=st.sampled_from([1, 1e-9, 1e14]),
)
def test_any_history_gives_valid_curves(model, auctions, horizon, scale):
    books = dict(zip(np.cumsum([gap for *_, gap in auctions]), auctions, strict=True))

    def side(place):
        return lambda t: [(price * scale, size * scale) for price, size in books[t][place]]

    found = forecast(history_of(side(0), side(1), list(books)), model, horizon)
    assert_valid(found)
    assert np.isfinite(intersect(found).volume.upper)
    assert np.isfinite(band(found, Side.DEMAND, simultaneous=True).upper).all()
