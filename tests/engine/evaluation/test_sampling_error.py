"""The size and power of a backtest's tests. Run as a script, it measures them at length."""

from collections import defaultdict

import numpy as np
import pytest
from scipy import signal, stats

from moran_engine.evaluation.sampling_error import cover_range, fewest_targets, mean_variance
from moran_engine.evaluation.scoring import diebold_mariano
from moran_engine.evaluation.verdict import standing

BURN_IN = 100


def overlapping(shocks, horizon):
    """The errors of forecasting a random walk `horizon` steps ahead, at the shocks' variance."""
    return signal.lfilter(np.full(horizon, horizon**-0.5), 1, shocks)[..., BURN_IN:]


def persistent(shocks, rho):
    return signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], shocks)


def normal_crps(error, deviation):
    z = error / deviation
    return deviation * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)


def equal_losses(runs, count, horizon, rng):
    """By kind, (runs, count) differences between losses that are equal on average."""
    shocks = rng.normal(size=(4, runs, count + BURN_IN))
    one, other, shared = overlapping(shocks[:3], horizon)

    def absolute(pair):
        return np.subtract(*np.abs(overlapping(pair, horizon)))

    def centred(gap):
        return gap - gap.mean()

    heavy = overlapping(rng.standard_t(3, shocks[:2].shape), horizon)
    return {
        "absolute errors": absolute(shocks[:2]),
        "squared errors": one**2 - other**2,
        "CRPS": normal_crps(one, 1) - normal_crps(other, 1),
        "CRPS, too narrow and too wide": centred(normal_crps(one, 0.6) - normal_crps(one, 1.5)),
        "shared walk": np.abs(shared + one / 2) - np.abs(shared + other / 2),
        "shared walk, opposite biases": np.abs(shared + 0.3) - np.abs(shared - 0.3),
        "skewed squared errors": centred(shared**2 - (0.7 * shared + 0.5) ** 2),
        "heavy tails": np.subtract(*heavy**2),
        "shared volatility": absolute(shocks[:2] * np.exp(0.6 * persistent(shocks[2], 0.95))),
        "own volatility": absolute(shocks[:2] * np.exp(0.3 * persistent(shocks[2:], 0.9))),
        "persistence of 0.5": overlapping(persistent(shocks[0], 0.5), horizon),
        "persistence of 0.7": overlapping(persistent(shocks[0], 0.7), horizon),
    }


def similar_losses(forecasters, runs, count, horizon, rng):
    """(forecasters, runs, count) absolute errors that share four fifths of their variance."""
    shared, *own = overlapping(rng.normal(size=(forecasters + 1, runs, count + BURN_IN)), horizon)
    return np.abs(shared + np.array(own) / 2)


def true_hits(runs, count, horizon, rng):
    """By kind, (runs, count) hits of intervals that do cover 90%."""
    shocks = rng.normal(size=(7, runs, count + BURN_IN))
    errors = overlapping(shocks, horizon)
    sizes = np.abs(overlapping(shocks[0] * np.exp(0.3 * persistent(shocks[1], 0.9)), horizon))
    periods = np.abs(0.8 * errors[0] + 0.6 * errors[1:])
    return {
        "cover": 1.0 * (np.abs(errors[0]) < stats.norm.ppf(0.95)),
        "cover, with volatility": 1.0 * (sizes < np.quantile(sizes, 0.9)),
        "cover of six periods": (periods < stats.norm.ppf(0.95)).mean(axis=0),
    }


def rejected(gaps, horizon):
    tests = (diebold_mariano(gap, 0 * gap, horizon) for gap in gaps)
    return np.mean([test.p_value < 0.05 for test in tests if test])


def faulted(hits, horizon):
    low, high = np.transpose([cover_range(row, horizon) for row in hits])
    return np.mean((low > 0.9) | (high < 0.9))


def ranked(losses, horizon):
    """How often the first forecaster is called better or worse than the best of the others."""
    runs = losses.swapaxes(0, 1)
    found = (standing(ours, dict(enumerate(rivals)), horizon) for ours, *rivals in runs)
    return np.mean([one.p_value < 0.05 for one in found])


