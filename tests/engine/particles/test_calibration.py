import math

import pytest

from moran_engine.errors import InvalidInputError
from moran_engine.particles import calibrate_particles


@pytest.mark.parametrize(
    ("jump", "tolerance", "n"),
    [(0.002, 1e-3, 500), (1e-7, 1e-3, 1000), (0, 0.01, 100), (0.3, 1e-3, 3), (1, 1e-3, 1)],
)
def test_n_is_the_integer_part_of_one_over_the_larger(jump, tolerance, n):
    assert calibrate_particles(jump, tolerance) == n


def test_a_jump_found_by_subtraction_gives_its_own_n():
    for n in range(2, 2000):
        assert calibrate_particles(1 - (n - 1) / n, 1e-4) == n


@pytest.mark.parametrize(
    ("jump", "tolerance", "field"),
    [(0.1, 0, "tolerance"), (0.1, math.nan, "tolerance"), (math.nan, 0.1, "smallest_jump")],
)
def test_bad_input_is_named(jump, tolerance, field):
    with pytest.raises(InvalidInputError, match=field):
        calibrate_particles(jump, tolerance)
