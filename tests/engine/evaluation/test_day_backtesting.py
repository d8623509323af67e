from dataclasses import replace
from threading import Event
from unittest.mock import Mock
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from moran_engine.auction import Bid, Side
from moran_engine.errors import InsufficientDataError, InvalidInputError
from moran_engine.evaluation import BacktestSettings, backtest_days, backtesting, spreading
from moran_engine.forecast import FitSettings, fit_group, predict_day
from support.auctions import QUICK, day
from support.days import group_of

_RNG = np.random.default_rng(0)
PRICES = (20 + np.arange(6) + _RNG.normal(0, 2, (160, 1)) + _RNG.normal(0, 0.5, (160, 6))).round(1)
GROUP = group_of(PRICES)
FIT = FitSettings(abc=QUICK)


def replay(group, first, last, workers=1, monitor=None, **more):
    chosen = {"fit": FIT, "draws": 100, "horizons": (1,), "keep_scenarios": True} | more
    settings = BacktestSettings(first_target=day(first), last_target=day(last), **chosen)
    return backtest_days(group, settings, workers=workers, monitor=monitor)


@pytest.fixture(scope="module")
def result():
    return replay(GROUP, 110, 159)


def test_the_scores_are_those_of_the_kept_scenarios(result):
    (report,), truth, last = result.reports, PRICES[110:], PRICES[109:-1]
    drawn = np.array([one.prices for one in result.scenarios])
    errors = np.abs(np.median(drawn, axis=1) - truth)
    assert report.scores[0].price_mae == pytest.approx(errors.mean())
    assert [one.report.scores[0].price_mae for one in report.periods] == pytest.approx(
        errors.mean(axis=0)
    )
    for scores, read in (
        (report.mean, lambda p: p.mean(axis=-1)),
        (report.spread, lambda p: np.ptp(p, axis=-1)),
    ):
        assert scores[0].price_mae == pytest.approx(
            np.abs(np.median(read(drawn), axis=1) - read(truth)).mean()
        )
        assert scores[1].price_mae == pytest.approx(np.abs(read(last) - read(truth)).mean())
    assert [one.realised_price for one in result.forecasts] == pytest.approx(truth.mean(axis=1))

    def roots(prices):
        return np.sqrt(np.abs(prices[..., None] - prices[..., None, :]))

    expected = [
        np.square(mean - roots(truth)).mean() for mean in (roots(drawn).mean(axis=1), roots(last))
    ]
    assert [one.score for one in report.variogram[:2]] == pytest.approx(expected)


def test_the_model_and_the_joint_rivals_cover_the_days_mean(result):
    by_name = {scores.forecaster: scores for scores in result.reports[0].mean}
    for name in ("model", "weekday-ar", "day-ridge"):
        # Periods drawn apart would give about two fifths of this width.
        assert by_name[name].price_intervals[2].width == pytest.approx(2 * 1.645 * 2, rel=0.25)


def test_a_forecast_is_the_live_one_of_its_origin(result):
    past = GROUP.until(day(109))
    live = predict_day(fit_group(past, FIT), past, day(110), draws=100).scenarios()
    assert np.array_equal(live.prices, result.scenarios[0].prices)


def test_nothing_after_the_origin_reaches_a_forecast_on_any_number_of_workers():
    wild = np.vstack([PRICES[:41], PRICES[41:, ::-1] + 9])
    calm, changed = (
        replay(group_of(prices), 39, 44, workers, horizons=(1, 3), refit_days=3).scenarios
        for prices, workers in ((PRICES, 1), (wild, 2))
    )
    for one, other in zip(calm, changed, strict=True):
        assert np.array_equal(one.prices, other.prices) == (one.origin <= day(40))


def test_other_processes_take_a_share_and_change_no_figure(monkeypatch):
    alone, here = replay(GROUP, 50, 53), Mock(wraps=predict_day)
    monkeypatch.setattr(spreading, "_FORECASTS_A_PROCESS", 1)
    monkeypatch.setattr(spreading, "cpu_count", lambda: 2)
    monkeypatch.setattr(backtesting, "predict_day", here)
    shared = replay(GROUP, 50, 53, workers=2)
    assert 0 < here.call_count < 4
    assert (shared.reports, shared.forecasts) == (alone.reports, alone.forecasts)