def false_alarms(runs, count, horizon):
    rng = np.random.default_rng([count, horizon])
    gaps, hits = (make(runs, count, horizon, rng) for make in (equal_losses, true_hits))
    return (
        {kind: rejected(gap, horizon) for kind, gap in gaps.items()}
        | {kind: faulted(hit, horizon) for kind, hit in hits.items()}
        | {"best of six rivals": ranked(similar_losses(7, runs, count, horizon, rng), horizon)}
    )


def power(runs, count, horizon, lead):
    ours, theirs = similar_losses(2, runs, count, horizon, np.random.default_rng(0))
    return rejected((1 - lead) * ours - theirs, horizon)


@pytest.mark.parametrize(("count", "horizon"), [(10, 1), (30, 1), (38, 8), (76, 8), (365, 14)])
def test_what_is_equal_is_told_apart_under_8_times_in_100(count, horizon):
    found = false_alarms(1500, count, horizon)
    assert {kind: share for kind, share in found.items() if share >= 0.08} == {}


def test_a_year_shows_a_lead_of_15_percent_and_a_cover_of_80():
    assert power(300, 365, 1, lead=0.15) > 0.95
    assert faulted(1.0 * (np.random.default_rng(0).random((300, 365)) < 0.8), 1) > 0.95


@pytest.mark.parametrize(("horizon", "fewest"), [(1, 10), (8, 38), (28, 118)])
def test_too_few_targets_get_no_test(horizon, fewest):
    ours, theirs = np.random.default_rng(0).random((2, fewest))
    assert diebold_mariano(ours, theirs, horizon) is not None
    assert diebold_mariano(ours[1:], theirs[1:], horizon) is None
    assert cover_range(ours[1:], horizon) is None


def test_losses_that_differ_constantly_get_no_test():
    losses = np.random.default_rng(0).random(100)
    assert diebold_mariano(losses, losses, 1) is None
    assert diebold_mariano(losses + 1, losses, 1) is None


@pytest.mark.parametrize(("cosine", "share"), [(1, 1 / 4), (8, 1 / 8), (9, 0)])
def test_a_cosine_adds_its_square_if_it_is_one_of_the_slowest(cosine, share):
    # 100 targets a step ahead have 8 cosines, and a margin of 10%.
    wave = np.sqrt(2 / 100) * np.cos(np.pi * cosine * (np.arange(100) + 0.5) / 100)
    found = mean_variance(5 + 3 * wave, 1)
    assert (found.variance, found.degrees_of_freedom) == pytest.approx((9 * share * 1.1 / 100, 8))


def test_independent_losses_give_about_the_paired_t_statistic():
    ours, theirs = np.random.default_rng(0).normal([[0], [0.02]], size=(2, 200_000))
    expected = stats.ttest_rel(ours, theirs).statistic
    assert diebold_mariano(ours, theirs, 1).statistic == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("hits", [np.ones(100), np.tile([1.0, 1, 0, 1, 1], 20)])
def test_hits_that_do_not_cluster_have_wilsons_interval(hits):
    level = 2 * stats.norm.cdf(stats.t.ppf(0.975, 8)) - 1
    expected = stats.binomtest(int(hits.sum()), 100).proportion_ci(level, "wilson")
    assert cover_range(hits, 1) == pytest.approx(expected)


if __name__ == "__main__":
    shares = defaultdict(list)
    for horizon in (1, 2, 3, 8, 14, 28):
        fewest = fewest_targets(horizon)
        usual = (n for n in (30, 46, 60, 90, 130, 180, 365, 700) if n > fewest)
        for count in {fewest, 2 * fewest - 1, 2 * fewest, *usual}:
            for kind, share in false_alarms(4000, count, horizon).items():
                shares[kind].append((share, count, horizon))
    for kind, found in shares.items():
        print("{}: at most {:.1%}, with {} targets at h = {}".format(kind, *max(found)))
    for horizon in (1, 3, 8):
        for count in (n for n in (30, 90, 180, 365, 700) if n >= fewest_targets(horizon)):
            powers = (f"{power(4000, count, horizon, lead):.0%}" for lead in (0.05, 0.15, 0.3))
            print(f"Leads of 5, 15 and 30% found with {count} targets at h = {horizon}:", *powers)
