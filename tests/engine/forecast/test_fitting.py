import pytest
from joblib import parallel_config

from moran_engine.auction import Side
from moran_engine.evaluation.synthetic import gas_market
from moran_engine.forecast import FitSettings, Model, fit_model
from moran_engine.forecast.side_fitting import _side_by_side
from support.auctions import QUICK

GAS = gas_market(40)


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_adds_up_over_both_sides(workers):
    seen = []
    fit = fit_model(
        GAS, FitSettings(abc=QUICK), workers=workers, monitor=lambda now: not seen.append(now)
    )
    assert [now.fraction for now in seen] == sorted(now.fraction for now in seen)
    assert seen[-1].fraction == 1
    assert seen[-1].simulations == sum(p.diagnostics.simulations for p in fit.posteriors.values())


@pytest.mark.parametrize("workers", [1, 2])
def test_one_raise_of_the_monitor_cancels_both_sides(workers):
    calls = []

    def monitor(progress):
        calls.append(progress)
        raise InterruptedError

    with pytest.raises(InterruptedError):
        fit_model(GAS, workers=workers, monitor=monitor)
    assert len(calls) == 1


def test_sides_take_turns_where_threads_of_their_own_would_lose_the_backend():
    assert _side_by_side(FitSettings(), tuple(Side), 2)
    assert not _side_by_side(FitSettings(model=Model.PAPER), tuple(Side), 2)
    with parallel_config(backend="loky"):
        assert not _side_by_side(FitSettings(), tuple(Side), 2)