def test_forecasts_go_on_while_the_next_fit_is_made(monkeypatch):
    alone, forecasting = replay(GROUP, 50, 53, refit_days=2), Event()

    def fit(group, *settings, **more):
        assert group.last_date == day(49) or forecasting.wait(60)
        return fit_group(group, *settings, **more)

    def predict(*arguments, **more):
        forecasting.set()
        return predict_day(*arguments, **more)

    monkeypatch.setattr(spreading, "_FORECASTS_A_PROCESS", 1)
    monkeypatch.setattr(spreading, "cpu_count", lambda: 2)
    monkeypatch.setattr(backtesting, "fit_group", fit)
    monkeypatch.setattr(backtesting, "predict_day", predict)
    assert replay(GROUP, 50, 53, workers=2, refit_days=2).reports == alone.reports


def test_a_period_missing_on_the_target_is_forecast_but_not_scored():
    prices = PRICES[:50].copy()
    prices[49, 5] = np.nan
    found = replay(group_of(prices), 48, 49)
    assert [one.prices.shape for one in found.scenarios] == [(100, 6)] * 2
    assert [one.report.target_count for one in found.reports[0].periods] == [2] * 5 + [1]
    assert found.forecasts[1].realised_price == pytest.approx(prices[49, :5].mean())


def test_a_day_without_its_covariate_is_left_out_with_the_cause():
    known = {day(t): t % 3 for t in range(50) if t != 47}
    found = replay(group_of(PRICES[:50], covariates={"wind": known}), 46, 49, keep_scenarios=False)
    assert ([one.target for one in found.forecasts], found.scenarios) == ([day(46), day(49)], ())
    assert found.warnings[0].startswith(
        "2 of 4 forecasts were left out, the first as period 1: cov"
    )


def test_the_fitted_rivals_get_the_groups_covariates():
    known = {day(t): mean for t, mean in enumerate(PRICES.mean(axis=1))}
    (report,) = replay(group_of(PRICES, covariates={"mean": known}), 156, 159).reports
    assert [one.forecaster for one in report.mean[3:]] == ["weekday-ar", "day-ridge"]
    assert max(one.price_mae for one in report.mean[3:]) < 0.3  # 1.6 without it


@pytest.mark.parametrize(("change", "hours"), [(90, 23), (300, 25)])
def test_every_rival_is_scored_on_a_change_of_clocks_and_the_day_after(change, hours):
    labels = [*map(str, range(1, 25)), "3b"]
    prices = 20 + np.random.default_rng(0).normal(size=(22, 25))
    prices[:, 24] = np.nan
    prices[20, [2, 24]] = np.nan if hours == 23 else 21
    group = group_of(prices, labels=labels, zone=ZoneInfo("Europe/Madrid"), first=change - 20)
    found = replay(group, change, change + 1, draws=20)
    assert [len(one.periods) for one in found.scenarios] == [hours, 24]
    (report,) = found.reports
    for scores in (report.mean, report.spread, *(one.report.scores for one in report.periods)):
        assert scores[-1].forecaster == "day-ridge"
        assert all(one.price_crps < 6 for one in scores)


def test_progress_rises_and_a_raise_cancels():
    seen = []

    def monitor(now):
        seen.append(now.fraction)
        if now.fraction >= 0.5:
            raise InterruptedError
        return True

    with pytest.raises(InterruptedError):
        replay(GROUP, 30, 39, monitor=monitor)
    assert (seen == sorted(seen), seen[-1]) == (True, 0.5)


def test_what_cannot_be_replayed_is_refused():
    with pytest.raises(InvalidInputError, match="takes no bids"):
        replay(GROUP, 50, 51, bids=(Bid(Side.DEMAND, 1, 1),))
    with pytest.raises(InsufficientDataError, match="only the curves of longer periods"):
        replay(replace(GROUP, own_from=day(100)), 50, 51)
