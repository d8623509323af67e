"""Curves that move in price, and what a fit learns of a market."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from moran_engine.auction import Curve, Side
from moran_engine.auction.curves import rising
from moran_engine.forecast import intersect, predict
from moran_engine.models.anchored.drawing import whole_curves
from moran_engine.models.anchored.repricing import Repricing
from support.auctions import day, history_of, linear_market, quick_fit

REPRICING = Repricing(share=0.5, low=1, pivot=10, high=40, unit=10)
LEVELS = np.concatenate(([-5], np.arange(0.5, 45, 0.5), [100]))


@given(
    st.sampled_from(Side),
    st.dictionaries(st.sampled_from(LEVELS.tolist()), st.integers(1, 9), min_size=1),
    st.floats(-8.9, 29.9),
    st.lists(st.floats(1, 40)),
)
def test_each_step_goes_to_the_level_nearest_its_moved_price(side, bids, move, further_levels):
    wanted = np.union1d(LEVELS, further_levels)
    prices, sizes = np.array(list(bids)), list(bids.values())
    moved = np.interp(prices, [-5, 1, 10, 40, 100], [-5, 1, 10 + move, 40, 100])
    distances = np.sort(np.abs(moved[:, None] - wanted))
    nearest = wanted[np.abs(moved[:, None] - wanted).argmin(axis=1)]
    aligned = rising(Curve.from_bids(side, prices, sizes).quantity_at(LEVELS), side)
    every_level = np.zeros((1, len(LEVELS))), np.arange(len(LEVELS)), np.tile(aligned, (4, 1))
    moves = np.array([move, -8.9, 3, 29.9])
    drawn = whole_curves(*every_level, REPRICING, LEVELS, moves, side, wanted)
    if (distances[:, 1] - distances[:, 0]).min() > 1e-9:  # no tie
        assert (
            drawn[0].tolist() == Curve.from_bids(side, nearest, sizes).quantity_at(wanted).tolist()
        )


@given(st.floats(-5, 100), st.floats(-8.9, 29.9))
def test_aligning_undoes_a_move(price, move):
    moves = np.array([move])
    moved = REPRICING.moved(np.array([price]), moves)
    assert REPRICING.aligned(moved, moves)[0] == pytest.approx(price, abs=1e-6)


def wander(days, memory, seed=0):
    return signal.lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=days))


def stacked_market(cost, load):
    """Offers thin out sharply 10% away from the cost of fuel, on either side."""
    margins = [(1 + k / 100, 100 if abs(k) <= 10 else 4) for k in range(-40, 41)]
    return history_of(
        lambda t: [(500, load[t])],
        lambda t: [(cost[t] * margin, size) for margin, size in margins],
        len(cost),
    )


def learnt(history):
    return {name: values.mean() for name, values in quick_fit(history).hyperparameters.items()}


FUEL = stacked_market(50 * np.exp(0.08 * wander(200, 0.95)), np.full(200, 1150))


def test_the_price_share_tells_repricing_from_a_swinging_load():
    assert learnt(FUEL)["price_share"] > 0.5
    by_load = stacked_market(np.full(200, 50), 2200 + 20 * wander(200, 0.8))  # near the kink
    assert learnt(by_load)["price_share"] < 0.15


def test_drawn_curves_follow_the_cost_of_fuel():
    fit = quick_fit(FUEL)
    still = replace(fit, hyperparameters=fit.hyperparameters | {"price_share": np.zeros(1000)})

    def near_the_price(fit):
        forecast = predict(fit, FUEL, day(204), draws=200)
        curves = [forecast.curve(Side.SUPPLY, draw) for draw in range(200)]
        own = [one.prices[one.quantities.cumsum().searchsorted(1150)] for one in curves]
        offered = [
            np.ptp(c.quantity_at([0.88 * p, 1.12 * p])) for c, p in zip(curves, own, strict=True)
        ]
        return np.array(offered)

    moved, blurred = near_the_price(fit), near_the_price(still)
    assert np.median(moved) == pytest.approx(2100, rel=0.15)
    assert np.abs(moved - 2100).mean() < 0.8 * np.abs(blurred - 2100).mean()


@pytest.mark.parametrize(("memory", "low", "high"), [(0, 0.8, 1), (1, 0, 0.2)])
def test_the_reversion_tells_noise_from_a_random_walk(memory, low, high):
    assert low < learnt(linear_market(5000 + 50 * wander(300, memory)))["reversion"] < high


def test_the_volatility_share_tells_wild_spells_from_steady_noise():
    spells = np.where(np.arange(400) // 40 % 2, 300, 30)
    steady, clustered = (
        learnt(linear_market(5000 + size * wander(400, 0)))["volatility_share"]
        for size in (100, spells)
    )
    assert steady < 0.75
    assert clustered > 0.85


def test_the_posterior_narrows_as_the_history_grows():
    load = 5000 + 50 * wander(400, 0.8)
    short, long = (quick_fit(linear_market(load[:days])).hyperparameters for days in (15, 400))
    assert short["reversion"].std() > 2 * long["reversion"].std()


@pytest.mark.parametrize(
    ("name", "values"),
    [("reversion", (0.1, 0.9)), ("volatility_share", (0, 1)), ("price_share", (0, 0.9))],
)
def test_an_uncertain_hyperparameter_enters_the_draws(name, values):
    load = 1150 + np.append(30 * wander(199, 0.5), 500)
    history = stacked_market(50 * np.exp(0.02 * wander(200, 0.9, seed=1)), load)
    fit = quick_fit(history)
    sure = {key: np.full(1000, own.mean()) for key, own in fit.hyperparameters.items()}

    def prices(samples):
        forecast = predict(replace(fit, hyperparameters=sure | {name: samples}), history, day(200))
        return np.array(
            intersect(forecast, probabilities=np.linspace(0.02, 0.98, 25)).price.quantiles
        )

    at_the_mean, spread = prices(np.full(1000, np.mean(values))), prices(np.resize(values, 1000))
    assert np.abs(spread - at_the_mean).max() > 0.01 * np.ptp(at_the_mean)


def test_a_fit_without_hyperparameters_forecasts_from_their_priors():
    history = linear_market(4000 + 100 * wander(200, 0.5))
    fit = quick_fit(history)
    own, bare = (
        intersect(predict(one, history, day(200))).price
        for one in (fit, replace(fit, hyperparameters={}))
    )
    assert bare != own
    assert (bare.lower, bare.upper) == pytest.approx((own.lower, own.upper), abs=0.6)
