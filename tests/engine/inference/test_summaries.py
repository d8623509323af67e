import numpy as np
import pytest

from moran_engine.errors import EngineError
from moran_engine.inference import Thresholds, summarise
from moran_engine.particles import simulate_path
from support import plain_process as plain

SERIES = np.array([simulate_path(20, 12, 4, 0.5, 0.4, 0.6, seed) for seed in range(3)])


def test_summaries_are_the_transcriptions_averaged_over_series():
    found = summarise(SERIES)
    jumps, curves, volatility = zip(*map(plain.summaries, SERIES), strict=True)
    assert (found.n, found.steps) == (20, 12)
    assert found.jumps == pytest.approx(np.mean(jumps))
    assert found.volatility == pytest.approx(np.mean(volatility))
    np.testing.assert_allclose(found.mean_curve, np.mean(curves, axis=0))


def test_fractions_are_of_the_papers_scales():
    # The two curves differ by 1/2 on [0, 0.25) and on [0.5, 0.75).
    found = summarise(np.array([[[0.0, 0.75], [0.25, 0.5], [0.25, 0.5]]]))
    apart = np.sqrt(0.5) / 2
    relative = found.absolute(Thresholds(0.1, 0.2, 0.3, relative=True))
    np.testing.assert_allclose(relative, [0.1 * 2, 0.2 * apart, 0.3 * apart / 2])
    np.testing.assert_allclose(found.absolute(Thresholds(1, 2, 3)), [1, 2, 3])


def test_a_move_across_a_gap_is_not_a_days_move():
    one_pair = np.arange(11) == 4
    assert summarise(SERIES, one_pair).volatility == summarise(SERIES[:, 4:6]).volatility
    assert summarise(SERIES, np.zeros(11, bool)).volatility is None
    assert summarise(SERIES[:, :1]).volatility is None


def test_a_constant_series_takes_one_level_as_its_scale():
    found = summarise(np.full((1, 9, 4), 0.5))
    assert (found.jumps, found.volatility, found.envelope) == (1, 0, 0)
    assert found.scales.tolist() == [1, 0.25, 0.25]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((3, 4)),), "series, days, particles"),
        ((np.zeros((1, 0, 4)),), "no curve"),
        ((np.array([[[0, 1], [0, np.nan]]]),), r"outside \[0, 1\] in series 0, day 1"),
        ((np.array([[[1.0, 0.0]]]),), "out of order in series 0, day 0"),
        ((SERIES, np.ones(12, bool)), "consecutive"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(EngineError, match=message):
        summarise(*arguments)
