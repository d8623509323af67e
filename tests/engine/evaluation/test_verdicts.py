"""What a backtest tells a trader, for each way in which its scores can fall."""

import pytest

from moran_engine.evaluation import Cover, DieboldMariano, Scores
from moran_engine.evaluation.report import verdict


def scores(forecaster, **known):
    blank = dict.fromkeys(Scores.__dataclass_fields__) | {"price_intervals": ()}
    return Scores(**blank | {"forecaster": forecaster} | known)


def chance(p_value, ours, theirs):
    return None if p_value is None else DieboldMariano(-2.0 if ours < theirs else 2.0, p_value)


def price_contest(ours=0.8, p_value=0.01, cover=0.9):
    """The model between a poor rival and one with a CRPS of 1. Nothing else should count."""
    intervals = Cover(0.5, 0.1, 1.0), Cover(0.9, cover, 2.0), Cover(0.95, 0.1, 3.0)
    return (
        scores("model", price_crps=ours, price_mae=9.0, curve_error=9.0, price_intervals=intervals),
        scores("last-curve", price_crps=3.0, price_mae=1.0, crps_test=chance(1e-6, ours, 3)),
        scores("weekday-ar", price_crps=1.0, price_mae=2.0, crps_test=chance(p_value, ours, 1)),
    )


def curve_contest(ours=80.0, p_value=0.01, cover=0.95):
    """The same where nothing clears. The best rival has a curve error of 100."""
    bands = {"pointwise_band": Cover(0.95, cover, 9.0), "simultaneous_band": Cover(0.95, 0.1, 9.0)}
    return (
        scores("model", curve_error=ours, **bands),
        scores("last-curve", curve_error=100.0, curve_test=chance(p_value, ours, 100)),
        scores("last-week", curve_error=300.0, curve_test=chance(1e-6, ours, 300)),
        scores("weekday-ar"),
    )


@pytest.mark.parametrize(
    ("ours", "p_value", "standing", "figures"),
    [
        (0.8, 0.001, "Better than", "-20%, p = 0.001"),
        (0.8, 0.049, "Better than", "-20%, p = 0.049"),
        (0.8, 0.051, "Level with", "-20%, p = 0.051"),
        (0.5, 0.4, "Level with", "-50%, p = 0.4"),
        (1.5, 0.4, "Level with", "+50%, p = 0.4"),
        (1.2, 0.051, "Level with", "+20%, p = 0.051"),
        (1.2, 0.049, "Worse than", "+20%, p = 0.049"),
        (1.0, None, "Level with", "+0%, untested"),
    ],
)
def test_only_a_significant_difference_is_better_or_worse(ours, p_value, standing, figures):
    assert verdict(price_contest(ours, p_value), 100).startswith(
        f"{standing} the best rival, weekday-ar (price CRPS {figures})"
    )
    assert verdict(curve_contest(100 * ours, p_value), 100).startswith(
        f"{standing} the best rival, last-curve (curve error {figures})"
    )


@pytest.mark.parametrize(
    ("contest", "cover", "ending"),
    [
        (price_contest, 0.6, "90% price intervals are too narrow, covering 60%"),
        (price_contest, 0.84, "90% price intervals are too narrow, covering 84%"),
        (price_contest, 0.86, "90% price intervals hold, covering 86%"),
        (price_contest, 0.94, "90% price intervals hold, covering 94%"),
        (price_contest, 0.96, "90% price intervals are too wide, covering 96%"),
        (curve_contest, 0.89, "95% bands are too narrow, covering 89%"),
        (curve_contest, 0.91, "95% bands hold, covering 91%"),
    ],
)
def test_intervals_that_miss_too_often_are_narrow_and_too_seldom_wide(contest, cover, ending):
    assert verdict(contest(cover=cover), 100).endswith(f"; its {ending}.")


def test_thirty_targets_are_the_fewest_that_are_judged():
    assert verdict(price_contest(), 29).startswith("Too few targets to judge (29)")
    assert verdict(price_contest(), 30).startswith("Better than")


def test_a_faultless_rival_is_not_divided_by():
    contest = scores("model", price_crps=0.25), scores("last-curve", price_crps=0.0)
    assert "last-curve (price CRPS 0.25 against none, untested)" in verdict(contest, 100)


def test_curves_without_bids_get_no_standing():
    assert verdict((scores("model"), scores("last-curve")), 100).startswith("Nothing to score")
