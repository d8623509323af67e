"""What makes a day's prices hold together: shared offers, a smooth profile, a direct forecast."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from moran_engine.auction import Curve, GroupHistory, Side, clear, day_periods
from moran_engine.auction.clearing import TOLERANCE
from moran_engine.auction.curves import rising
from moran_engine.forecast import FitSettings, fit_group, intersect, predict, predict_day
from moran_engine.models.anchored.constants import Constants, DayConstants
from moran_engine.models.anchored.expected_profile import profile_corrections
from moran_engine.models.anchored.model import AnchoredModel
from moran_engine.models.anchored.recent import crossing_levels
from moran_engine.models.anchored.shared_offers import on_few_levels, shared_prices
from moran_engine.models.variants import VariedSettings
from support.auctions import QUICK, day, history_of, quick_fit
from support.days import forecast_day, group_of

NAN = np.nan


def shared(drawn, real):
    tables = np.array(drawn, float), np.array(real, float)
    return shared_prices(*tables, np.full(len(real[0]), 1.0), np.full(len(real[0]), 99.0))


@pytest.mark.parametrize(
    ("real", "expected"),
    [
        ([5, 5, 6, 7, 8], [15, 15, NAN, NAN, NAN]),
        ([5, 5, 6, 6, 5], [80 / 3, 80 / 3, 35, 35, 80 / 3]),  # the evening is back at the first
        ([5, 6, 7, 6, 5], [NAN] * 5),  # equal by chance
        ([0, 0, 6, 99, 99], [NAN] * 5),  # the floor and the cap
        ([NAN, NAN, 6, 6, 7], [NAN, NAN, 35, 35, NAN]),
    ],
)
def test_periods_that_had_one_price_get_the_mean_of_their_own(real, expected):
    assert shared([[10, 20, 30, 40, 50]], [real])[0] == pytest.approx(expected, nan_ok=True)


def test_a_period_that_is_drawn_on_the_floor_stays_there():
    assert shared([[0, 20, 30]], [[5, 5, 5]])[0] == pytest.approx([NAN, 25, 25], nan_ok=True)


def test_a_scenario_takes_its_steps_from_the_day_whose_profile_is_most_like_its_own():
    found = shared([[51, 53, 70], [70, 51, 53]], [[30, 10, 10], [80, 80, 90]])
    assert found == pytest.approx(np.array([[52, 52, NAN], [NAN, 52, 52]]), nan_ok=True)


@pytest.mark.parametrize(("most", "count"), [(1000, 201), (20, 20)])
def test_shared_prices_lie_on_few_levels_and_near_their_own(most, count):
    prices = np.append(np.linspace(0, 100, 5000), NAN)
    found = on_few_levels(prices, [np.arange(101.0), np.arange(100) + 0.5], most)
    assert np.isnan(found[-1])
    assert set(found[:-1] % 0.5) == {0}
    assert len(set(found[:-1])) == count
    assert np.abs(found - prices)[:-1].max() <= 60 / (count - 1)


def daily_offers(days, plants):
    """A group whose plants each offer one price for the whole day, and its (days, 12) prices."""
    rng = np.random.default_rng(0)
    cost = 50 * np.exp(signal.lfilter([0.05], [1, -0.9], rng.normal(size=days)))
    offers = np.sort(cost[:, None] * rng.uniform(0.5, 1.5, (days, plants))).round(2)
    loads = 5000 + 1500 * np.sin(np.arange(12) * np.pi / 6) + rng.normal(0, 60, (days, 12))
    histories = [
        history_of(
            lambda t, load=load: [(500, load[t])],
            lambda t: [(price, 10_000 / plants) for price in offers[t]],
            days,
        )
        for load in loads.T
    ]
    periods = day_periods([str(number + 1) for number in range(12)])
    group = GroupHistory.of(zip(periods, histories, strict=True))
    return group, np.take_along_axis(offers, (loads * plants // 10_000).astype(int), axis=1)


@pytest.mark.parametrize("plants", [6, 20, 400])
def test_drawn_neighbours_are_equal_as_often_as_real_ones_and_no_rougher(plants):
    group, real = daily_offers(150, plants)
    drawn = forecast_day(group, 150, draws=300).scenarios().prices
    equal, rough = (
        [read(np.diff(prices)).mean() for prices in (drawn, real)]
        for read in (np.logical_not, np.abs)
    )
    assert equal[0] == pytest.approx(equal[1], rel=0.2, abs=0.03)
    assert rough[0] == pytest.approx(rough[1], rel=0.3)


def corrected(gaps, truth):
    """The target's expected gaps from the usual prices, once they are corrected."""
    usual = np.tile(50 + 30 * (np.arange(24) == 19), (len(gaps), 1))  # with a daily peak
    real = (usual + truth + np.random.default_rng(1).normal(0, 0.5, gaps.shape))[:-1]
    tables = real, usual + gaps, usual, np.ones(gaps.shape, bool)
    return gaps[-1] + profile_corrections(*tables, 1, DayConstants())


