"""The engine knows a model by the protocol alone."""

from dataclasses import replace

import numpy as np
import pytest

from moran_engine.auction import Calendar
from moran_engine.errors import InvalidInputError
from moran_engine.evaluation import BacktestSettings, backtest
from moran_engine.forecast import FitSettings, Model, intersect, predict
from moran_engine.models import paper
from moran_engine.models.protocol import CurveDraws, CurveModel, Shapes
from support.auctions import QUICK, day, linear_market, quick_fit

LOAD = 4000 + 100 * (np.arange(60) % 7) + 10 * (np.arange(60) // 7)


class LastOfItsType(CurveModel):
    """Repeats the latest day of the target's type."""

    title, version = "the plain model", 1
    takes, beta_base, short_paths = frozenset(), False, True

    def defaults(self, history, settings):
        return {}

    def particles(self, history, sides, settings):
        return 2

    def shapes(self, history, sides, side, n):
        return Shapes(np.tile([0.0, 1.0], (1, len(history.days), 1)), np.array([0.0, 1.0]))

    def draw(self, request, rng, checkpoint):
        types = request.timeline.day_types
        alike = request.history.days[np.flatnonzero(types[:-1] == types[-1])[-1]]
        prices = np.union1d(alike.demand.prices, alike.supply.prices)
        rows = {side: alike.curve(side).quantity_at(prices) for side in request.sides}
        return CurveDraws(prices, {s: np.tile(row, (request.draws, 1)) for s, row in rows.items()})


@pytest.fixture
def plain(monkeypatch):
    monkeypatch.setattr(paper, "MODEL", LastOfItsType())
    return FitSettings(model=Model.PAPER, abc=QUICK)


def test_a_new_model_is_fitted_forecast_and_backtested(plain):
    history = linear_market(LOAD)
    fit = quick_fit(history, model=plain.model)
    assert (fit.particles, list(fit.posteriors["demand"].samples)) == (2, ["theta", "p"])
    assert intersect(predict(fit, history, day(62))).price.median == pytest.approx(
        LOAD[55] / 100 - 20
    )
    settings = BacktestSettings(first_target=day(50), last_target=day(59), horizons=(1,), fit=plain)
    assert backtest(history, settings).reports[0].scores[0].price_mae == pytest.approx(0.1)


def test_a_setting_that_it_does_not_take_is_refused(plain):
    with pytest.raises(InvalidInputError, match="the plain model takes no covariates"):
        replace(plain, covariates=("load",))


def test_it_is_told_the_types_of_a_short_weeks_days(plain):
    kept = [t for t in range(60) if t % 7 in (1, 2, 5) and t != 54]
    history = linear_market(LOAD, kept, calendar=Calendar((2, 3, 6)))
    saturday = predict(quick_fit(history, model=plain.model), history, day(61))
    assert intersect(saturday).price.median == pytest.approx(LOAD[47] / 100 - 20)
