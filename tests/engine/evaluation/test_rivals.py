"""Each rival on made-up prices whose best forecast is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from moran_engine.auction import Calendar, Day, History, Side
from moran_engine.evaluation.rivals.day_ridge import day_ridge
from moran_engine.evaluation.rivals.series import PriceSeries
from moran_engine.evaluation.rivals.smoothing import running_mean
from moran_engine.evaluation.rivals.walks import laplace_walk
from moran_engine.evaluation.rivals.weekday_ar import weekday_ar
from moran_engine.evaluation.scoring import PERCENTILES
from support.auctions import day

DAYS = 400
NOISE = np.random.default_rng(0).normal(size=(DAYS, 12))
WIND = np.random.default_rng(1).normal(50, 10, DAYS + 8)


def series_of(prices, horizon=1, **rules):
    """From the prices of consecutive days. NaN is a day without a trade."""
    history = History(tuple(Day(day(t)) for t in range(len(prices))), **rules)
    return PriceSeries.of(history, prices, list(history.covariates), day(len(prices) - 1 + horizon))


def by_day(values):
    return {day(t): value for t, value in enumerate(values) if not np.isnan(value)}


def whole_day(prices, horizon=1, **rules):
    return day_ridge([series_of(column, horizon, **rules) for column in prices.T], 180)


@pytest.fixture(params=["weekday-ar", "day-ridge"])
def fitted(request):
    """Draws of one price, from a rival that learns the calendar and the covariates."""
    if request.param == "day-ridge":
        return lambda series: day_ridge([series], 180)[:, 0]
    return lambda series: weekday_ar(series, 2000, np.random.default_rng(0))


def test_a_fitted_rival_knows_the_weekend(fitted):
    prices = 20 - 6 * (np.arange(DAYS) % 7 >= 5) + NOISE[:, 0]
    saturday, monday = (fitted(series_of(prices, horizon)) for horizon in (5, 7))
    assert (saturday.mean(), monday.mean(), monday.std()) == pytest.approx((14, 20, 1), abs=0.6)


@pytest.mark.parametrize(("last_holiday", "expected"), [(DAYS, 10), (DAYS - 1, 20)])
def test_a_fitted_rival_learns_a_holiday_and_that_it_ends(fitted, last_holiday, expected):
    off = np.arange(last_holiday, 0, -15)
    prices = 20 - 10 * np.isin(np.arange(DAYS), off) + NOISE[:, 0] / 2
    drawn = fitted(series_of(prices, calendar=Calendar(days_off=set(map(day, off)))))
    assert np.median(drawn) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("horizon", [1, 8])
@pytest.mark.parametrize("slips", [{}, {300: 999_999}, {9: -999, 350: -999}, {390: np.nan}])
def test_a_fitted_rival_learns_a_covariate_despite_slips(fitted, horizon, slips):
    wind = WIND.copy()
    wind[DAYS:] = np.nan  # the days between origin and target need no value
    wind[[*slips, DAYS - 1 + horizon]] = *slips.values(), 30
    prices = 45 - WIND[:DAYS] / 2 + NOISE[:, 0]
    drawn = fitted(series_of(prices, horizon, covariates={"wind": by_day(wind)}))
    assert (np.median(drawn), stats.iqr(drawn)) == pytest.approx((30, 1.35), abs=0.7)


def test_a_known_first_jump_is_a_covariate(fitted):
    told = series_of(45 - WIND[:DAYS] / 2, first_jumps={Side.SUPPLY: by_day(WIND)})
    assert np.median(fitted(told)) == pytest.approx(45 - WIND[DAYS] / 2, abs=0.5)


def test_a_rare_event_is_not_wild_and_a_wild_target_is_bounded():
    outage = np.isin(np.arange(DAYS + 1), [50, 200, 300]) * 1.0
    outage[DAYS] = 999_999
    known = series_of(NOISE[:, 0], covariates={"outage": by_day(outage)}).known["outage"]
    assert known[[0, 200, DAYS]] / known[50] == pytest.approx([0, 1, 3])


@pytest.mark.parametrize(
    "values", [np.ones(DAYS + 1), WIND[:DAYS], np.r_[np.full(DAYS, np.nan), 1]]
)
def test_a_covariate_that_never_varies_or_lacks_the_target_or_a_past_is_passed_over(values):
    assert series_of(NOISE[:, 0], covariates={"wind": by_day(values)}).known == {}


def test_running_means_are_those_of_pandas_however_long_the_history():
    values = np.tile(NOISE, (8, 1))
    found, expected = running_mean(values, 2), pd.DataFrame(values).ewm(halflife=2).mean()
    assert np.isfinite(found).all()
    assert found[-1000:] == pytest.approx(expected.to_numpy()[-1000:])


def test_the_laplace_walk_has_its_closed_form():
    prices = np.array([9.0, 10, 12, 10, 12, 10, 12, 10])
    weights = 0.5 ** (np.arange(7) / 10)
    scale = (2 - weights[-1] / weights.sum()) * 3**0.4
    expected = stats.laplace(0.7 * 10 + 0.3 * 76 / 7, scale).ppf(PERCENTILES)
    assert np.quantile(laplace_walk(series_of(prices, 3)), PERCENTILES) == pytest.approx(expected)


def test_the_laplace_walk_takes_a_gap_for_several_steps():
    prices = np.full(65, np.nan)
    prices[::32] = 10, 14, 18  # 32 ** 0.4 is 4
    expected = stats.laplace(18, 1).ppf(PERCENTILES)
    assert np.quantile(laplace_walk(series_of(prices)), PERCENTILES) == pytest.approx(expected)


def test_the_day_ridge_reads_the_morning_from_the_evening_before():
    prices = 20 + NOISE / 4
    prices[:, -1] += 2 * NOISE[:, 0]
    prices[-1, -1] = 24
    prices[1:, 0] += prices[:-1, -1] - 20
    morning = whole_day(prices)[:, 0]
    assert (np.median(morning), morning.std()) == pytest.approx((24, 0.25), abs=0.4)


def test_the_day_ridge_keeps_periods_together_where_some_are_missing():
    prices = 20 + np.arange(12) + 2 * NOISE[:, :1] + NOISE / 2
    complete = whole_day(prices)
    prices[np.random.default_rng(2).random(prices.shape) < 0.1] = np.nan
    prices[100:130] = prices[-3:, 4] = prices[:-20, 7] = np.nan
    drawn = whole_day(prices)
    assert np.median(drawn, axis=0) == pytest.approx(np.median(complete, axis=0), abs=1)
    assert drawn.mean(axis=1).std() == pytest.approx(2, rel=0.25)


@pytest.mark.parametrize(("days", "horizon"), [(15, 1), (40, 1), (40, 8)])
def test_the_day_ridge_is_not_too_sure_of_a_short_history(days, horizon):
    shocks, hits = np.random.default_rng(0).normal(size=(100, days + horizon, 4)), []
    for prices in signal.lfilter([1], [1, -0.7], shocks + shocks[..., :1], axis=1):
        low, high = np.quantile(whole_day(prices[:days], horizon), [0.05, 0.95], axis=0)
        hits.append((low < prices[-1]) & (prices[-1] < high))
    assert 0.8 < np.mean(hits) < 0.97


@pytest.mark.parametrize("horizon", [1, 28])
@pytest.mark.parametrize("prices", [[5.0] * 20, [5.0, 6, 4], [5, 6, *[np.nan] * 90, 4]])
def test_the_least_history_gives_sane_prices(fitted, prices, horizon):
    wind = {"wind": by_day(WIND)}
    drawn = fitted(series_of(np.array(prices), horizon, covariates=wind))
    assert np.abs(drawn - 5).max() <= 50 * (np.nanmax(prices) - 5) + 1e-9


def test_the_units_do_not_matter(fitted):
    series = series_of(NOISE[:, 0], covariates={"wind": by_day(WIND)})
    other = series_of(NOISE[:, 0], covariates={"wind": by_day(1e6 * WIND)})
    scaled = fitted(replace(other, prices=1000 * other.prices - 7))
    assert scaled == pytest.approx(1000 * fitted(series) - 7, abs=1e-3)
