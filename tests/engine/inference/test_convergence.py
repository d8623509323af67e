import numpy as np
import pytest
from scipy import signal

from moran_engine.inference.convergence import WORST_R_HAT, effective_sample_size, r_hat

NOISE = np.random.default_rng(0).standard_normal((4, 100_000))


@pytest.mark.parametrize("rho", [0, 0.5, 0.9])
def test_an_autoregression_is_worth_its_closed_form(rho):
    draws = signal.lfilter([1], [1, -rho], NOISE)
    expected = draws.size * (1 - rho) / (1 + rho)
    assert effective_sample_size(draws) == pytest.approx(expected, rel=0.1)
    assert r_hat(draws) == pytest.approx(1, abs=0.005)


def test_repeated_states_count_once():
    assert effective_sample_size(NOISE[:, :2000].repeat(10, axis=1)) == pytest.approx(8000, rel=0.1)


def test_chains_apart_or_drifting_are_noticed():
    assert r_hat(NOISE + np.arange(4)[:, None]) > 1.3
    assert r_hat(NOISE[:1] + np.linspace(0, 4, NOISE.shape[1])) > 1.3


@pytest.mark.parametrize("levels", [[1, 1, 1], [1, 2, 3]])
def test_chains_that_never_move_give_finite_figures(levels):
    stuck = np.repeat(np.array(levels, float)[:, None], 100, axis=1)
    assert r_hat(stuck) == WORST_R_HAT
    assert 1 <= effective_sample_size(stuck) < 4
