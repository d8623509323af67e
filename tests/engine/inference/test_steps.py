"""The samplers as pure steps, in a loop of the caller's own."""

import copy
import pickle

import numpy as np

from moran_engine.inference import Priors, Uniform, smc
from moran_engine.inference.priors import JointPrior

PRIOR = JointPrior.of(Priors(Uniform(0, 1), Uniform(0, 1)))


def distances(points):
    """Within 0.1 lies the square from (0.2, 0.6) to (0.4, 0.8)."""
    return np.abs(PRIOR.parameters(points) - [0.3, 0.7])[:, [0, 1, 1]]


def test_smc_on_any_simulator_gives_the_prior_within_the_thresholds():
    rng, state = np.random.default_rng(0), smc.start(PRIOR, np.full(3, 0.1), 4000, 50_000)
    while not state.finished:
        points = smc.propose(state, rng)
        state = smc.step(state, points, distances(points))
    outcome = smc.conclude(state, rng)
    assert not outcome.cut_short
    np.testing.assert_allclose(outcome.samples.mean(axis=0), [0.3, 0.7], atol=0.005)
    np.testing.assert_allclose(outcome.samples.std(axis=0), 0.2 / 12**0.5, rtol=0.04)


def test_a_step_leaves_its_state_as_it_was_and_the_caller_may_stop_after_any():
    rng, state = np.random.default_rng(0), smc.start(PRIOR, None, 100, 5000)
    for _ in range(3):
        before, points = copy.deepcopy(state), smc.propose(state, rng)
        following = smc.step(state, points, distances(points))
        assert pickle.dumps(copy.deepcopy(state)) == pickle.dumps(before)
        state = following
        assert smc.conclude(state, rng).cut_short
