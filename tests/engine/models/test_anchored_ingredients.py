"""One made-up market for each ingredient of the anchored model, in which it alone has the answer.

The model shrinks what it learns, so most bounds ask for a fair part of the true effect, in the
right direction, and leave room up to all of it. Where a constant switches the ingredient off, the
effect must go with it.
"""

import numpy as np
import pytest

from moran_engine.auction import Side
from moran_engine.forecast import FitSettings, fit_model, intersect, predict
from moran_engine.inference import AbcSettings
from moran_engine.models.anchored.constants import (
    Constants,
    EffectConstants,
    ReversionConstants,
)
from moran_engine.models.anchored.model import AnchoredModel
from moran_engine.models.variants import VariedSettings
from support.auctions import QUICK, day, history_of

SEED = 0


def noise(days):
    return np.random.default_rng(SEED).standard_normal(days)


def priced_by_load(prices):
    """Supply stands still, and the load clears it at each day's price, rounded up to a quarter."""
    offers = [(quarters / 4, 25) for quarters in range(1, 241)]
    return history_of(lambda t: [(100, 100 * prices[t])], lambda _: offers, len(prices))


def price_forecaster(history, **constants):
    """The price of a target day, as seen from an origin. The particles matter little to it."""
    model = AnchoredModel(Constants(**constants))
    fit = fit_model(history.until(day(30)), VariedSettings(abc=QUICK, seed=SEED, variant=model))

    def price(origin, target, draws=1000):
        forecast = predict(fit, history.until(day(origin)), day(target), draws=draws)
        return intersect(forecast, level=0.8).price

    return price


def width(price):
    return price.upper - price.lower


def dear_supply(block_prices, horizon):
    """Draws of what is offered from 20 to 55, where 1,000 are offered each day at `block_prices`.

    The market always clears at 10, so the block changes only the shape of a stretch of the curve.
    """
    history = history_of(
        lambda _: [(100, 500)],
        lambda t: [(10, 800), *((price, 1000 / len(block_prices[t])) for price in block_prices[t])],
        len(block_prices),
        floor=0,
        cap=100,
    )
    fit = fit_model(history, FitSettings(abc=AbcSettings(samples=100), seed=SEED))
    forecast = predict(fit, history, day(len(block_prices) - 1 + horizon), draws=300)
    curves = (forecast.curve(Side.SUPPLY, draw) for draw in range(forecast.draws))
    return np.array([np.ptp(curve.quantity_at([20, 55])) for curve in curves])


@pytest.mark.parametrize(("before", "now", "offered"), [(80, 30, 1000), (30, 80, 0)])
def test_a_block_that_is_seldom_repriced_stays_at_its_latest_price(before, now, offered):
    drawn = dear_supply([[before]] * 116 + [[now]] * 4, horizon=1)
    assert np.median(drawn) == pytest.approx(offered, abs=100)


def test_a_shape_that_changes_daily_is_not_carried_forward():
    block_prices = np.random.default_rng(SEED).choice([30, 80], (120, 10))
    block_prices[-1] = 30
    drawn = dear_supply(block_prices, horizon=5)
    assert drawn.mean() == pytest.approx(500, abs=250)


def test_intervals_are_wider_in_a_wild_spell_than_in_a_calm_one():
    wild = np.arange(600) // 60 % 2 == 1
    price = price_forecaster(priced_by_load(30 + np.where(wild, 4, 0.5) * noise(600)))
    assert 1.5 < width(price(599, 600)) / width(price(539, 540)) < 10  # in truth, 8


@pytest.mark.parametrize(
    ("effects", "low", "high"),
    [(EffectConstants(), 9, 11), (EffectConstants(applied_share=0), -3, 3)],
)
def test_the_weekday_that_is_dear_is_expected_to_be(effects, low, high):
    monday = np.arange(140) % 7 == 0
    price = price_forecaster(priced_by_load(30 + 10 * monday + noise(140)), effects=effects)
    assert low < price(139, 140).median - price(139, 142).median < high  # in truth, 10


def test_the_price_follows_the_cost_of_fuel_where_quantities_hide_it():
    # All offers move with the cost, and the middle one sets the price. Weekends are five times
    # thinner, so the quantity at a fixed price jumps about while the price itself is smooth.
    days = np.arange(200)
    cost = 50 + 10 * np.sin(2 * np.pi * days / 80)
    middle, size = cost + 0.3 * noise(200), np.where(days % 7 >= 5, 1, 5)
    history = history_of(
        lambda t: [(200, 20.5 * size[t])],
        lambda t: [(middle[t] + margin, size[t]) for margin in range(-20, 21)],
        200,
    )
    price = price_forecaster(history)
    errors = [price(t - 1, t, draws=100).median - cost[t] for t in range(120, 200, 4)]
    assert np.abs(errors).mean() < 2  # a fifth of the swing


@pytest.mark.parametrize(
    ("reversion", "low", "high"),
    [(ReversionConstants(), 0.8, 22), (ReversionConstants(annual_share=0), -22, 0)],
)
def test_a_season_that_began_a_year_ago_is_expected_again(reversion, low, high):
    season = (np.arange(730) - 730) % 364 < 60  # it next begins on the day after the last
    histories = (priced_by_load(30 + step * season + 0.5 * noise(730)) for step in (10, -10))
    dear, cheap = (price_forecaster(one, reversion=reversion)(729, 743).mean for one in histories)
    assert low < dear - cheap < high  # in truth, 20
