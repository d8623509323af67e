import numpy as np
import pytest

from moran_engine.evaluation.studies import simulations


def test_on_its_own_model_the_fit_forecasts_nearly_as_the_truth_does():
    runs = [simulations.run(simulations.OWN_MODEL, seed, workers=2) for seed in range(3)]
    outlooks = [outlook for run in runs for outlook in run.outlooks.values()]
    assert np.mean([one.error / one.ideal_error for one in outlooks]) < 1.05
    assert np.mean([one.cover for one in outlooks]) > 0.97


def test_the_second_study_follows_its_recursion():
    past, continue_truly = simulations.AUTOREGRESSION.series(np.random.default_rng(0))
    # A curve's mean is linear in the curve, and Beta(5, 3) has a mean of 5 / 8.
    expected = 0.9**3 * past[-1].mean() + (1 - 0.9**3) * 5 / 8
    assert continue_truly(3).mean() == pytest.approx(expected, abs=1e-3)
    assert len(np.unique(past[0])) == 20
