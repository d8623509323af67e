"""What a backtest tells a trader, for each way in which its scores can fall."""

import numpy as np
import pytest
from scipy import stats

from moran_engine.evaluation.report import report
from moran_engine.evaluation.trial import measure_table
from moran_engine.evaluation.verdict import cover_verdict

NAMES = ("model", "last-curve", "weekday-ar")
SLOW_WAVE = np.cos(np.pi * (np.arange(100) + 0.5) / 100)


def judged(horizon=1, **measures):
    """The report of each measure's (targets,) series, one for each of the first of NAMES."""
    count = len(next(iter(measures.values()))[0])
    days = [{name: {} for name in NAMES} for _ in range(count)]
    for measure, series in measures.items():
        for name, values in zip(NAMES, series, strict=False):
            for found, value in zip(days, values, strict=True):
                found[name][measure] = value
    return report(np.array([measure_table(found) for found in days]), NAMES, horizon, 0.95)


def losses(ours, p_value):
    """The model, a poor rival, and one with a loss of 1 whose test alone gives `p_value`."""
    error = abs(ours - 1) / stats.t.isf(p_value / 2, 8)
    return ours + error / np.sqrt(1.1 / 8) * SLOW_WAVE, np.full(100, 9.0), np.ones(100)


CANNOT_TELL = ", but the sample cannot tell that from chance"
CHOICE = "allowing for the choice among 2 rivals"


@pytest.mark.parametrize(
    ("ours", "p_value", "size", "judgement"),
    [
        (0.8, 1e-5, "20% lower", ": the model is better (p < 0.001)"),
        (0.8, 0.049, "20% lower", ": the model is better (p = 0.049)"),
        (0.8, 0.051, "20% lower", f"{CANNOT_TELL} (p = 0.051)"),
        (0.998, 0.4, "under 1% lower", f"{CANNOT_TELL} (p = 0.4)"),
        (2.11, 0.2, "111% higher", f"{CANNOT_TELL} (p = 0.4, {CHOICE})"),
        (1.2, 0.026, "20% higher", f"{CANNOT_TELL} (p = 0.052, {CHOICE})"),
        (1.2, 0.024, "20% higher", f": the model is worse (p = 0.048, {CHOICE})"),
    ],
)
def test_the_size_leads_and_only_a_significant_one_is_better_or_worse(
    ours, p_value, size, judgement
):
    rest = f"is {size} than that of the best rival, weekday-ar{judgement}."
    contest = losses(ours, p_value)
    assert judged(crps=contest, curve=contest[::-1]).verdict == f"Price CRPS {rest}"
    assert judged(curve=contest).verdict == f"Curve error {rest}"


def test_the_report_names_the_rival_and_the_p_value_of_its_verdict():
    found = judged(crps=losses(1.2, 0.03))
    assert (found.best_rival, found.best_rival_p_value) == ("weekday-ar", pytest.approx(0.06))
    assert found.scores[2].crps_test.p_value == pytest.approx(0.03)


def test_too_few_targets_still_give_the_size():
    found = judged(horizon=28, crps=losses(2.11, 1e-5), **{"0.9 hit": [np.ones(100)]})
    assert found.verdict == (
        f"Price CRPS is 111% higher than that of the best rival, weekday-ar{CANNOT_TELL}: it has "
        "100 of the 118 or more targets that a test needs at this horizon. Its 90% price intervals "
        "cover 100%, on too few targets to judge."
    )


def test_only_the_targets_that_both_have_count():
    ours, theirs = np.repeat([[50, 1], [np.nan, 2]], [91, 9], axis=1)
    verdict = judged(crps=(ours, theirs)).verdict
    assert verdict.startswith("Price CRPS is 50% lower")
    assert "it has 9 of the 10 or more targets" in verdict


@pytest.mark.parametrize(
    ("count", "miss_every", "judgement"),
    [
        (30, 2, "50% and are too narrow"),
        (30, 5, "80%, but the sample cannot tell whether they hold"),
        (30, 9, "90%, but the sample cannot tell whether they hold"),
        (30, 99, "100%, but the sample cannot tell whether they hold"),
        (360, 5, "80% and are too narrow"),
        (360, 9, "89%, as stated within sampling error"),
        (360, 30, "97% and are too wide"),
    ],
)
def test_cover_is_judged_against_its_sampling_error(count, miss_every, judgement):
    hits = 1.0 * (np.arange(1, count + 1) % miss_every > 0)
    verdict = cover_verdict("intervals", 0.9, hits, 1)
    assert verdict.startswith(f"Its 90% intervals cover {judgement} (true cover ")


def test_misses_in_one_run_say_less_than_as_many_apart():
    assert "cannot tell" in cover_verdict("intervals", 0.9, 1.0 * (np.arange(360) >= 72), 1)


def test_where_nothing_clears_the_pointwise_bands_are_judged():
    hits = {"pointwise hit": [np.full(100, 0.6)], "simultaneous hit": [np.ones(100)]}
    verdict = judged(curve=losses(0.8, 0.01), **hits).verdict
    assert "Its 95% bands cover 60% and are too narrow" in verdict


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (0, "equals that of the best rival, last-curve."),
        (0.25, "is 0.25 higher than that of the best rival, last-curve, but the difference varies"),
    ],
)
def test_a_faultless_rival_is_not_divided_by(ours, verdict):
    assert verdict in judged(crps=(np.full(100, ours), np.zeros(100))).verdict


def test_curves_without_bids_get_no_standing():
    assert judged(curve=[np.full(100, np.nan)]).verdict.startswith("Nothing to score")
