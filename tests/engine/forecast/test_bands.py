import numpy as np
import pytest
from scipy import stats

from moran_engine.auction import Side
from moran_engine.forecast import Forecast, band, median_curve, nearest_draw
from support.auctions import MONDAY, day, forecast_of

LEVELS = np.arange(1.0, 31)


def gamma_curves(draws, seed):
    """Supply with independent exponential steps: the quantity at level k is Gamma(k)."""
    return np.random.default_rng(seed).exponential(size=(draws, len(LEVELS))).cumsum(axis=1)


def forecast(side, rows):
    rows = rows if side == Side.SUPPLY else rows[:, ::-1].copy()
    return Forecast(origin=MONDAY, target=day(1), horizon=1, prices=LEVELS, quantities={side: rows})


def test_pointwise_bounds_are_the_gamma_quantiles():
    found = band(forecast(Side.SUPPLY, gamma_curves(40_000, 0)), Side.SUPPLY, 0.8)
    for bound, share in ((found.lower, 0.1), (found.median, 0.5), (found.upper, 0.9)):
        assert stats.gamma.cdf(bound, LEVELS) == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("level", [0.8, 0.95])
def test_a_simultaneous_band_holds_fresh_curves_whole(side, level):
    drawn = forecast(side, gamma_curves(4000, 1))
    fresh = forecast(side, gamma_curves(20_000, 2)).side(side)
    whole, each = band(drawn, side, level, simultaneous=True), band(drawn, side, level)

    def cover(bounds):
        return ((bounds.lower <= fresh) & (fresh <= bounds.upper)).all(axis=1).mean()

    assert cover(whole) == pytest.approx(level, abs=0.02)
    assert cover(each) < level - 0.1
    for bound in (whole.lower, whole.upper):
        assert (np.diff(bound) * (1 if side == Side.SUPPLY else -1) >= 0).all()


@pytest.mark.parametrize("side", Side)
def test_the_point_curves_of_three_draws(side):
    bids = [[(1, size), (3, 10 - size)] for size in (1, 9, 4)]
    drawn = forecast_of([(one, one) for one in bids], [1, 2, 3])
    assert nearest_draw(drawn, side).quantities.tolist() == [4, 6]
    assert median_curve(drawn, side).quantities.tolist() == [4, 6]