GAPS = np.random.default_rng(0).normal(size=(400, 24))


@pytest.mark.parametrize("real_share", [0, 0.5, 1])
def test_wiggles_are_kept_as_far_as_they_came_true(real_share):
    assert corrected(GAPS, real_share * GAPS) == pytest.approx(real_share * GAPS[-1], abs=0.25)


def test_a_smooth_move_is_kept_while_the_wiggles_on_it_go():
    smooth = 3 * GAPS[:, :1] * np.cos(np.arange(24) * np.pi / 12)
    smooth[-1] = 3 * np.cos(np.arange(24) * np.pi / 12)
    assert (
        np.abs(corrected(smooth + GAPS, smooth) - smooth[-1]).mean() < 0.6 * np.abs(GAPS[-1]).mean()
    )


def test_a_days_mean_that_overshot_is_drawn_back():
    level = np.repeat(np.append(GAPS[:-1, 0], 2)[:, None], 24, axis=1)
    assert corrected(level, 0.5 * level) == pytest.approx(1, abs=0.2)


def test_a_forecasts_profile_wiggles_less_for_the_smoothing():
    """The day's level is a random walk, and each period's own noise is gone the next day."""
    rng = np.random.default_rng(0)
    group = group_of(30 + rng.normal(size=(30, 1)).cumsum(axis=0) + rng.normal(size=(30, 24)))
    fit = fit_group(group, FitSettings(abc=QUICK))

    def wiggles(constants):
        settings = VariedSettings(variant=AnchoredModel(Constants(day=constants)))
        forecast = predict_day(replace(fit, settings=settings), group, day(30))
        return forecast.scenarios().prices.mean(axis=0).std()

    assert wiggles(DayConstants()) < 0.9 * wiggles(DayConstants(prior_days=1e18))


def test_the_direct_forecast_follows_a_published_price_that_lies_off_the_steps():
    offers = [(price, 100) for price in range(10, 100, 10)]
    history = history_of(lambda t: [(200, 450 + t % 7)], lambda _: offers, 60)
    history = replace(history, published={one.date: 53 for one in history.days})
    fit = quick_fit(history)

    def median(share):
        learnt = {**fit.hyperparameters, "price_share": np.full(1000, share)}
        forecast = predict(replace(fit, hyperparameters=learnt), history, day(60), draws=50)
        return intersect(forecast).price.median

    # The curves alone cross at 50, and the published price has the square of the share.
    assert [median(0), median(0.9)] == pytest.approx([50, 50 + 3 * 0.9**2], abs=1.2)


@given(st.integers(0, 10_000))
def test_the_crossing_of_anchors_and_shapes_is_that_of_their_whole_curves(seed):
    rng, levels, sides, curves = np.random.default_rng(seed), np.arange(12.0), [], []
    for side, places in zip(Side, np.array([[0, 4, 6, 11], [0, 5, 7, 11]]), strict=True):
        whole = rng.integers(1, 9, 12).cumsum().astype(float)
        segment = places.searchsorted(np.arange(11), "right") - 1
        shape = (whole[:-1] - whole[places][segment]) / np.diff(whole[places])[segment]
        sides += [whole[None, places], np.append(shape, 0)[None], places]
        curves.append(Curve.from_points(side, levels, rising(whole, side)))
    assert crossing_levels(*sides, TOLERANCE)[0] == clear(*curves).price
