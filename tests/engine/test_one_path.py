"""One history, as a market and as a group of one period, gives the same results and notices."""

from dataclasses import replace

import numpy as np
import pytest

from moran_engine.auction import GroupHistory, Period, Side
from moran_engine.errors import MissingValueError
from moran_engine.evaluation import BacktestSettings, backtest, backtest_days
from moran_engine.forecast import FitSettings, fit_group, fit_model, predict, predict_day
from moran_engine.notices import Code
from support.auctions import QUICK, day, history_of

NOISE = np.random.default_rng(0).normal(size=(2, 121))
FIT = FitSettings(abc=QUICK)
SLIP = 116


def market(factor=1, **rules):
    """Of 120 days. The quantities of one day are `factor` times the others'."""

    def size(t):
        return factor if t == SLIP else 1

    return history_of(
        lambda t: [(100, size(t) * (4000 + 100 * NOISE[0, t]))],
        lambda t: [(price, size(t) * 100) for price in range(-19, 61)],
        120,
        **rules,
    )


def as_group(history):
    return GroupHistory.of([(Period("1"), history)])


def told(result):
    """A result's notices, but for the period's label, which a market lacks."""
    return [
        replace(one, periods=(), text=one.text.replace(" in period 1", ""))
        for one in result.notices
    ]


def both_backtests(history):
    settings = BacktestSettings(
        first_target=day(113), last_target=day(119), horizons=(1,), fit=FIT, draws=50
    )
    return backtest(history, settings), backtest_days(as_group(history), settings)


def cold(*without):
    return {"cold": {day(t): value for t, value in enumerate(NOISE[1]) if t not in without}}


@pytest.mark.parametrize("factor", [1, 1000])
def test_the_fit_and_the_draws_are_the_same(factor):
    history = market(factor, covariates=cold())
    alone, grouped = fit_model(history, FIT), fit_group(as_group(history), FIT)
    np.testing.assert_equal(alone.hyperparameters, grouped.hyperparameters)
    of_market = predict(alone, history, day(120), draws=50)
    of_group = predict_day(grouped, as_group(history), day(120), draws=50)
    for side in Side:
        np.testing.assert_equal(alone.posteriors[side].samples, grouped.posteriors[side].samples)
        np.testing.assert_equal(of_market.side(side), of_group.period("1").side(side))
    assert told(alone) == told(grouped)
    assert told(of_market) == told(of_group) == told(of_group.period("1"))
    for result in (alone, of_market):
        slips = [one.dates for one in result.notices if one.code == Code.LOOKS_WRONG]
        assert slips == [(day(SLIP),)] * (factor > 1)


def test_a_backtest_over_a_slip_scores_every_other_day_and_says_why():
    alone, grouped = both_backtests(market(1000))
    assert [one.target for one in alone.forecasts] == [day(t) for t in range(113, 120) if t != SLIP]
    assert alone.forecasts == grouped.forecasts
    assert told(alone) == told(grouped)
    reasons = [(one.code, one.dates) for one in alone.notices if not one.code.startswith("fit_")]
    assert reasons == [(Code.UNSCORED_LOOKS_WRONG, (day(SLIP),))]


def test_a_backtest_leaves_out_only_the_forecasts_that_need_a_missing_value():
    alone, grouped = both_backtests(market(covariates=cold(115)))
    assert [one.target for one in alone.forecasts] == [day(t) for t in (113, 114, 117, 118, 119)]
    assert alone.forecasts == grouped.forecasts
    for result in (alone, grouped):
        (notice,) = (one for one in result.notices if one.code == Code.FORECASTS_LEFT_OUT)
        assert (notice.column, notice.dates) == ("cold", (day(115), day(116)))
        assert "skip" not in notice.text  # which a backtest cannot


def test_a_missing_value_for_the_target_is_the_same_error():
    history = market(covariates=cold(120))
    fit = fit_model(history, FIT)
    for forecast, of in ((predict, history), (predict_day, as_group(history))):
        with pytest.raises(MissingValueError) as raised:
            forecast(fit, of, day(120))
        error = raised.value
        assert (error.reason, error.field) == ("MISSING_KNOWN_VALUE", "skip_missing_covariates")
        assert (error.place["column"], error.place["date"]) == ("cold", str(day(120)))
