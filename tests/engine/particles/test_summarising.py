import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from moran_engine.particles.kernels.bases import fill_beta_masses, make_alias_table
from moran_engine.particles.summarising import Process
from support import plain_process as plain
from support.plain_process import assert_mean

ATOMS = np.array([0.0, 0.2, 0.2, 0.2, 0.2001, 0.6, 0.75, 1.0])


def summarised(n, steps, parameters, paths, atoms=None):
    seeds = np.random.default_rng(0).integers(2**64, size=paths, dtype=np.uint64)
    return Process.of(n, steps, atoms).summarise(np.tile(parameters, (paths, 1)), seeds)


@pytest.mark.parametrize("table", [False, True])
def test_summaries_have_the_law_of_the_transcription(table):
    rng = np.random.default_rng(1)
    base = (lambda: rng.choice(ATOMS)) if table else (lambda: rng.beta(0.6, 1.5))
    paths = [plain.path(15, 8, 3.0, 0.4, base, rng) for _ in range(1000)]
    jumps, curves, volatility = map(np.array, zip(*map(plain.summaries, paths), strict=True))
    parameters = [3.0, 0.4] if table else [3.0, 0.4, 0.6, 1.5]
    ours = summarised(15, 8, parameters, 20_000, ATOMS if table else None)
    pairs = [(ours.jumps, jumps), (ours.volatility, volatility)]
    pairs += [(ours.mean_curves[:, g], curves[:, g]) for g in (0, 100, 350)]
    for first, second in pairs:
        assert stats.ks_2samp(first.round(9), second.round(9)).pvalue > 0.001


def test_the_first_simulation_matches_the_closed_forms():
    found = summarised(500, 100, [10, 0.7, 0.25, 0.3], 1500)
    assert_mean(found.jumps, plain.mean_jumps(500, 10))
    for g in (0, 1, 250, 498, 499):
        assert_mean(found.mean_curves[:, g], stats.beta.cdf(plain.GRID[g], 0.25, 0.3))


def test_jumps_count_atoms_that_round_to_the_same_end():
    assert_mean(summarised(50, 5, [8, 0.5, 1e-4, 1e-4], 2000).jumps, plain.mean_jumps(50, 8))


def test_volatility_at_p_zero_and_for_one_particle_at_p_one():
    assert not summarised(40, 30, [5, 0, 1, 1], 20).volatility.any()
    # The curves of two uniform points differ by 1 on an interval whose root has mean 8/15.
    assert summarised(1, 200, [5, 1, 1, 1], 2000).volatility.mean() == pytest.approx(
        8 / 15, abs=0.002
    )


@pytest.mark.parametrize("alpha", [1e-6, 0.05, 1, 7, 300, 5000])
@pytest.mark.parametrize("beta", [1e-3, 0.3, 2, 100])
def test_cell_masses_are_those_of_the_beta_law(alpha, beta):
    masses = np.empty(501)
    fill_beta_masses.py_func(masses, alpha, beta)
    expected = stats.beta.cdf(plain.GRID, alpha, beta)
    np.testing.assert_allclose(masses.cumsum()[:-1] / masses.sum(), expected, atol=1e-3)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=30).filter(lambda m: sum(m) > 1e-6))
def test_an_alias_table_keeps_every_mass(masses):
    chances, aliases = np.array(masses), np.empty(len(masses), np.uint32)
    make_alias_table.py_func(chances, aliases)
    stands = chances.clip(0, 1)
    drawn = stands + np.bincount(aliases, 1 - stands, len(masses))
    np.testing.assert_allclose(drawn / len(masses), np.array(masses) / sum(masses), atol=1e-9)


@given(st.integers(1, 70), st.integers(1, 9), st.tuples(*[st.floats()] * 4))
def test_any_parameters_give_valid_summaries(n, steps, parameters):
    found = summarised(n, steps, parameters, 3)
    assert ((found.jumps >= 1) & (found.jumps <= n)).all()
    assert ((found.volatility >= 0) & (found.volatility <= 1)).all()
    assert (np.diff(found.mean_curves, prepend=0, append=1) >= 0).all()
