import numpy as np
import pytest
from scipy import stats

from moran_engine.arrays import quantiles
from moran_engine.evaluation.scoring import PERCENTILES, crps


@pytest.mark.parametrize("z", [0, 0.7, -2])
def test_the_crps_of_a_normal_law_has_its_closed_form(z):
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5
    assert crps(stats.norm.ppf(PERCENTILES), z) == pytest.approx(exact, rel=0.012)


def test_the_crps_of_a_point_is_its_absolute_error():
    assert crps(np.full(99, 3.0), 7.5) == pytest.approx(4.5)


@pytest.mark.parametrize("count", [1, 2, 200])
def test_the_quick_quantiles_are_those_of_numpy(count):
    values, levels = np.random.default_rng(0).normal(size=count), [0, *PERCENTILES, 1]
    assert quantiles(values, levels) == pytest.approx(np.quantile(values, levels))
