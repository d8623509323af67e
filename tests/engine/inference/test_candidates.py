import numpy as np
import pytest

from moran_engine.inference import Priors, Uniform
from moran_engine.inference.candidates import Candidates, effective_sizes
from moran_engine.inference.population import Population
from moran_engine.inference.priors import JointPrior
from moran_engine.inference.proposal import Student

PRIOR = JointPrior.of(Priors(Uniform(0, 1), Uniform(0, 1)))


def test_equal_weights_are_worth_their_number():
    values = np.random.default_rng(0).random((30, 2))
    sizes = effective_sizes(values, np.ones(30), np.arange(30) // 10 + 1, 3)
    np.testing.assert_allclose(sizes, [[0, 0], [10, 10], [20, 20]])


def test_weights_that_grow_in_the_tails_are_worth_their_closed_form():
    # N(0, 1) from N(0, v): E w^2 = sqrt(v / a) and E w^2 x^2 = sqrt(v / a^3), a = 2 - 1 / v.
    v, count = 0.9, 400_000
    a = 2 - 1 / v
    x, other = np.random.default_rng(0).standard_normal((2, count))
    x *= np.sqrt(v)
    weights = np.exp(x**2 / (2 * v) - x**2 / 2)
    sizes = effective_sizes(np.column_stack([x, other]), weights, np.zeros(count, int), 1)
    assert sizes[0] / count == pytest.approx([np.sqrt(a**3 / v), np.sqrt(a / v)], rel=0.02)


def test_one_lucky_path_from_far_away_does_not_outweigh_the_population():
    rng = np.random.default_rng(0)
    narrow = Student(np.zeros(2), np.eye(2) / 1000, np.eye(2) * 1000)
    far = np.full((600, 3), 9.0)
    far[0] = 0
    population = Population.empty(PRIOR).joined(PRIOR, PRIOR.draw(rng, 600), far)
    near = narrow.draw(rng, 2000)
    population = population.joined(narrow, near, 500 * np.abs(near[:, [0, 1, 1]]))
    assert population.weights[0] > population.weights[600:].sum()
    assert Candidates.of(population, np.zeros(3)).ess.max() > 500
