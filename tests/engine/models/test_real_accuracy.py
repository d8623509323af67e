"""A floor under the default model's accuracy on real auctions.

Errors are divided by those of repeating the origin's price. The bounds lie a little beyond what
the model achieves: tighten them when it improves.
"""

from datetime import date

import pytest

from benchmarks import accuracy, real_markets
from moran_engine.evaluation import BacktestSettings, backtest
from moran_engine.forecast import FitSettings
from moran_engine.inference import AbcSettings
from support.real_data import read, with_published

SEED = 0
TARGETS = {
    "jepx_1800": (date(2024, 2, 4), date(2024, 8, 3)),
    "gme_0700": (date(2023, 4, 1), date(2023, 12, 31)),
    "gme_0700_offered": (date(2023, 7, 1), date(2024, 6, 30)),
    "sttm_sydney": (date(2026, 7, 6), date(2026, 8, 20)),
    "sttm_adelaide": (date(2026, 7, 6), date(2026, 8, 20)),
}


def replay(folder, series, horizon):
    first, last = TARGETS[series]
    settings = BacktestSettings(
        first_target=first,
        last_target=last,
        horizons=(horizon,),
        refit_days=365,
        fit=FitSettings(abc=AbcSettings(samples=100, max_simulations=1000), seed=SEED),
        draws=300,
    )
    history = read(folder, series)
    if series.endswith("offered"):
        history = with_published(history, folder, series)
    (report,) = backtest(history, settings).reports
    scores = {one.forecaster: one for one in report.scores}
    return scores["model"], scores["last-curve"]


@pytest.mark.parametrize(
    ("series", "horizon", "mae", "crps", "curve_error", "cover"),
    [
        ("jepx_1800", 1, 0.88, 0.645, 0.85, (0.83, 0.95)),
        ("jepx_1800", 8, 0.84, 0.61, 0.84, (0.85, 0.96)),
        ("gme_0700", 1, 0.92, 0.68, 0.55, (0.85, 0.95)),
        ("gme_0700_offered", 1, 0.82, 0.61, 0.53, (0.86, 0.94)),
        ("sttm_sydney", 1, 1.07, 0.76, 0.96, (0.82, 0.99)),
        ("sttm_sydney", 3, 0.95, 0.77, 0.86, (0.8, 0.99)),
        ("sttm_adelaide", 1, 1.04, 0.78, 0.93, (0.82, 0.99)),
        ("sttm_adelaide", 8, 1.06, 0.9, 0.97, (0.82, 0.99)),
    ],
)
def test_real_auctions_are_forecast_no_worse_than_the_floor(
    real_data, series, horizon, mae, crps, curve_error, cover
):
    model, naive = replay(real_data, series, horizon)
    assert model.price_mae / naive.price_mae < mae
    assert model.price_crps / naive.price_crps < crps
    assert model.curve_error / naive.curve_error < curve_error
    (interval,) = (one for one in model.price_intervals if one.level == 0.9)
    assert cover[0] < interval.cover < cover[1]


def test_colombias_drawn_days_hold_together_as_its_real_ones_do(real_data):
    (colombia,) = (one for one in real_markets.MARKETS if one.name == "Colombia")
    (scores,) = accuracy.replay(colombia, 1, ["The whole model"])
    crps, _, _, variogram, roughness, equal_neighbours = scores
    assert crps < 0.65
    assert variogram < 0.64
    assert roughness < 1.35
    assert equal_neighbours == pytest.approx(1, abs=0.2)
