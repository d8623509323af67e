from dataclasses import replace

import numpy as np
import pytest

from moran_engine.auction import Bid, Calendar, Side
from moran_engine.errors import InsufficientDataError, MissingValueError
from moran_engine.evaluation import BacktestSettings, backtest, check_backtest
from moran_engine.evaluation.scoring import PERCENTILES
from moran_engine.forecast import FitSettings, Model, fit_model, intersect, predict
from support.auctions import QUICK, day, linear_market

# Whole tens, so that each price is exactly load / 100 - 20.
LOAD = (
    4000 + np.random.default_rng(0).normal(0, 100, 200) - 600 * (np.arange(200) % 7 >= 5)
).round(-1)
PRICES = LOAD / 100 - 20
MARKET = linear_market(LOAD)


def replay(history, first, last, model=Model.ANCHORED, **more):
    settings = {"fit": FitSettings(abc=QUICK, model=model), "draws": 300, "horizons": (1, 3)} | more
    return backtest(
        history, BacktestSettings(first_target=day(first), last_target=day(last), **settings)
    )


@pytest.fixture(scope="module")
def result():
    return replay(MARKET, 100, 199)


def test_the_scores_are_those_of_the_listed_forecasts(result):
    scores = {one.forecaster: one for one in result.reports[1].scores}
    percentiles = np.array([one.percentiles for one in result.forecasts if one.horizon == 3])
    truth = PRICES[100:]
    assert scores["model"].price_mae == pytest.approx(np.abs(percentiles[:, 49] - truth).mean())
    inside = (percentiles[:, 9] - 1e-7 <= truth) & (truth <= percentiles[:, 89] + 1e-7)
    assert scores["model"].price_intervals[1].cover == inside.mean()
    assert scores["last-curve"].price_mae == pytest.approx(np.abs(truth - PRICES[97:-3]).mean())
    assert scores["last-week"].price_rmse == pytest.approx(
        np.sqrt(np.mean((truth - PRICES[93:-7]) ** 2))
    )
    assert scores["last-curve"].curve_error == pytest.approx(
        np.abs(LOAD[100:] - LOAD[97:-3]).mean() / 2
    )


def test_the_model_beats_the_last_curve_with_bands_that_hold(result):
    for report in result.reports:
        model, last_curve = report.scores[:2]
        assert last_curve.mae_test.statistic < -2
        assert 0.9 <= model.pointwise_band.cover <= 1
        assert 0.88 <= model.simultaneous_band.cover <= 1
        assert "the best rival, weekday-ar" in report.verdict


def test_a_forecast_is_the_live_one_of_its_origin(result):
    first = result.forecasts[1]
    past = MARKET.until(first.origin)
    live = predict(fit_model(past, FitSettings(abc=QUICK)), past, first.target, draws=300)
    assert intersect(live, probabilities=PERCENTILES).price.quantiles == pytest.approx(
        first.percentiles
    )


@pytest.mark.parametrize("model", Model)
def test_nothing_after_the_origin_reaches_a_forecast(model):
    wild = tuple(
        replace(
            one,
            demand=one.demand.with_bids([Bid(Side.DEMAND, 9000, 500)]),
            supply=one.supply.with_bids([Bid(Side.SUPPLY, -700, 50)]),
        )
        for one in MARKET.days[41:]
    )
    calm, changed = (
        replay(history, 38, 44, model, refit_days=3).forecasts
        for history in (MARKET, replace(MARKET, days=MARKET.days[:41] + wild))
    )
    for one, other in zip(calm, changed, strict=True):
        assert (one.percentiles == other.percentiles) == (one.origin <= day(40))


def test_bids_are_added_to_forecast_and_outcome_alike():
    found = replay(MARKET, 199, 199, horizons=(1,), bids=(Bid(Side.DEMAND, 100, 500),)).forecasts[0]
    assert found.realised_price == pytest.approx(PRICES[199] + 5)
    assert found.percentiles[49] == pytest.approx(25, abs=1)


def test_forecasts_from_a_missing_day_are_counted_out():
    found = replay(linear_market(LOAD, [t for t in range(60) if t != 55]), 54, 59)
    assert found.warnings[0].startswith("2 of 10 forecasts were left out")
    assert "it has 4 of the 10 or more targets" in found.reports[0].verdict
    with pytest.raises(InsufficientDataError, match="curves run from 2024-01-01 to 2024-07-18"):
        replay(MARKET, 300, 310)


def test_one_side_is_judged_by_its_curves():
    history = replace(MARKET, days=tuple(replace(one, supply=None) for one in MARKET.days))
    found = replay(history, 100, 199, horizons=(1,))
    assert (found.forecasts, found.reports[0].scores[0].price_mae) == ((), None)
    assert found.reports[0].verdict.startswith("Curve error is")
    assert "best rival, last-week: the model is better" in found.reports[0].verdict


def test_the_rivals_keep_their_order(result):
    names = ["model", "last-curve", "last-week", "paper-ar", "weekday-ar", "laplace-walk"]
    assert [one.forecaster for one in result.reports[0].scores] == names


def test_the_weekday_rival_gets_the_covariates_of_the_fit_and_no_others():
    history = replace(MARKET, covariates={"load": {day(t): LOAD[t] for t in range(200)}})
    told, untold = (
        replay(history, 195, 199, horizons=(3,), fit=FitSettings(abc=QUICK, covariates=names))
        .reports[0]
        .scores[4]
        for names in (None, ())
    )
    assert told.price_crps < untold.price_crps / 3


@pytest.mark.parametrize(("target", "repeated"), [(59, 55), (66, 52), (62, 59)])
def test_last_week_takes_a_holiday_for_a_sunday(target, repeated):
    history = replace(MARKET, calendar=Calendar(days_off={day(59)}))
    scores = replay(history, target, target, horizons=(1,)).reports[0].scores[2]
    assert scores.price_mae == pytest.approx(abs(PRICES[target] - PRICES[repeated]))


def test_a_covariate_that_every_forecast_lacks_is_refused_before_any_work():
    history = replace(MARKET, covariates={"wind": {day(t): t % 3 for t in range(199)}})
    with pytest.raises(MissingValueError, match="'wind' has no value for the target 2024-07-18"):
        check_backtest(history, BacktestSettings(first_target=day(199), last_target=day(199)))
