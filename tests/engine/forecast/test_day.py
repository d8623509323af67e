"""Scenarios of whole days, on groups whose true joint law is known."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from scipy import signal

from moran_engine.auction import Calendar, Side
from moran_engine.errors import InsufficientDataError, InvalidInputError, MissingValueError
from moran_engine.forecast import FitSettings, Model, fit_group, intersect, predict, predict_day
from moran_engine.forecast.blocks import daily_spread
from support.auctions import QUICK, day, linear_market, quick_fit
from support.days import forecast_day, group_of

MADRID = ZoneInfo("Europe/Madrid")
SHORT_DAY, LONG_DAY = 90, 300  # March 31 and October 27


def correlated(days, periods, share, seed=0):
    """Prices around 20 with a variance of 4, of which all periods have `share` in common."""
    rng = np.random.default_rng(seed)
    common, own = rng.normal(size=(days, 1)), rng.normal(size=(days, periods))
    return 20 + 2 * (np.sqrt(share) * common + np.sqrt(1 - share) * own)


def mean_correlation(prices):
    matrix = np.corrcoef(prices.T)
    return matrix[np.triu_indices_from(matrix, 1)].mean()


@pytest.mark.parametrize("share", [0, 0.5, 0.95])
def test_periods_move_together_as_much_as_they_did(share):
    prices = forecast_day(group_of(correlated(500, 6, share)), 500).scenarios().prices
    assert mean_correlation(prices) == pytest.approx(share, abs=0.08)
    assert prices.mean(axis=1).std() == pytest.approx(
        2 * np.sqrt(share + (1 - share) / 6), rel=0.15
    )


def test_they_still_do_with_different_gaps_and_ages_in_different_periods():
    past = correlated(500, 6, 0.95)
    past[:-1][np.random.default_rng(1).random((499, 6)) < 0.1] = np.nan
    past[:300, 2] = np.nan
    prices = forecast_day(group_of(past), 500).scenarios().prices
    assert np.corrcoef(prices.T).min() > 0.85
    assert prices.std(axis=0) == pytest.approx(2, rel=0.2)


def test_a_late_period_is_forecast_from_its_own_last_day_and_spoils_no_other():
    past = correlated(200, 4, 0.95)
    past[-1, 1] = np.nan
    forecast = forecast_day(group_of(past), 200)
    prices = forecast.scenarios().prices
    assert (forecast.origin, forecast.horizon) == (day(199), 1)
    assert forecast.warnings == (
        f"period 2: forecast from {day(198)}, as its later curves are missing",
    )
    assert np.corrcoef(prices.T).min() > 0.85
    assert np.median(prices, axis=0) == pytest.approx(20, abs=0.4)


def test_a_period_with_too_few_days_is_left_out_by_name():
    past = correlated(100, 3, 0.5)
    past[:95, 2] = np.nan
    forecast = forecast_day(group_of(past), 100, draws=10)
    assert [period.label for period in forecast.periods] == ["1", "2"]
    assert forecast.warnings == ("period 3: left out, as it has 5 of the 10 days needed",)
    with pytest.raises(InsufficientDataError, match="period 3: left out"):
        forecast.period("3")


def test_a_period_asked_alone_is_its_column_of_the_scenarios():
    forecast = forecast_day(group_of(correlated(100, 3, 0.5)), 100, draws=50)
    column = forecast.scenarios().prices[:, 1]
    alone = intersect(forecast.period("2"), probabilities=np.linspace(0, 1, 50)).price
    assert alone.quantiles == pytest.approx(np.sort(column))


def test_rain_can_flatten_a_day_wherever_its_dip_is_expected():
    """The dip moves through the day from week to week, and one day in five has no sun."""
    rng, periods, days = np.random.default_rng(0), np.arange(12), 421
    noon = np.array([1, 3, 5, 7, 9, 10, 2])[np.arange(days) % 7, None]
    dip = 8 * np.exp(-0.5 * (periods - noon) ** 2) * (rng.random((days, 1)) > 0.2)
    past = 20 - dip + rng.normal(0, 0.1, dip.shape)
    spreads = daily_spread(forecast_day(group_of(past[:-1]), days - 1).scenarios().prices)
    sunny = daily_spread(20 - 8 * np.exp(-0.5 * (periods - noon[-1]) ** 2))
    assert np.mean(spreads < 0.85 * sunny) == pytest.approx(0.2, abs=0.06)
    assert np.mean(spreads > 1.2 * sunny) < 0.04


class TestClockChanges:
    PROFILE = 10.0 + np.arange(24)

    def group(self, days, zone=MADRID):
        past = self.PROFILE + correlated(40, 24, 0.9) / 10 - 2
        if days - 40 <= SHORT_DAY < days:
            past[SHORT_DAY - days, 2] = np.nan
        return group_of(past, zone=zone, first=days - 40)

    def test_the_short_day_has_no_third_hour(self):
        forecast = forecast_day(self.group(SHORT_DAY), SHORT_DAY, draws=50)
        medians = np.median(forecast.scenarios().prices, axis=0)
        assert medians == pytest.approx(np.delete(self.PROFILE, 2), abs=0.4)
        with pytest.raises(InvalidInputError, match="2024-03-31 has no period 3"):
            forecast.period("3")

    def test_that_hour_is_not_late_on_the_day_after(self):
        forecast = forecast_day(self.group(SHORT_DAY + 1), SHORT_DAY + 1, draws=5)
        assert len(forecast.periods) == 24
        assert not any("missing" in warning for warning in forecast.warnings)

    def test_the_long_day_has_it_twice_before_that_was_ever_seen(self):
        forecast = forecast_day(self.group(LONG_DAY), LONG_DAY, draws=50)
        assert [period.label for period in forecast.periods][:5] == ["1", "2", "3", "3b", "4"]
        medians = np.median(forecast.scenarios().prices, axis=0)
        assert medians == pytest.approx(np.insert(self.PROFILE, 2, 12), abs=0.4)

    def test_without_a_time_zone_such_a_day_brings_a_warning(self):
        forecast = forecast_day(self.group(SHORT_DAY, None), SHORT_DAY, draws=5)
        assert (len(forecast.periods), "has no time zone" in forecast.warnings[0]) == (24, True)


def test_quarter_hours_are_forecast_on_their_first_day_from_the_hours():
    hours = group_of(np.array([10, 30]) + correlated(60, 2, 0.9) / 10 - 2, minutes=60)
    quarters = group_of(np.empty((0, 8)), minutes=15).continuing(hours, energy=True)
    forecast = forecast_day(quarters, 60, draws=100)
    found = forecast.scenarios()
    assert np.median(found.prices, axis=0) == pytest.approx(np.repeat([10, 30], 4), abs=0.3)
    assert np.median(found.volumes, axis=0) == pytest.approx(np.repeat([750, 1250], 4), rel=0.02)
    assert "0 days of their own" in forecast.warnings[0]


class TestCovariates:
    SUN = np.random.default_rng(2).normal(size=201)

    def group(self, known):
        past = correlated(200, 2, 0) / 4 + 15 - np.outer(self.SUN[:200], [0, 4])
        group = group_of(past)
        night, noon = group.histories
        lit = replace(group.histories[noon], covariates={"sun": known})
        return replace(group, histories={night: group.histories[night], noon: lit})

    def test_one_periods_covariate_moves_that_period_alone(self):
        known = {day(t): value for t, value in enumerate(self.SUN)} | {day(200): 1.5}
        prices = forecast_day(self.group(known), 200).scenarios().prices
        assert np.median(prices, axis=0) == pytest.approx([20, 14], abs=0.4)

    def test_a_missing_value_names_its_period(self):
        known = {day(t): value for t, value in enumerate(self.SUN[:200])}
        with pytest.raises(MissingValueError, match="period 2: covariate 'sun' has no value"):
            forecast_day(self.group(known), 200)


class TestHolidays:
    T = np.arange(400)
    HOLIDAYS = frozenset(map(day, [*range(2, 400, 23), 401]))  # the last is a Wednesday
    NOISE = np.random.default_rng(0).normal(0, 50, 400)

    def median(self, history, target):
        return intersect(predict(quick_fit(history), history, day(target))).price.median

    @pytest.mark.parametrize("drop", [800, 1200])
    def test_a_day_off_is_forecast_like_the_past_ones(self, drop):
        off = np.array([day(t) in self.HOLIDAYS for t in self.T])
        load = 4000 + self.NOISE - np.where(self.T % 7 == 6, 800, drop * off)
        history = linear_market(load, calendar=Calendar(days_off=self.HOLIDAYS))
        assert self.median(history, 401) == pytest.approx(20 - drop / 100, abs=0.8)
        assert self.median(history, 402) == pytest.approx(20, abs=0.4)

    def test_the_first_day_off_is_forecast_like_a_sunday(self):
        load = 4000 + self.NOISE - 800 * (self.T % 7 == 6)
        history = linear_market(load, calendar=Calendar(days_off={day(401)}))
        assert self.median(history, 401) == pytest.approx(12, abs=0.4)

    def test_closed_days_do_not_shift_the_weekdays(self):
        load = 4000 + self.NOISE - 800 * (self.T % 7 == 6)
        kept = [t for t in range(400) if day(t) not in self.HOLIDAYS]
        history = linear_market(load, kept, calendar=Calendar(closed_days=self.HOLIDAYS))
        assert [self.median(history, t) for t in (404, 405, 406)] == pytest.approx(
            [20, 12, 20], abs=0.4
        )
        assert predict(quick_fit(history), history, day(402), draws=1).horizon == 2


def test_a_fit_is_the_same_on_any_number_of_workers_and_sees_no_later_day():
    group = group_of(correlated(60, 3, 0.5))
    one, two = (fit_group(group, FitSettings(abc=QUICK), workers=count) for count in (1, 2))
    for side in Side:
        assert np.array_equal(one.posteriors[side].samples["p"], two.posteriors[side].samples["p"])
    with pytest.raises(InvalidInputError, match="the fit saw curves up to"):
        predict_day(one, group.until(day(50)), day(51))


def test_the_papers_model_is_refused_for_a_group():
    with pytest.raises(InvalidInputError, match="does not know how periods move together"):
        fit_group(group_of(correlated(20, 2, 0)), FitSettings(model=Model.PAPER))


def test_the_origins_last_hours_tell_of_the_next_morning():
    """The price wanders from period to period, straight through midnight."""
    path = 20 + signal.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=12 * 500))
    past = path.reshape(500, 12)

    def morning(at_midnight):
        past[-1] = np.interp(np.arange(12), [0, 8, 11], [20, 20, at_midnight])
        return forecast_day(group_of(past), 500).scenarios().prices[:, 0]

    dear, cheap = morning(23), morning(17)
    assert 3 < np.median(dear) - np.median(cheap) < 6  # in truth 5.4; the model shrinks it
    assert dear.std() < 1.6  # in truth 1, and 2.2 from its own past alone
