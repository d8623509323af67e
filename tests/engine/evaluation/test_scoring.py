import numpy as np
import pytest
from scipy import stats

from moran_engine.auction import Calendar
from moran_engine.evaluation.rivals import weekday_ar
from moran_engine.evaluation.scoring import PERCENTILES, crps


@pytest.mark.parametrize("z", [0, 0.7, -2])
def test_the_crps_of_a_normal_law_has_its_closed_form(z):
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5
    assert crps(stats.norm.ppf(PERCENTILES), z) == pytest.approx(exact, rel=0.012)


def test_the_crps_of_a_point_is_its_absolute_error():
    assert crps(np.full(99, 3.0), 7.5) == pytest.approx(4.5)


def test_the_weekday_rival_knows_the_weekend():
    rng, steps = np.random.default_rng(0), np.arange(400)
    prices = 20 - 6 * (steps % 7 >= 5) + rng.normal(size=400)
    saturday, monday = (
        weekday_ar(prices, steps, Calendar(), horizon, 2000, rng) for horizon in (5, 7)
    )
    assert (saturday.mean(), monday.mean(), monday.std()) == pytest.approx((14, 20, 1), abs=0.5)
