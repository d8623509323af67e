"""Running the anchored model with other constants than its defaults."""

import pickle
from dataclasses import fields

import numpy as np
from joblib import parallel_config

from moran_engine.auction import Side
from moran_engine.evaluation import BacktestSettings, backtest_days
from moran_engine.forecast import (
    FitSettings,
    covariate_effects,
    fit_group,
    fit_model,
    predict,
    predict_day,
)
from moran_engine.models.anchored.constants import (
    AnchorConstants,
    Constants,
    LearningConstants,
    ScenarioConstants,
)
from moran_engine.models.anchored.model import AnchoredModel
from moran_engine.models.variants import VariedSettings
from support.auctions import QUICK, day, history_of, linear_market
from support.days import group_of

NOISE = np.random.default_rng(0).normal(size=(401, 2))
MARKET = linear_market(4000 + 100 * NOISE[:40, 0])


def varied(**groups):
    return VariedSettings(abc=QUICK, variant=AnchoredModel(Constants(**groups)))


def demand(fit):
    return predict(fit, MARKET, day(40), draws=20).side(Side.DEMAND)


def test_a_variant_with_the_default_constants_is_the_default_model():
    plain, same = (fit_model(MARKET, one) for one in (FitSettings(abc=QUICK), varied()))
    assert np.array_equal(demand(plain), demand(same))


def test_a_fit_is_made_by_its_variant_and_keeps_it_when_pickled():
    settings = varied(
        anchors=AnchorConstants(near_particles=20), learning=LearningConstants(samples=70)
    )
    fit = fit_model(MARKET, settings)
    assert (fit.particles, len(fit.hyperparameters["reversion"])) == (20, 70)
    assert np.array_equal(demand(pickle.loads(pickle.dumps(fit))), demand(fit))


def test_a_backtest_uses_the_variant_in_every_process():
    group = group_of(20 + NOISE[:46])

    def forecasts(fit, workers):
        settings = BacktestSettings(
            first_target=day(40), last_target=day(45), horizons=(1,), fit=fit, draws=20
        )
        return backtest_days(group, settings, workers=workers).forecasts

    wide = varied(scenarios=ScenarioConstants(widening_per_term=3))
    alone = forecasts(wide, workers=1)
    with parallel_config(backend="loky"):  # or so short a backtest would stay in this process
        assert forecasts(wide, workers=2) == alone
    assert forecasts(FitSettings(abc=QUICK), workers=1) != alone


def test_the_model_reads_every_constant_from_the_value_that_it_is_given():
    unread = set()

    def watched(name, group):
        unread.update((name, one.name) for one in fields(group))

        class Watched(type(group)):
            def __getattribute__(self, constant):
                unread.discard((name, constant))
                return super().__getattribute__(constant)

        return Watched()

    settings = varied(**{name: watched(name, group) for name, group in vars(Constants()).items()})
    cold = {day(t): value for t, value in enumerate(NOISE[:, 1])} | {day(200): 1e6}  # one is wild
    over_a_year = linear_market(4000 + 100 * NOISE[:400, 0], covariates={"cold": cold})
    fit = fit_model(over_a_year, settings)
    predict(fit, over_a_year, day(400), draws=5)
    covariate_effects(fit, over_a_year)
    fit_model(history_of(lambda t: [(10 + t % 3, 5), (3, 4)], None, 20), settings)  # never clears
    group = group_of(20 + NOISE[:40])
    predict_day(fit_group(group, settings), group, day(40), draws=5)
    assert not unread
