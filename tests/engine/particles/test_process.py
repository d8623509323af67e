import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from moran_engine.errors import InvalidInputError
from moran_engine.particles import AtomBase, BetaBase, advance, simulate_path
from support import plain_process as plain
from support.plain_process import assert_mean

TABLE = AtomBase(np.array([0.125, 0.125, 0.875]))


def jumps(particles):
    return 1 + (np.diff(particles) > 0).sum(axis=-1)


def continued(start, theta, p, steps, base=None, draws=20_000):
    base = base or BetaBase(np.full(draws, 2.0), np.full(draws, 3.0))
    return advance(start, np.full(draws, theta), np.full(draws, p), steps, base, seed=1)


@pytest.fixture(scope="module")
def paths():
    return np.array([simulate_path(25, 6, 4, 0.4, 2, 3, seed) for seed in range(4000)])


@pytest.mark.parametrize("day", [0, 5])
def test_every_day_has_the_stationary_jumps_mean_and_variance(paths, day):
    n, theta, base = 25, 4, stats.beta.cdf(0.3, 2, 3)
    heights = (paths[:, day] <= 0.3).mean(axis=1)
    assert_mean(jumps(paths[:, day]), plain.mean_jumps(n, theta))
    assert_mean(heights, base)
    assert_mean((heights - base) ** 2, base * (1 - base) * (n + theta) / (n * (1 + theta)))


def test_the_first_simulation_has_39_82_jumps():
    firsts = [simulate_path(500, 1, 10, 0.7, 2, 2, seed)[0] for seed in range(2000)]
    assert_mean(jumps(np.array(firsts)), 39.82)


def test_nothing_moves_at_p_zero():
    path = simulate_path(51, 20, 10, 0.0, 2, 2, seed=3)
    assert (path == path[0]).all()
    assert (continued(path[0], 10, 0.0, 8, draws=10) == path[0]).all()


def test_nothing_survives_at_p_one():
    start = np.linspace(0.1, 0.9, 21)
    ends = continued(start, 3, 1.0, 1)
    assert not np.isin(ends, start).any()
    assert_mean(jumps(ends), plain.mean_jumps(21, 3))


@pytest.mark.parametrize(("n", "theta", "p"), [(1, 1, 0.3), (7, 0.5, 0.6), (32, 3000, 0.2)])
def test_the_start_is_forgotten_at_the_closed_form_rate(n, theta, p):
    kept = np.arange(n + 1)
    share = kept / n + (1 - kept / n) * kept / (kept + theta)
    rate = stats.binom.pmf(kept, n, 1 - p) @ share
    assert_mean((continued(np.full(n, 0.5), theta, p, 4) == 0.5).mean(axis=1), rate**4)


def test_continuations_have_the_law_of_the_transcription():
    rng = np.random.default_rng(0)
    start = [0.1] * 6 + [0.4] * 2 + [0.5, 0.7, 0.9]
    theirs = []
    for _ in range(3000):
        state = start
        for _ in range(3):
            state = plain.next_state(state, 2.0, 0.45, lambda: rng.beta(2, 3), rng)
        theirs.append(sorted(state))
    ours = continued(np.array(start), 2.0, 0.45, 3)
    for statistic in (jumps, lambda x: x[:, 5], lambda x: (x == 0.1).sum(axis=1)):
        assert stats.ks_2samp(statistic(ours), statistic(np.array(theirs))).pvalue > 0.001


def test_each_continuation_has_its_own_parameters():
    base = BetaBase(np.array([1.0, 1e4, 1.0]), np.array([1.0, 1.0, 1e4]))
    ends = advance(np.full(9, 0.5), np.full(3, 5.0), np.array([0.0, 1, 1]), 2, base, seed=0)
    np.testing.assert_allclose(ends, np.repeat([[0.5], [1], [0]], 9, axis=1), atol=0.01)


def test_a_table_is_drawn_from_uniformly():
    ends = continued(np.full(8, 0.5), 5, 1.0, 1, TABLE)
    assert set(ends.ravel()) == {0.125, 0.875}
    assert_mean((ends == 0.125).mean(axis=1), 2 / 3)


def test_the_seed_decides_the_result():
    first, again, other = (simulate_path(30, 9, 5, 0.5, 1, 1, seed) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_strided_read_only_and_integer_arrays_are_taken():
    start = np.linspace(0, 1, 20)[::2]
    odd = advance(start, np.broadcast_to(3, 4), np.broadcast_to(0.5, 4), 2, TABLE, seed=0)
    assert (odd == advance(start.copy(), np.full(4, 3.0), np.full(4, 0.5), 2, TABLE, seed=0)).all()


@given(
    start=st.lists(st.floats(0, 1), min_size=1, max_size=70),
    concentrations=st.tuples(*[st.floats(0, 1e300)] * 3),
    p=st.floats(0, 1),
    steps=st.integers(0, 9),
)
def test_continuations_are_sorted_and_in_range(start, concentrations, p, steps):
    theta, alpha, beta = concentrations
    ends = continued(np.array(start), theta, p, steps, BetaBase([alpha] * 5, [beta] * 5), draws=5)
    assert ends.shape == (5, len(start))
    assert (np.diff(ends, prepend=0, append=1) >= 0).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": np.array([0.1, np.nan])}, "start must be finite.*nan at 1"),
        ({"start": np.empty(0)}, "start must be a vector"),
        ({"theta": np.array([1.0, -1.0])}, "theta"),
        ({"p": np.array([0.5, 1.5])}, "p must be finite and from 0 to 1"),
        ({"p": np.array([0.5])}, "p has 1 values, but theta has 2"),
        ({"steps": -1}, "steps"),
        ({"steps": 2**40}, "steps"),
        ({"seed": -1}, "seed"),
        ({"base": AtomBase(np.array([2.0]))}, "atoms"),
        ({"base": BetaBase(np.ones(3), np.ones(2))}, "alpha has 3"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"start": np.ones(3), "theta": np.ones(2), "p": np.ones(2), "steps": 1, "seed": 0}
    with pytest.raises(InvalidInputError, match=message):
        advance(**{**good, "base": TABLE, **change})
